"""Tie a name in a book to a person record.

A tie depends only on the authority records and on the library's other uses of the same name,
never on the order in which they came.
"""

from collections.abc import Collection, Mapping, Sequence
from hashlib import blake2b
from os.path import commonprefix
from typing import Literal, NamedTuple

from imena.catalogue.cards import Card, identifier_handle, name_handle, number_handle
from imena.catalogue.mentions import Mention, heading_key, name_key
from imena.link.compare import name_fit
from imena.names.clean import only_initials
from imena.names.dates import parse_dates
from imena.names.model import Lifespan, Name, Years
from imena.settings.catalogue import Catalogue

Cards = Mapping[str, Sequence[Card]]  # by handle

_FITS = 0.7
_YEARS_OF_SLACK = 2  # catalogues often disagree by a year or two


class Tie(NamedTuple):
    source: str = ""
    record_id: str = ""
    by: Literal["number", "isni", "heading", "provisional", ""] = ""


def library_of(source: str, settings: Catalogue) -> set[str]:
    """The sources that may hold the authority file of this source's books."""
    return {source, settings.authority_source.get(source, source)}


def makes_provisional(source: str, settings: Catalogue, with_authorities: Collection[str]) -> bool:
    if settings.provisional == "without-authorities":
        return library_of(source, settings).isdisjoint(with_authorities)
    return settings.provisional == "always"


def names_fit(one: Name, other: Name) -> bool:
    return name_fit(one, other) >= _FITS


def tie_namesakes(
    source: str, mentions: Sequence[Mention], cards: Cards, settings: Catalogue, *, provisional: bool
) -> list[Tie]:
    """The ties of all of one source's mentions that share a name key."""
    library = library_of(source, settings)
    ties = [_by_number(source, mention, cards, settings) for mention in mentions]
    # A heading that the library has numbered in one book is as good as an authority record for its others.
    numbered: dict[Tie, dict[str, Name]] = {}
    for place, mention in enumerate(mentions):
        if not ties[place] and (number := _free_number(mention, cards, library)):
            # The library has said that this is not any of its other records, so only a full name overrules it.
            found = _by_heading(mention, _named(mention, cards, library)) if _is_full(mention.name) else None
            ties[place] = found or Tie(source, number, "provisional")
        if tie := ties[place]:
            numbered.setdefault(tie, {})[heading_key(mention.name)] = mention.name
    known = _named(mentions[0], cards, library)
    carded = {tie[:2] for tie, _, _ in known}
    for tie, names in numbered.items():
        if tie[:2] not in carded:
            known += [(tie, name, parse_dates(name.dates)) for name in names.values()]
    found_ties = [
        tie or _by_heading(mention, known) or Tie(source, _heading_id(mention.name), "provisional")
        for tie, mention in zip(ties, mentions, strict=True)
    ]
    return [tie if provisional or tie.by != "provisional" else Tie() for tie in found_ties]


def _by_number(source: str, mention: Mention, cards: Cards, settings: Catalogue) -> Tie | None:
    library = library_of(source, settings)
    by_number = [card for number in mention.numbers for card in cards.get(number_handle(number), ())]
    by_isni = [card for each in mention.identifiers for card in cards.get(identifier_handle(each), ())]
    # The library's own number ($9 in Koha, where $3 is another agency's) holds though the heading is stale.
    for card in sorted(by_number, key=lambda card: (card.source, card.record_id)):
        if (
            card.source in library
            and card.names
            and card.record_id.casefold() == mention.numbers[-1].casefold()
        ):
            return Tie(card.source, card.record_id, "number")
    fitting = [
        card
        for card in by_number + by_isni
        if (settings.across_sources or card.source in library) and _fits(mention.name, card)
    ]
    if not fitting:
        return None
    best = min(fitting, key=lambda card: _distance(source, library, mention.name, card))
    return Tie(best.source, best.record_id, "number" if best in by_number else "isni")


def _fits(name: Name, card: Card) -> bool:
    return not _lives_differ(parse_dates(name.dates), card.lifespan) and any(
        names_fit(name, own) for own in card.names
    )


def _distance(source: str, library: set[str], name: Name, card: Card) -> tuple[bool, bool, int, str, str]:
    """Where several files use a number, the likeliest is kyiv-authorities for kyiv-books."""
    is_same_heading = heading_key(card.names[0]) == heading_key(name)
    shared_start = len(commonprefix([source, card.source]))  # noqa: RUF071 (names, not paths)
    return card.source not in library, not is_same_heading, -shared_start, card.source, card.record_id


def _free_number(mention: Mention, cards: Cards, library: set[str]) -> str:
    """The number as a provisional record's id, unless one of the library's own records bears it."""
    for number in mention.numbers:
        bearers = [card for card in cards.get(number_handle(number), ()) if card.source in library]
        if all(card.record_id.casefold() != number.casefold() for card in bearers):
            return number.upper() if "\\" in number else number  # RU\NLR\auth\1 comes in either case
    return ""


def _named(mention: Mention, cards: Cards, library: set[str]) -> list[tuple[Tie, Name, Lifespan]]:
    key = name_key(mention.name)
    return [
        (Tie(card.source, card.record_id, "heading"), name, card.lifespan)
        for source in library
        for card in cards.get(name_handle(source, mention.name), ())
        for name in card.names
        if name_key(name) == key
    ]


def _by_heading(mention: Mention, known: list[tuple[Tie, Name, Lifespan]]) -> Tie | None:
    """The one record that the heading can mean. Initials need the very heading, with nothing left out."""
    name, heading = mention.name, heading_key(mention.name)
    possible = [(tie, own) for tie, own, life in known if _is_possible(mention, own, life)]
    exact = [(tie, own) for tie, own in possible if heading_key(own) == heading and own.role == "heading"]
    candidates = exact if exact and (name.dates or name.additions) else possible
    if len({tie[:2] for tie, _ in candidates}) != 1 or not (exact or _is_full(name)):
        return None
    tie = candidates[0][0]
    return tie if tie.by == "provisional" else tie._replace(by="heading")


def _is_possible(mention: Mention, own: Name, life: Lifespan) -> bool:
    name = mention.name
    if mention.year and life.born and mention.year < life.born.earliest:
        return heading_key(own) == heading_key(name) and bool(name.dates)  # then the book's year is wrong
    if (
        name.additions
        and own.additions
        and name.additions != own.additions
        and not (name.dates and own.dates)
    ):
        return heading_key(own) == heading_key(name)  # "the elder" and "the younger"
    return not _lives_differ(parse_dates(name.dates), life)


def _lives_differ(one: Lifespan, other: Lifespan) -> bool:
    return (
        _apart(one.born, other.born)
        or _apart(one.died, other.died)
        or _dead_before(one, other)
        or _dead_before(other, one)
    )


def _apart(one: Years | None, other: Years | None) -> bool:
    if not one or not other:
        return False
    return max(one.earliest - other.latest, other.earliest - one.latest) > _YEARS_OF_SLACK


def _dead_before(one: Lifespan, other: Lifespan) -> bool:
    return bool(one.died and other.born and one.died.latest < other.born.earliest)


def _is_full(name: Name) -> bool:
    return bool(name.numeration or (name.forenames and not only_initials(name.forenames)))


def _heading_id(name: Name) -> str:
    return "heading-" + blake2b(heading_key(name).encode(), digest_size=8).hexdigest()
