"""What tying needs to know of an authority record, and the handles by which a name finds it."""

import re

from msgspec import Struct

from imena.catalogue.mentions import Mention, name_key
from imena.marc.identifiers import parse_identifier
from imena.marc.person import UNKNOWN_LIFESPAN, Identifier, Person
from imena.names.model import Lifespan, Name

_PREFIX = re.compile(r"^\([^)]*\)|^https?://.*/(?=.)")


class Card(Struct, frozen=True, omit_defaults=True, gc=False):
    source: str
    record_id: str
    names: tuple[Name, ...] = ()  # none when the record is deleted, or is not a person's
    lifespan: Lifespan = UNKNOWN_LIFESPAN
    identifiers: tuple[Identifier, ...] = ()


def card_for(source: str, record_id: str, person: Person) -> Card:
    names = tuple(name for name in person.names if name.role != "related")
    return Card(source, record_id, names, person.lifespan, person.identifiers + person.cancelled)


def handles_of(card: Card) -> set[str]:
    return {
        number_handle(card.record_id),
        *map(identifier_handle, card.identifiers),
        *(name_handle(card.source, name) for name in card.names),
    }


def handles_sought(mention: Mention, library: set[str]) -> set[str]:
    return {
        *map(number_handle, mention.numbers),
        *map(identifier_handle, mention.identifiers),
        *(name_handle(source, mention.name) for source in library),
    }


def number_handle(number: str) -> str:
    """Books and authority records spell one number differently: 11447253 is FRBNF114472535."""
    known = parse_identifier(number)
    return _bare(known.value if known else _PREFIX.sub("", number))


def identifier_handle(identifier: Identifier) -> str:
    return _bare(identifier.value)


def _bare(number: str) -> str:
    return "number " + number.replace(" ", "").casefold().lstrip("0")[:200]


def name_handle(source: str, name: Name) -> str:
    return f"name {source} {name_key(name)}"
