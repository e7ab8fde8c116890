"""What a push adds to a library's record, and how to take it out again. Pure functions.

A push only adds, so the library's own record can always be told from Imena's part of it. An addition is
a whole field, or a field with the heading's tag that holds only the dates given to the heading.
"""

import unicodedata
from collections.abc import Iterable, Iterator

from imena.marc.convert import to_unimarc
from imena.marc.describe import read_person
from imena.marc.identifiers import identifier_field
from imena.marc.name_field import name_field
from imena.marc.person import Identifier, Person
from imena.marc.received import Format
from imena.marc.record import Field, Record
from imena.merge import origins
from imena.merge.policies import bare
from imena.names.model import Name

# The heading's tag, its subfield for dates, and the subfields that come before that.
_HEADINGS = {"unimarc": ("200", "f", "abcdg"), "marc21": ("100", "d", "abcq")}
_FILLED_WHEN_ABSENT = ("101", "102", "120", "340", "640")
_MARC21_STANDARD_NUMBERS = ("isni", "orcid", "viaf", "wikidata")


def propose(own: Record, format: Format, merged: Record, language: str) -> list[Field]:
    """What the merged record knows and the library's own does not, in the library's format."""
    unimarc = to_unimarc(own, format)
    held, known = read_person(unimarc, language)[0], read_person(_without_origins(merged))[0]
    if held.undifferentiated:
        return []
    tag, dates_code, _ = _HEADINGS[format]
    fields = []
    if known.heading.dates and not held.heading.dates and not own.first(tag, dates_code):
        fields.append(Field(tag, "  ", [(dates_code, known.heading.dates)]))
    identifiers, names = _new_identifiers(held, known), _new_names(held, known)
    if format == "marc21":
        fields += [*map(_marc21_identifier, identifiers), *map(_marc21_variant, names)]
    else:
        fields += map(identifier_field, identifiers)
        fields += _unimarc_names(names, held, unimarc.first("100", "a")[9:12].strip(" |"))
        fields += [field for field in merged.tagged(*_FILLED_WHEN_ABSENT) if not own.field(field.tag)]
    return absent(fields, own.fields)


def _without_origins(merged: Record) -> Record:
    """The 035 of a source called `viaf` or `gnd` must not be taken for that file's number."""
    members = {field.first("a") for field in merged.tagged(origins.TAG)}
    return Record(merged.leader, [f for f in merged.fields if f.tag != "035" or f.first("a") not in members])


def _new_identifiers(held: Person, known: Person) -> list[Identifier]:
    """Only where the library has none of that file, and the other libraries agree on one."""
    schemes = [identifier.scheme for identifier in (*held.identifiers, *known.identifiers)]
    cancelled = {(identifier.scheme, identifier.value) for identifier in held.cancelled}
    return [
        identifier
        for identifier in known.identifiers
        if schemes.count(identifier.scheme) == 1 and (identifier.scheme, identifier.value) not in cancelled
    ]


def _new_names(held: Person, known: Person) -> list[Name]:
    spellings = {_spelling(name) for name in held.names}
    names = []
    for name in sorted(known.names, key=lambda name: name.role == "variant"):
        # A variant marked as never to be shown would be shown by a system that ignores the mark.
        if name.role != "related" and name.relation[1:2] != "0" and _spelling(name) not in spellings:
            spellings.add(_spelling(name))
            names.append(name)
    return names


def _spelling(name: Name) -> str:
    return bare(name.entry + name.forenames + name.numeration)


def _unimarc_names(names: list[Name], held: Person, cataloguing_language: str) -> Iterator[Field]:
    """An accepted form becomes a 700 only in a language for which the library has none of its own."""
    languages = {"", *(name.language for name in held.names if name.role in ("heading", "parallel"))}
    for name in names:
        is_parallel = name.role != "variant" and name.language not in languages
        if is_parallel:
            languages.add(name.language)
        yield name_field("700" if is_parallel else "400", name, cataloguing_language)


def _marc21_identifier(identifier: Identifier) -> Field:
    if identifier.scheme in _MARC21_STANDARD_NUMBERS:
        return Field("024", "7 ", [("a", identifier.value), ("2", identifier.scheme)])
    return identifier_field(identifier)  # 035 is alike in both formats


def _marc21_variant(name: Name) -> Field:
    is_direct = name.direct_order and not name.forenames
    parts = [
        ("a", ", ".join(filter(None, (name.entry, name.forenames)))),
        ("b", name.numeration),
        *(("c", addition) for addition in name.additions),
        ("d", name.dates),
    ]
    subfields: list[tuple[str, str]] = []
    for code, value in parts:
        if value and code in "cd" and not value.startswith("("):  # MARC21 carries its own punctuation
            subfields[-1] = (subfields[-1][0], f"{subfields[-1][1]},")
        if value:
            subfields.append((code, value))
    return Field("400", "0 " if is_direct else "1 ", subfields)


def with_additions(own: Record, format: Format, additions: Iterable[Field]) -> Record:
    """The library's fields keep their content and their order; each addition follows its kin."""
    heading_tag, _, before_dates = _HEADINGS[format]
    fields = list(own.fields)
    for addition in additions:
        tags = [field.tag for field in fields]
        if addition.tag == heading_tag:
            heading = fields[tags.index(heading_tag)]
            cut = _after_last([code in before_dates for code, _ in heading.subfields])
            subfields = heading.subfields[:cut] + addition.subfields + heading.subfields[cut:]
            fields[tags.index(heading_tag)] = Field(heading_tag, heading.indicators, subfields)
        else:
            fields.insert(_after_last([tag <= addition.tag for tag in tags]), addition)
    return Record(own.leader, fields)


def _after_last(flags: list[bool]) -> int:
    return max((place for place, flag in enumerate(flags, 1) if flag), default=0)


def without_additions(record: Record, format: Format, additions: list[Field]) -> Record:
    """The record as its library made it. What Imena pushed must not return as independent evidence."""
    if not additions:
        return record
    heading_tag, dates_code, _ = _HEADINGS[format]
    ours = set(map(_essence, additions))
    fields = []
    for field in record.fields:
        if field.tag == heading_tag:
            dates = [each for each in field.subfields if each[0] == dates_code]
            pushed = [each for each in dates if _essence(Field(heading_tag, "  ", [each])) in ours]
            fields.append(Field(field.tag, field.indicators, [s for s in field.subfields if s not in pushed]))
        elif _essence(field) not in ours:
            fields.append(field)
    return Record(record.leader, fields)


def removed_by_hand(record: Record, format: Format, additions: list[Field]) -> list[Field]:
    """The additions that are no longer in the record."""
    heading_tag, dates_code, _ = _HEADINGS[format]
    dates = Field(heading_tag, "  ", [(dates_code, record.first(heading_tag, dates_code))])
    return absent(additions, [dates, *record.fields])


def absent(fields: Iterable[Field], among: Iterable[Field]) -> list[Field]:
    present = set(map(_essence, among))
    return [field for field in fields if _essence(field) not in present]


def _essence(field: Field) -> tuple[str, str]:
    """What outlives Koha's editor, which drops the coded subfields it does not know and reorders the rest."""
    subfields = sorted((code, value) for code, value in field.subfields if code.isalpha())
    return field.tag, bare(unicodedata.normalize("NFC", "".join(value for _, value in subfields)))
