"""ISO 2709, read by its separators, so that wrong lengths do no harm.

pymarc's reader trusts the lengths, loses its place after a bad one, takes leader/09 for the character set
and replaces bytes that it cannot decode.
"""

import re
from collections.abc import Iterable, Iterator

from imena.marc.charsets import decode, unimarc_encoding
from imena.marc.received import BrokenRecordError, Fault
from imena.marc.record import Field, Record
from imena.marc.syntax.pieces import BYTE_ORDER_MARK, cut_after

_PADDING = b"\r\n\t\x00\x1a"
_LEADER_AND_DIRECTORY = re.compile(rb"\d{5}[ -~]{5}22\d{5}[ -~]{3}45[ -~]{2}(?:\d{12}){1,9000}\x1e")
_UNIMARC_GENERAL_DATA = re.compile(rb"\x1e  \x1fa\d{8}(?:[acx][a-z]{3}.|.{18})([\d ]{4})")
_DIRECTORY = re.compile(r"(?:[0-9A-Za-z]{3}[0-9]{9})+")
_ENTRY = re.compile(r"(...)....(.....)")
_SUBFIELD = re.compile("\x1f([^\x1f])([^\x1f]*)")


def declared_encoding(start: bytes) -> str:
    """What the first record of a file says, if it names an 8-bit set. Only a hint."""
    first = start.partition(b"\x1d")[0]
    if general := _UNIMARC_GENERAL_DATA.search(first):
        return unimarc_encoding(general[1].decode())
    return "marc-8" if first[9:10] == b" " and first[20:24] == b"4500" else ""


def split(blocks: Iterable[bytes]) -> Iterator[bytes]:
    for piece in cut_after(blocks, b"\x1d"):
        if piece[:5] == b"%05d" % len(piece):
            yield piece
        else:
            yield from _untangle(piece)


def _untangle(piece: bytes) -> Iterator[bytes]:
    """Drop what lies between records, and part records that have run together."""
    starts = [match.start() for match in _LEADER_AND_DIRECTORY.finditer(piece, 1)]
    for start, end in zip([0, *starts], [*starts, len(piece)], strict=True):
        part = piece[start:end].lstrip(_PADDING).removeprefix(BYTE_ORDER_MARK).rstrip(_PADDING)
        if part.strip(_PADDING + b" \x1d"):
            yield part


def parse(raw: bytes, text: str, encoding: str, faults: list[Fault]) -> Record:
    head, *bodies = text.split("\x1e")
    if not bodies:
        raise BrokenRecordError("not an ISO 2709 record, or one cut off in its directory")
    leader, directory = ("", head) if head[:24].isdigit() else (head[:24], head[24:])
    if not _DIRECTORY.fullmatch(directory):
        raise BrokenRecordError("the leader or the directory is damaged")
    if last := bodies.pop().removesuffix("\x1d"):
        if not text.endswith("\x1d"):
            raise BrokenRecordError("the record is cut off before its end")
        bodies.append(last)
    tags, starts = zip(*_ENTRY.findall(directory), strict=True)
    if len(bodies) > len(tags):  # some systems end the last field twice
        bodies = [body for body in bodies if body]
    if len(bodies) != len(tags) or list(starts) != sorted(starts):
        bodies = _bodies_by_directory(raw, directory, encoding)
    if leader[:5] != f"{len(raw):05}" and leader.strip():
        faults.append(Fault("wrong-length", "leader", leader[:5], f"{len(raw):05}"))
    fields = []
    for tag, body in zip(tags, bodies, strict=True):
        if body[2:3] == "\x1f":
            fields.append(Field(tag, body[:2], _SUBFIELD.findall(body)))
        elif tag < "010" and "\x1f" not in body:
            fields.append(Field(tag, "  ", [], body))
        else:
            fields.append(_irregular_field(tag, body, faults))
    return Record(leader, fields)


def _bodies_by_directory(raw: bytes, directory: str, encoding: str) -> list[str]:
    """The fields lie in another order than their entries, or have gaps between them."""
    data = raw[raw.index(b"\x1e") + 1 :]
    bodies = []
    for at in range(0, len(directory), 12):
        tag, length, start = directory[at : at + 3], directory[at + 3 : at + 7], directory[at + 7 : at + 12]
        body = data[int(start) : int(start) + int(length)]
        follows_a_field = int(start) == 0 or data[int(start) - 1 : int(start)] == b"\x1e"
        if not follows_a_field or len(body) != int(length) or not body.endswith(b"\x1e"):
            raise BrokenRecordError(f"field {tag} is cut off, or is not where the directory says")
        bodies.append(decode(body.rstrip(b"\x1e"), encoding))
    return bodies


def _irregular_field(tag: str, body: str, faults: list[Fault]) -> Field:
    before = body.partition("\x1f")[0]
    subfields = _SUBFIELD.findall(body)
    if not before[2:].strip(" #\\"):
        return Field(tag, before[:2], subfields)
    indicators, text = (before[:2], before[2:]) if not before[:2].strip(" #0123456789") else ("  ", before)
    faults.append(Fault("text-outside-subfields", tag, text, f"$a{text}"))
    return Field(tag, indicators, [("a", text), *subfields])
