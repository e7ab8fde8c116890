"""From scored pairs of records to editions. A wrong merge hides a book, so any contradiction parts them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from hashlib import blake2b
from typing import NamedTuple

from rapidfuzz import fuzz

from imena.catalogue import wording
from imena.catalogue.book import Book

_TITLE_START, _LONG_TITLE_START = 16, 48
_MOST_SURNAMES = 5
_CLEAR_LEAD = 6  # in match weight: what a record needs to prefer one edition to another that it also fits
_SAME_SUBTITLE = 0.8  # the share of the shorter one's words
_SAME_PART = 85  # out of 100


class Copy(NamedTuple):
    """One library's record of an edition."""

    source: str
    record_id: str
    book: Book


def standard_numbers(book: Book) -> list[str]:
    return [*book.isbns, *filter(None, [book.issn])]


def surnames_of(name_keys: Iterable[str]) -> list[str]:
    return sorted({wording.key(name.partition(" ")[0]) for name in name_keys})


def blocks_of(book: Book, name_keys: Iterable[str]) -> list[int]:
    """Two records are compared only if they have one of these in common."""
    if not book.title:
        return []
    # The title's start with the pages, a number, a surname or the year: any one of them may be missing.
    facts = (book.pages, *book.control_numbers, *surnames_of(name_keys)[:_MOST_SURNAMES])
    starts = {f"{book.title[:_TITLE_START]} {fact}" for fact in facts if fact}
    if book.year:  # every year has thousands of "Proceedings of the..."
        starts.add(f"{book.title[:_LONG_TITLE_START]} {book.year}")
    blocks = {f"{book.kind} {book.volume} {start}" for start in starts} | set(standard_numbers(book))
    return sorted(
        int.from_bytes(blake2b(block.encode(), digest_size=8).digest(), signed=True) for block in blocks
    )


def contradiction(one: Book, other: Book) -> str:
    """Why these cannot be one edition, or nothing."""
    # Both records must state these: a silent one may be the set, the first edition, or the printed book.
    for fact in ("kind", "carrier", "volume", "edition"):
        if getattr(one, fact) != getattr(other, fact):
            return fact
    for fact in ("year", "month", "day", "language", "title_numbers", "issn"):
        if getattr(one, fact) and getattr(other, fact) and getattr(one, fact) != getattr(other, fact):
            return fact
    if one.part and other.part and fuzz.ratio(one.part, other.part) < _SAME_PART:
        return "part"
    if one.pages and other.pages and abs(one.pages - other.pages) > 4 + min(one.pages, other.pages) / 10:
        return "pages"
    if one.isbns and other.isbns:
        return "isbn" if set(one.isbns).isdisjoint(other.isbns) else ""
    is_copied = not set(one.control_numbers).isdisjoint(other.control_numbers)
    if one.history and other.history and one.history != other.history and not is_copied:
        return "history"
    # A year's decrees share their title, and only the subtitle tells them apart.
    fewer_words = min(len(one.subtitle), len(other.subtitle))
    if len(set(one.subtitle) & set(other.subtitle)) < _SAME_SUBTITLE * fewer_words:
        return "subtitle"
    # "Т." may be Тернопіль.
    alike = [a.startswith(b) or b.startswith(a) for a in one.places for b in other.places]
    return "place" if alike and not any(alike) else ""


def are_apart(one: Copy, other: Copy) -> bool:
    # A library that describes an old book twice has seen two printings, alike in all but their type.
    is_second_record = (
        one.source == other.source and one is not other and not (one.book.isbns and other.book.isbns)
    )
    return is_second_record or bool(contradiction(one.book, other.book))


def find_editions(copies: Mapping[int, Copy], links: Iterable[tuple[int, int, float]]) -> list[list[int]]:
    """The groups of two or more keys, joined strongest first."""
    fits: dict[int, dict[int, float]] = defaultdict(dict)
    for a, b, weight in links:
        if not are_apart(copies[a], copies[b]):
            fits[a][b] = fits[b][a] = weight

    def is_torn(key: int, towards: int) -> bool:
        """A record without a year may fit the editions of two years, and then joins neither."""
        return any(
            weight > fits[key][towards] - _CLEAR_LEAD and are_apart(copies[towards], copies[rival])
            for rival, weight in fits[key].items()
        )

    pairs = [(a, b) for a in fits for b in fits[a] if copies[a][:2] < copies[b][:2]]
    pairs.sort(key=lambda pair: (-fits[pair[0]][pair[1]], copies[pair[0]][:2], copies[pair[1]][:2]))
    editions = {key: [key] for key in fits}
    for a, b in pairs:
        if editions[a] is editions[b] or is_torn(a, b) or is_torn(b, a):
            continue
        if not any(are_apart(copies[x], copies[y]) for x in editions[a] for y in editions[b]):
            joined = editions[a] + editions[b]
            editions.update(dict.fromkeys(joined, joined))
    return [keys for key, keys in editions.items() if len(keys) > 1 and key == keys[0]]
