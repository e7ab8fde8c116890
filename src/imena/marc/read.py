"""Read any file of records that a library may send.

Every record in a file gives exactly one item, and no two readable ones share an id.
"""

import io
import logging
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import IO, cast

from lxml import etree

from imena.errors import ImenaError
from imena.marc.charsets import UTF8, Decoder, canonical, label
from imena.marc.classify import IntermarcError
from imena.marc.containers import Member, Unpacker, whole
from imena.marc.ids import DistinctIds
from imena.marc.receive import broken_xml, parse, receive_bytes, receive_element
from imena.marc.received import BrokenRecordError, Fault, Item, Received, Rejected, Unchanged, Withdrawn
from imena.marc.safe_xml import BadXmlError, Element, parse_xml
from imena.marc.sniff import syntax_of
from imena.marc.syntax import irbis, iso2709, marcjson, mnemonic
from imena.marc.syntax.xml_file import XmlFile, declared_encoding
from imena.marc.unchanged import Recogniser

__all__ = ["parse", "parse_xml", "read_bytes", "read_changes", "read_element", "read_file"]

log = logging.getLogger("imena")

_SPLITTERS = {"iso2709": iso2709.split, "json": marcjson.split, "mrk": mnemonic.split, "irbis": irbis.split}


def read_file(path: Path | str, *, encoding: str = "") -> Iterator[Item]:
    """A broken record comes as `Rejected`; a file that is of no use at all raises `ImenaError`."""
    return cast(Iterator[Item], read_changes(path, encoding, None))


def read_changes(
    path: Path | str, encoding: str, known: Mapping[bytes, Unchanged] | None
) -> Iterator[Item | Unchanged]:
    """Like `read_file`, but a record whose mark is `known` is not parsed."""
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise ImenaError(f"{path}: {error.strerror}") from None
    with file:
        yield from _read(file if file.seekable() else io.BytesIO(file.read()), str(path), encoding, known)


def read_bytes(data: bytes, name: str, *, encoding: str = "") -> Iterator[Item]:
    return cast(Iterator[Item], _read(io.BytesIO(data), name, encoding, None))


def read_element(element: Element, position: int) -> Received | Rejected:
    """One MARCXML, MarcXchange or oai_dc element."""
    try:
        item = receive_element(element, position)
    except IntermarcError as error:
        return broken_xml(etree.tostring(element, encoding=UTF8), position, str(error))
    if isinstance(item, Withdrawn):
        return Rejected(etree.tostring(element), position, "a deletion notice, not a record", item.record_id)
    return item


def _read(
    stream: IO[bytes], name: str, encoding: str, known: Mapping[bytes, Unchanged] | None
) -> Iterator[Item | Unchanged]:
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    ids = DistinctIds()
    remarks: Counter[str] = Counter()
    position = 0
    try:
        encoding = canonical(encoding)
        recogniser = Recogniser(known, encoding, ids)
        for item in _read_members(Unpacker(size).members(stream), name, encoding, recogniser):
            position += 1
            if isinstance(item, Unchanged):
                yield item
                continue
            item.position = position
            item = ids.make_distinct(item)
            if isinstance(item, Received) and (item.faults or item.encoding != UTF8):
                remarks.update(_remarks(item))
            yield item
    except (ImenaError, IntermarcError) as error:
        where = f"{name}, after record {position}" if position else name
        raise ImenaError(str(error) if str(error).startswith(name) else f"{where}: {error}") from None
    for remark, count in remarks.items():
        log.warning("%s: %s (%s of %s records)", name, remark, f"{count:,}", f"{position:,}")


def _read_members(
    members: Iterator[Member], name: str, encoding: str, recogniser: Recogniser
) -> Iterator[Item | Unchanged]:
    """A stray file in an archive, such as a covering letter, is set aside and does not stop the rest."""
    strays = []
    has_records = False
    for member in members:
        has_started = False
        try:
            for item in _read_member(member, name, UTF8 if member.was_wide else encoding, recogniser):
                has_started = True
                if member.name and isinstance(item, Rejected):
                    item.reason = f"{member.name}: {item.reason}"
                yield item
        except (ImenaError, IntermarcError) as error:
            if not member.name:
                raise
            reason = f"{member.name}: {str(error).removeprefix(f'{member.name}: ')}"
            if has_started:
                raise ImenaError(reason) from None
            strays.append(Rejected(member.start, 0, reason))
        else:
            has_records = True
    if not has_records:
        raise ImenaError(strays[0].reason if strays else "the archive is empty")
    yield from strays


def _read_member(
    member: Member, name: str, encoding: str, recogniser: Recogniser
) -> Iterator[Item | Unchanged]:
    syntax = syntax_of(member.start)
    if syntax == "list":
        from imena.marc.lists import read_list

        yield from read_list(whole(member.blocks), member.name or name, encoding)
        return
    if syntax == "marcxml":
        yield from _read_xml(member, name, encoding, recogniser)
        return
    blocks = member.blocks
    if syntax == "quoted-json":
        syntax, blocks = "json", iter([marcjson.unquoted(blocks)])
    declared = iso2709.declared_encoding(member.start) if syntax == "iso2709" else ""
    decoder = Decoder(member.start, encoding, declared)
    raw = b""
    receive = partial(receive_bytes, syntax=syntax, decoder=decoder, position=0)
    for raw in _SPLITTERS[syntax](blocks):
        yield recogniser.read(raw, receive)
    if not raw and b"".join(member.start.split()) != b"[]":
        raise ImenaError('this JSON holds no MARC-in-JSON records (objects with "leader" and "fields")')


def _read_xml(member: Member, name: str, encoding: str, recogniser: Recogniser) -> Iterator[Item | Unchanged]:
    try:
        declared = "" if member.was_wide else canonical(declared_encoding(member.start))
    except ImenaError:
        declared = ""
    decoder = Decoder(member.start, encoding, declared)
    file = XmlFile(member.blocks, name)

    def receive(raw: bytes) -> Item:
        try:
            text, used = decoder.decode(raw)
            element = file.element(text)
        except (BrokenRecordError, BadXmlError) as error:
            return broken_xml(raw, 0, str(error))
        item = receive_element(element, 0)
        if used != (declared or UTF8) and isinstance(item, Received) and not raw.isascii():
            item.faults += (
                Fault("encoding-mismatch", "XML declaration", label(declared or UTF8), label(used)),
            )
        return item

    for raw in file.pieces():
        yield recogniser.read(raw, receive)


def _remarks(item: Received) -> Iterator[str]:
    """What the person who runs the command should hear of. The rest is for the library's quality report."""
    codes = {fault.code: fault for fault in item.faults}
    if mismatch := codes.get("encoding-mismatch"):
        yield f"declared as {mismatch.value} but read as {mismatch.suggestion}"
    elif item.encoding != UTF8:
        yield f"read as {label(item.encoding)}; --encoding names another character set"
    if "encoded-twice" in codes:
        yield "UTF-8 was encoded twice, and has been mended"
    if "control-character" in codes:
        yield "control characters in the text were read as blanks"
    if "lost-character" in codes:
        yield "the text has U+FFFD where an earlier program lost a letter"
    if "repeated-id" in codes:
        yield "the 001 repeats an earlier record's, so an id was made"
