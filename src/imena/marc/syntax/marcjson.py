"""MARC-in-JSON: one record, an array of records, or one record to a line."""

import json
import re
from collections.abc import Iterable, Iterator

import msgspec

from imena.errors import ImenaError
from imena.marc.limits import DEPTH, check_record_size
from imena.marc.received import BrokenRecordError
from imena.marc.record import Field, Record

# A string (perhaps cut off by the end of the block or of the line), or a brace.
_TOKEN = re.compile(rb'"(?:[^"\\\n]++|\\.?)*+"?|[{}]')
_COLON = re.compile(rb"\s*(?::|\Z)")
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
    """Every object with a leader or fields, however it is wrapped.

    A damaged record ends where the next one starts.
    """
    data = b""
    scanned = 0
    opened: list[int] = []  # where the objects that are still open start
    start: int | None = None  # of the record being read
    keys: set[bytes] = set()  # which of the two it has shown so far
    for block in blocks:
        data += block
        for token in _TOKEN.finditer(data, scanned):
            text = token[0]
            if text[:1] == b'"' and token.end() == len(data):
                break
            scanned = token.end()
            if text == b"{":
                opened.append(token.start())
                if len(opened) > DEPTH:
                    raise ImenaError(f"the JSON is nested deeper than the limit of {DEPTH} levels")
            elif text == b"}":
                if opened and opened.pop() == start:
                    yield data[start:scanned]
                    start = None
            elif text in _RECORD_KEYS and opened and _COLON.match(data, scanned):
                if start is not None and opened[-1] > start and text in keys:
                    yield data[start : opened[-1]]
                    start, opened = None, opened[-1:]
                if start is None:
                    start, keys = max(opened[-1], 0), set()
                keys.add(text)
        done = max(0, min([scanned, *opened[-1:]])) if start is None else start
        data, scanned, opened = data[done:], scanned - done, [at - done for at in opened]
        start = None if start is None else 0
        check_record_size(len(data))
    if start is not None:
        yield data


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
