"""IRBIS text exports, mapped to UNIMARC: a field to a line, as in `#200: ^AФранко^BІ. Я.`."""

import re
from collections.abc import Iterable, Iterator

from imena.marc.limits import check_record_size
from imena.marc.received import BrokenRecordError, Fault
from imena.marc.record import Field, Record
from imena.marc.repair import latin_code
from imena.marc.syntax.pieces import lines

Subfields = list[tuple[str, str]]

_FIELD = re.compile(r"\s*#([0-9]{1,9}):\s?(.*)")
_SUBFIELD = re.compile(r"\^([^^])([^^]*)")
_AUTHORITY_LEADER = "00000nx  {}2200000   45  "
_BIBLIOGRAPHIC_LEADER = "00000nam  2200000   450 "
# Stock IRBIS keeps a person under the tags that UNIMARC gives to a body.
_STOCK_PERSON_TAGS = {210: 200, 410: 400, 510: 500, 710: 700}
_NAME_TAGS = (200, 400, 500, 700)
_CONTRIBUTOR_TAGS = (600, 700, 701, 702)
_WORKSHEET, _SHELF_ID, _GUID = 920, 903, 1119
_KINDS_BY_WORKSHEET = {"ATHRA": "a", "ATHRC": "b", "ATHRG": "c"}


def split(blocks: Iterable[bytes]) -> Iterator[bytes]:
    held: list[bytes] = []
    size = 0
    for line in lines(blocks):
        if line.lstrip().startswith(b"*****"):
            if held:
                yield b"\n".join(held)
            held, size = [], 0
        elif line.strip():
            held.append(line)
            size += len(line)
            check_record_size(size)
    if held:
        yield b"\n".join(held)


def parse(text: str, faults: list[Fault]) -> Record:
    entries = _entries(text)
    plain = {tag: body for tag, body in reversed(entries) if "^" not in body}
    worksheet = plain.get(_WORKSHEET, "").upper()
    record_id = plain.get(1) or plain.get(_SHELF_ID) or plain.get(_GUID)
    fields = [Field("001", data=record_id)] if record_id else []
    fields += [Field("005", data=plain[5])] if 5 in plain else []
    data = [(tag, _subfields(tag, body, faults)) for tag, body in entries if tag not in (1, 5) or "^" in body]
    if worksheet.startswith("ATHR") or (not worksheet and _has_person_heading(data)):
        kind = _KINDS_BY_WORKSHEET.get(worksheet or "ATHRA", "j")
        leader = _AUTHORITY_LEADER.format(kind)
        fields += _person_fields(data) if kind == "a" else _other_authority_fields(data, kind)
    else:
        leader = _BIBLIOGRAPHIC_LEADER
        fields += [_bibliographic_field(tag, subfields) for tag, subfields in data]
    return Record(leader, sorted(fields, key=lambda field: field.tag))


def _entries(text: str) -> list[tuple[int, str]]:
    entries: list[tuple[int, str]] = []
    for line in text.split("\n"):
        if match := _FIELD.fullmatch(line):
            entries.append((int(match[1]), match[2].strip()))
        elif entries and not line.startswith("#"):
            tag, body = entries.pop()
            entries.append((tag, f"{body} {line.strip()}"))
        else:
            raise BrokenRecordError(f"this line is not an IRBIS field: {line[:60]!r}")
    return [(tag, body) for tag, body in entries if body]


def _subfields(tag: int, body: str, faults: list[Fault]) -> Subfields:
    before = body.partition("^")[0].strip()
    subfields = [("a", before)] if before else []
    for code, value in _SUBFIELD.findall(body):
        latin = latin_code(code)
        if not code.isascii():
            faults.append(Fault("subfield-code", f"{tag:03}", f"^{code}", f"^{latin.upper()}"))
        if value.strip():
            subfields.append((latin, value.strip()))
    return subfields


def _has_person_heading(data: list[tuple[int, Subfields]]) -> bool:
    """For a record that names no worksheet: initials or forenames in the heading, and no sign of a book."""
    tags = {tag for tag, _ in data}
    headings = [dict(subfields) for tag, subfields in data if tag in (200, 210)]
    is_book = bool(tags & {10, 215, 461, 463, 900, 910}) or {200, 210} <= tags
    return not is_book and any("a" in heading and ("b" in heading or "g" in heading) for heading in headings)


def _person_fields(data: list[tuple[int, Subfields]]) -> list[Field]:
    if not any(tag == 200 for tag, _ in data):
        data = [(_STOCK_PERSON_TAGS.get(tag, tag), subfields) for tag, subfields in data]
    fields = [
        _name_field(tag, sub) if tag in _NAME_TAGS else _field(tag, sub) for tag, sub in data if tag != 100
    ]
    heading = next((dict(subfields) for tag, subfields in data if tag == 200), {})
    given = next((dict(subfields).get("a", "") for tag, subfields in data if tag == 100), "")
    if len(given) != 24:
        given = f"00000000a{heading.get('8', 'und')[:3].lower():3}y50      {heading.get('7', 'ca')[:2].lower():2}0"
    if heading.get("!", "0").lower() not in ("0", "нет", "ні"):  # "needs editing"
        given = f"{given[:8]}c{given[9:]}"
    return [*fields, Field("100", "  ", [("a", given)])]


def _other_authority_fields(data: list[tuple[int, Subfields]], kind: str) -> list[Field]:
    """Only the heading's tag matters: such a record is kept and counted, and is not a person."""
    heading = {"b": 210, "c": 215}.get(kind, 250)
    return [_field(heading if tag in (200, 210) else tag, subfields) for tag, subfields in data]


def _bibliographic_field(tag: int, subfields: Subfields) -> Field:
    return _name_field(tag, subfields) if tag in _CONTRIBUTOR_TAGS else _field(tag, subfields)


def _name_field(tag: int, subfields: Subfields) -> Field:
    given = dict(subfields)
    order = given.get("9", "")[:1]
    if order not in ("0", "1"):
        order = "1" if "b" in given or "g" in given else "0"
    kept = []
    for code, value in subfields:
        if code == "1":  # an inseparable part of the name, such as "мл." or "отец"
            kept.append(("c", value))
        elif code == "4":  # the relator code is followed by its wording
            kept.append((code, value[:3] if value[:3].isdigit() else value))
        elif code in "578":
            kept.append((code, value.lower()))
        elif code not in "9!<":
            kept.append((code, value))
    return Field(f"{tag:03}", f" {order}", kept)


def _field(tag: int, subfields: Subfields) -> Field:
    if not 10 <= tag <= 999:  # no such data field can be written in ISO 2709
        content = "".join(f"${code}{value}" for code, value in subfields)
        return Field("886", "2 ", [("2", "irbis"), ("a", str(tag)), ("b", content)])
    return Field(f"{tag:03}", "  ", subfields)
