"""Write person ids, and accepted headings if wanted, into a bibliographic record."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from imena.catalogue.convert import name_fields, number_place
from imena.marc.name_field import read_name
from imena.marc.received import Format
from imena.marc.record import Field, Record
from imena.names.model import Name
from imena.names.scripts import script_of

Subfields = list[tuple[str, str]]

_UNIMARC_NAME = "abcdfg"
_MARC21_NAME = "abcdq"


class Heading(NamedTuple):
    field: Field
    name: Name


class Target(NamedTuple):
    person_id: str
    headings: Sequence[Heading] = ()  # the 200 first; none when the library's own are to stay


def accepted_headings(authority: Record) -> list[Heading]:
    return [Heading(field, read_name(field)) for field in authority.tagged("200", "700")]


def relink(
    record: Record, format: Format, targets: Mapping[int, Target], languages: Sequence[str], agency: str = ""
) -> Record:
    """`targets` go by place among the name fields. `languages` are the record's, best first."""
    own = {id(field): targets.get(place) for place, field in enumerate(name_fields(record, format))}
    fields: list[Field] = []
    written: dict[tuple[object, ...], Field] = {}
    for field in record.fields:
        target = own.get(id(field))
        if target is None:
            fields.append(field)
            continue
        heading = _heading_for(field, target.headings, languages)
        if format == "marc21":
            new = _marc21(field, f"({agency})", target.person_id, heading)
        else:
            new = _unimarc(field, target.person_id, heading)
        # Two of the library's records that proved to be one person leave fields that differ only in its numbers.
        content = sorted(pair for pair in new.subfields if not _is_number(*pair))
        if written.setdefault((new.tag, new.indicators, target.person_id, *content), new) is new:
            fields.append(new)
    return Record(record.leader, fields)


def _is_number(code: str, value: str) -> bool:
    """$9 is Koha's authority number, but the BnF has the piece on a disc there."""
    return code == "0" or (code == "9" and value.isdecimal())


def _heading_for(field: Field, headings: Sequence[Heading], languages: Sequence[str]) -> Heading | None:
    if not headings:
        return None
    alike = [heading for heading in headings if heading.name.script == script_of(field.first("a"))]
    # With $6 the record holds the name's other script in a field of its own.
    choice = alike if field.first("6") else headings
    wanted = (
        heading
        for language in languages
        if language
        for heading in choice
        if heading.name.language == language
    )
    return next(wanted, alike[0] if alike else None)


def _unimarc(field: Field, person_id: str, heading: Heading | None) -> Field:
    indicators, subfields = field.indicators, list(field.subfields)
    place = number_place(field)
    if place is None:
        subfields.insert(0, ("3", person_id))
    else:
        subfields[place] = ("3", person_id)
    if heading:
        name = [pair for pair in heading.field.subfields if pair[0] in _UNIMARC_NAME]
        subfields = _replaced(subfields, _UNIMARC_NAME, name)
        # The script and the language must go on describing the name.
        coded = {code: value for code, value in heading.field.subfields if code in "78"}
        subfields = [(code, coded.get(code, value)) for code, value in subfields]
        indicators = indicators[:1] + heading.field.indicators[1:]
    return Field(field.tag, indicators, subfields)


def _marc21(field: Field, prefix: str, person_id: str, heading: Heading | None) -> Field:
    """$0 repeats, so the numbers of other agencies stay."""
    indicators = field.indicators
    subfields = [pair for pair in field.subfields if pair[0] != "0" or not pair[1].startswith(prefix)]
    if heading:
        title = next((place for place, (code, _) in enumerate(subfields) if code == "t"), len(subfields))
        old = [value for code, value in subfields[:title] if code in _MARC21_NAME]
        name = _marc21_name(heading.name, old[-1].rstrip() if old else "")
        subfields = _replaced(subfields[:title], _MARC21_NAME, name) + subfields[title:]
        indicators = heading.field.indicators[1:] + indicators[1:]
    return Field(field.tag, indicators, [*subfields, ("0", prefix + person_id)])


def _marc21_name(name: Name, old_ending: str) -> Subfields:
    """With a comma between the parts, and closed as the library closed the old name."""
    parts = [("a", ", ".join(filter(None, (name.entry, name.forenames)))), ("b", name.numeration)]
    parts += [*(("c", addition) for addition in name.additions), ("d", name.dates)]
    parts = [(code, value) for code, value in parts if value]
    marks = ["" if code == "b" else "," for code, _ in parts[1:]]
    is_closed = old_ending.endswith((",", ".")) and not parts[-1][1].endswith(("-", old_ending[-1]))
    marks.append(old_ending[-1] if is_closed else "")
    return [(code, value + mark) for (code, value), mark in zip(parts, marks, strict=True)]


def _replaced(subfields: Subfields, codes: str, new: Subfields) -> Subfields:
    """`new` stands where the first of the subfields with these codes stood, or else at the start."""
    first = next((place for place, (code, _) in enumerate(subfields) if code in codes), 0)
    return subfields[:first] + new + [pair for pair in subfields[first:] if pair[0] not in codes]
