"""From scored pairs of records to editions. A wrong merge hides a book, so any contradiction parts them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from rapidfuzz import fuzz

from imena.catalogue.book import Book

_CLEAR_LEAD = 6  # in match weight: what a record needs to prefer one edition to another that it also fits
_SAME_SUBTITLE = 0.8  # the share of the shorter one's words
_SAME_PART = 85  # out of 100


class Copy(NamedTuple):
    """One library's record of an edition."""

    source: str
    record_id: str
    book: Book


def contradiction(one: Book, other: Book) -> str:
    """Why these cannot be one edition, or nothing."""
    # A volume or a later edition must say so in both records: a silent one may be the set, or the first.
    for fact in ("kind", "volume", "edition"):
        if getattr(one, fact) != getattr(other, fact):
            return fact
    for fact in ("year", "language", "title_numbers", "issn"):
        if getattr(one, fact) and getattr(other, fact) and getattr(one, fact) != getattr(other, fact):
            return fact
    if one.isbns and other.isbns and set(one.isbns).isdisjoint(other.isbns):
        return "isbn"
    # A year's decrees share their title, and only the subtitle tells them apart.
    shared_words, fewer_words = (
        set(one.subtitle) & set(other.subtitle),
        min(len(one.subtitle), len(other.subtitle)),
    )
    if len(shared_words) < _SAME_SUBTITLE * fewer_words and not (one.isbns and other.isbns):
        return "subtitle"
    if one.part and other.part and fuzz.ratio(one.part, other.part) < _SAME_PART:
        return "part"
    if one.pages and other.pages and abs(one.pages - other.pages) > 4 + min(one.pages, other.pages) / 10:
        return "pages"
    return ""


def _are_apart(one: Copy, other: Copy) -> bool:
    # A library that describes an old book twice has seen two printings, alike in all but their type.
    is_second_record = (
        one.source == other.source and one is not other and not (one.book.isbns and other.book.isbns)
    )
    return is_second_record or bool(contradiction(one.book, other.book))


def find_editions(copies: Mapping[int, Copy], links: Iterable[tuple[int, int, float]]) -> list[list[int]]:
    """The groups of two or more keys, joined strongest first."""
    fits: dict[int, dict[int, float]] = defaultdict(dict)
    for a, b, weight in links:
        if not _are_apart(copies[a], copies[b]):
            fits[a][b] = fits[b][a] = weight

    def is_torn(key: int, towards: int) -> bool:
        """A record without a year may fit the editions of two years, and then joins neither."""
        return any(
            weight > fits[key][towards] - _CLEAR_LEAD and _are_apart(copies[towards], copies[rival])
            for rival, weight in fits[key].items()
        )

    pairs = [(a, b) for a in fits for b in fits[a] if copies[a][:2] < copies[b][:2]]
    pairs.sort(key=lambda pair: (-fits[pair[0]][pair[1]], copies[pair[0]][:2], copies[pair[1]][:2]))
    editions = {key: [key] for key in fits}
    for a, b in pairs:
        if editions[a] is editions[b] or is_torn(a, b) or is_torn(b, a):
            continue
        if not any(_are_apart(copies[x], copies[y]) for x in editions[a] for y in editions[b]):
            joined = editions[a] + editions[b]
            editions.update(dict.fromkeys(joined, joined))
    return [keys for key, keys in editions.items() if len(keys) > 1 and key == keys[0]]
