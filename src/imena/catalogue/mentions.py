"""The personal names in a UNIMARC bibliographic record."""

import re

from msgspec import Struct

from imena.catalogue import wording
from imena.catalogue.book import Book
from imena.catalogue.convert import name_fields, number_place
from imena.catalogue.other_forms import original_names, variant_fields
from imena.catalogue.roles import roles_of
from imena.marc.identifiers import parse_identifier
from imena.marc.name_field import read_name
from imena.marc.person import Identifier
from imena.marc.record import Field, Record
from imena.names.dates import format_dates, parse_dates
from imena.names.model import Name

_NAME_CODES = "abcdfg"
_NO_NUMBER = re.compile(r"[0\W]*")
_LONGEST_KEY = 200  # keys are indexed, and an index entry has a limit
_MOST_COAUTHORS = 12  # the members of a large team say little about each other


class Mention(Struct, omit_defaults=True, gc=False):
    place: int  # among the record's name fields
    name: Name
    field: Field  # the name's subfields, as the library wrote them
    roles: tuple[str, ...]
    year: int | None = None  # by which the person was born, to judge by this work
    numbers: tuple[str, ...] = ()  # $3, then $9
    identifiers: tuple[Identifier, ...] = ()  # $o
    variants: tuple[Field, ...] = ()  # from 790
    originals: tuple[Name, ...] = ()  # from 454
    coauthors: tuple[str, ...] = ()
    telling: bool = True  # whether another library's record of this work would point to the same person


def read_mentions(record: Record, book: Book) -> list[Mention]:
    fields = name_fields(record)
    names = [read_name(field, "heading", book.language, book.cataloguing_language) for field in fields]
    roles = [roles_of(field) for field in fields]
    parts = [{role.part for role in own} for own in roles]
    creators = {short_key(name) for name, part in zip(names, parts, strict=True) if "creator" in part}
    variants = variant_fields(record, fields)
    originals = original_names(record, fields, names)
    mentions = []
    for place, (field, name, part) in enumerate(zip(fields, names, parts, strict=True)):
        if not name_key(name):
            continue
        has_coauthors = "creator" in part and len(creators) <= _MOST_COAUTHORS
        mentions.append(
            Mention(
                place,
                name,
                _name_only(field),
                tuple(dict.fromkeys(role.word for role in roles[place])),
                year=book.last_year if part & {"creator", "producer"} else None,
                numbers=_numbers(field),
                identifiers=tuple(
                    filter(None, (parse_identifier(text, "isni") for text in field.values("o")))
                ),
                variants=tuple(map(_name_only, variants.get(place, ()))),
                originals=tuple(originals.get(place, ())),
                coauthors=tuple(sorted(creators - {short_key(name), ""})) if has_coauthors else (),
                telling=part != {"copy"} and not _has_namesake(name, names),
            )
        )
    return mentions


def _has_namesake(name: Name, names: list[Name]) -> bool:
    """A book by two Kovals with one initial, or none, cannot tell which of them another library means."""
    surname, initial = wording.key(name.entry), wording.key(name.forenames)[:1]
    return any(
        wording.key(other.entry) == surname
        and other.script == name.script  # some libraries enter a name again in its own script
        and (not initial or wording.key(other.forenames)[:1] in ("", initial))
        and heading_key(other) != heading_key(name)
        for other in names
        if other is not name
    )


def _name_only(field: Field) -> Field:
    return Field(field.tag, field.indicators, [pair for pair in field.subfields if pair[0] in _NAME_CODES])


def _numbers(field: Field) -> tuple[str, ...]:
    # $9 is local: Koha keeps an authority number there, and other systems keep words.
    local = field.first("9").strip()
    place = number_place(field)
    numbers = ("" if place is None else field.subfields[place][1].strip(), local if local.isdecimal() else "")
    return tuple(
        number for number in numbers if not _NO_NUMBER.fullmatch(number) and len(number) < _LONGEST_KEY
    )


def name_key(name: Name) -> str:
    """The name without dates, titles, case and punctuation."""
    return _plain(f"{name.entry} {name.forenames} {name.numeration}")[:_LONGEST_KEY]


def heading_key(name: Name) -> str:
    """Equal for headings that differ only in how they were typed."""
    dates = name.dates and (format_dates(parse_dates(name.dates)) or _plain(name.dates))
    return f"{name_key(name)}|{dates}|{_plain(' '.join(name.additions))}"


def short_key(name: Name) -> str:
    """Surname and first initial, in ASCII."""
    return f"{wording.key(name.entry)} {wording.key(name.forenames)[:1]}".strip()


def _plain(text: str) -> str:
    return " ".join(wording.words(text)).casefold().replace("ё", "е")
