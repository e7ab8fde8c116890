"""MARC-in-JSON: one record, an array of records, or one record to a line."""

import json
import re
from collections.abc import Iterable, Iterator

import msgspec

from imena.marc.limits import check_record_size
from imena.marc.received import BrokenRecordError
from imena.marc.record import Field, Record

# A string (perhaps cut off by the end of the block or of the line), or a brace.
_TOKEN = re.compile(rb'"(?:[^"\\\n]++|\\.?)*+"?|[{}]')
_RECORD_KEYS = (b'"leader"', b'"fields"')


class _DataField(msgspec.Struct):
    subfields: list[dict[str, str | int | None]] = []
    ind1: str | int | None = " "
    ind2: str | int | None = " "


class _Record(msgspec.Struct):
    fields: list[dict[str, str | int | _DataField]]
    leader: str | None = ""


_DECODER = msgspec.json.Decoder(_Record)


def unquoted(blocks: Iterable[bytes]) -> bytes:
    """A document that was saved as one JSON string."""
    data = b""
    for block in blocks:
        data += block
        check_record_size(len(data))
    try:
        return msgspec.json.decode(data, type=str).encode()
    except ValueError:
        return data


def split(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Every object with a leader or fields, however it is wrapped. A damaged one ends where the next starts."""
    data = b""
    opened: list[int] = []  # where the objects that are still open start
    start, depth, keys = -1, 0, set()  # of the record being read
    scanned = 0
    for block in blocks:
        data += block
        for token in _TOKEN.finditer(data, scanned):
            text = token[0]
            if token.end() == len(data) and text[:1] == b'"':
                break
            scanned = token.end()
            if text == b"{":
                opened.append(token.start())
            elif text == b"}" and opened:
                if start >= 0 and len(opened) == depth:
                    yield data[start:scanned]
                    start = -1
                opened.pop()
            elif text in _RECORD_KEYS and opened and data[scanned : scanned + 9].lstrip()[:1] in (b":", b""):
                if start >= 0 and opened[-1] > start and text in keys:
                    yield data[start : opened[-1]]
                    start = -1
                if start < 0:
                    start, depth, keys = max(opened[-1], 0), len(opened), set()
                keys.add(text)
        keep = start if start >= 0 else opened[-1] if opened and opened[-1] > 0 else 0 if opened else scanned
        data, scanned, start = data[keep:], scanned - keep, start - keep if start >= 0 else -1
        opened = [at - keep for at in opened]
        check_record_size(len(data))
    if start >= 0:
        yield data[start:]


def parse(text: str) -> Record:
    try:
        found = _DECODER.decode(text)
    except (ValueError, RecursionError) as error:
        raise BrokenRecordError(f"not a MARC-in-JSON record: {error}") from None
    fields = []
    for entry in found.fields:
        for tag, content in entry.items():
            if isinstance(content, _DataField):
                subfields = [(code, _text(value)) for sub in content.subfields for code, value in sub.items()]
                indicators = (_text(content.ind1) or " ") + (_text(content.ind2) or " ")
                fields.append(Field(tag, indicators, subfields))
            else:
                fields.append(Field(tag, data=str(content)))
    return Record(found.leader or "", fields)


def _text(value: str | int | None) -> str:
    return "" if value is None else str(value)


def serialise(record: Record) -> str:
    fields = [{field.tag: _content(field)} for field in record.fields]
    return json.dumps({"leader": record.leader, "fields": fields}, ensure_ascii=False)


def _content(field: Field) -> object:
    if not field.subfields:
        return field.data
    subfields = [{code: value} for code, value in field.subfields]
    return {"ind1": field.indicators[0], "ind2": field.indicators[1], "subfields": subfields}
