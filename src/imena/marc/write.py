"""Write a record of any format, always in UTF-8. The content is not converted.

pymarc's writer is not used: it overwrites leader/09, which in UNIMARC is the kind of entity, and writes a
corrupt record when a field is too long.
"""

import re
from functools import lru_cache

from imena.marc.record import Field, Record
from imena.marc.shorten import FIELD_BYTES, RECORD_BYTES, shortened
from imena.marc.syntax import marcjson, mnemonic
from imena.marc.syntax.marcxml import NAMESPACE, serialise

COLLECTION_START = f'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="{NAMESPACE}">\n'
COLLECTION_END = "</collection>\n"

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SEPARATORS = re.compile("[\x1d-\x1f]")
_SCHEMA_INDICATORS = frozenset(a + b for a in " 0123456789" for b in " 0123456789")


def marcxml(record: Record) -> str:
    """One `<record>` element, valid against the MARCXML schema once it is inside the collection."""
    control, data = [], []
    for field in record.fields:
        if field.subfields:
            if field.indicators not in _SCHEMA_INDICATORS:
                field = Field(field.tag, re.sub("[^0-9a-z]", " ", field.indicators), field.subfields)
            data.append(field)
        elif field.tag < "010":
            control.append(field)
    xml = serialise(Record(_leader(record.leader), control + data))
    return xml if xml.isprintable() else _CONTROL.sub(" ", xml)


def iso2709(record: Record) -> tuple[bytes, bool]:
    """The record's bytes, and whether it had to be shortened to fit."""
    if encoded := _encode(record):
        return encoded, False
    return _encode(shortened(record)), True


def marc_json(record: Record) -> str:
    """MARC-in-JSON, on one line."""
    return marcjson.serialise(record)


def text(record: Record) -> str:
    """A field to a line, in MarcEdit's .mrk form, which can be read back."""
    return mnemonic.serialise(record)


def _encode(record: Record) -> bytes:
    """Empty when the record does not fit."""
    directory, bodies = [], []
    start = 0
    for field in record.fields:
        if field.subfields:
            content = field.indicators
            for code, value in field.subfields:
                content += f"\x1f{code}{value if value.isprintable() else _SEPARATORS.sub(' ', value)}"
        elif field.tag < "010":
            content = field.data if field.data.isprintable() else _SEPARATORS.sub(" ", field.data)
        else:
            continue
        body = content.encode()
        length = len(body) + 1
        if length > FIELD_BYTES:
            return b""
        directory.append(field.tag + str(length * 100_000 + start).zfill(9))  # thrice as fast as two formats
        bodies.append(body)
        start += length
    base = 25 + 12 * len(directory)
    if base + start + 1 > RECORD_BYTES:
        return b""
    leader = _leader(record.leader)
    head = f"{base + start + 1:05}{leader[5:12]}{base:05}{leader[17:]}{''.join(directory)}"
    return b"\x1e".join([head.encode(), *bodies, b"\x1d"])


def _leader(leader: str) -> str:
    return _sound_leader(leader[5:10], leader[17:20])


@lru_cache(maxsize=256)
def _sound_leader(kind: str, level: str) -> str:
    """UNIMARC also allows `45  ` at the end, but the schema and yaz want `4500`."""
    kind, level = (re.sub("[^0-9A-Za-z]", " ", part) for part in (kind.ljust(5), level.ljust(3)))
    return f"00000{kind[0]}{kind[1].strip() or 'x'}{kind[2:]}2200000{level}4500"
