"""Turn one record's bytes or XML element into an item: parsed, mended, classified and named."""

import re

from lxml import etree

from imena.errors import ImenaError
from imena.marc.charsets import UTF8, Decoder, decode, label, unimarc_encoding
from imena.marc.classify import IntermarcError, classify, is_deleted
from imena.marc.ids import made_id
from imena.marc.received import BrokenRecordError, Fault, Format, Item, Received, Rejected, Withdrawn
from imena.marc.record import Record
from imena.marc.repair import repair
from imena.marc.safe_xml import BadXmlError, Element, local_name, parse_fragment, parse_xml, text_of
from imena.marc.syntax import dublin_core, irbis, iso2709, marcjson, marcxml, mnemonic

_NOT_DIGITS = re.compile(r"[^0-9]")
_VERSION = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d")
_ID_IN_BROKEN_XML = re.compile(rb"""tag=["']001["'][^<>]*>([ -%'-;=-~]{1,100})<""")


def parse(raw: bytes, syntax: str, encoding: str) -> Record:
    """Read a stored record again."""
    if syntax == "list":
        from imena.marc.lists import parse_row

        return parse_row(raw, encoding)
    try:
        if syntax == "marcxml":
            return repair(marcxml.from_element(parse_fragment(raw)), [])
        if syntax == "dc":
            return repair(dublin_core.from_element(parse_fragment(raw)), [])
        return repair(_parse_text(raw, decode(raw, encoding), syntax, encoding, []), [])
    except BrokenRecordError as error:
        raise ImenaError(f"a stored record cannot be read again: {error}") from None


def _parse_text(raw: bytes, text: str, syntax: str, encoding: str, faults: list[Fault]) -> Record:
    if syntax == "iso2709":
        return iso2709.parse(raw, text, encoding, faults)
    if syntax == "json":
        return marcjson.parse(text)
    if syntax == "mrk":
        return mnemonic.parse(text)
    return irbis.parse(text, faults)


def receive_bytes(raw: bytes, syntax: str, decoder: Decoder, position: int) -> Received | Rejected:
    faults: list[Fault] = []
    record = Record("")
    try:
        text, encoding = decoder.decode(raw)
        record = _parse_text(raw, text, syntax, encoding, faults)
        received = _received(raw, syntax, encoding, repair(record, faults), position, faults)
    except IntermarcError:
        raise
    except BrokenRecordError as error:
        return Rejected(raw, position, str(error), record.control("001").strip())
    if syntax == "iso2709" and not text.isascii():
        _check_declared_encoding(received)
    return received


def receive_element(element: Element, position: int) -> Item:
    """A MARC or Dublin Core element, or the OAI-PMH, SRU or ILS-DI `record` that wraps one."""
    record = Record("")
    try:
        if element.get("format", "").lower().startswith("inter"):
            raise IntermarcError
        record = marcxml.from_element(element)
        if not record.fields:
            return _unwrap(element, position)
        # Spelt out afresh, so that neither prefixes nor indentation make an unchanged record look changed.
        raw = marcxml.serialise(record).encode()
        faults: list[Fault] = []
        return _received(raw, "marcxml", UTF8, repair(record, faults), position, faults)
    except IntermarcError:
        raise
    except (BrokenRecordError, BadXmlError) as error:
        raw = etree.tostring(element, encoding=UTF8, with_tail=False)
        return Rejected(raw, position, str(error), record.control("001").strip())


def broken_xml(raw: bytes, position: int, reason: str) -> Rejected:
    record_id = _ID_IN_BROKEN_XML.search(raw)
    return Rejected(raw, position, reason, record_id[1].decode().strip() if record_id else "")


def _unwrap(envelope: Element, position: int) -> Item:
    if local_name(envelope) == "dc":
        return _receive_dublin_core(envelope, position)
    identifier = text_of(envelope, "{*}header/{*}identifier")
    datestamp = version_of(text_of(envelope, "{*}header/{*}datestamp"))
    if identifier and envelope.find("{*}header[@status='deleted']") is not None:
        return Withdrawn(local_id(identifier), position, datestamp)
    item = receive_element(_content(envelope), position)
    if isinstance(item, Received):
        item.version = item.version or datestamp
    if identifier and not (isinstance(item, Received) and item.record.control("001").strip()):
        item.record_id = (
            item.record_id if isinstance(item, Rejected) and item.record_id else local_id(identifier)
        )
    return item


def _content(envelope: Element) -> Element:
    for inner in envelope.iterdescendants("{*}record", "{*}dc"):
        return inner
    packed = text_of(envelope, "{*}recordData") or (envelope.text or "").strip()
    if packed.startswith("<"):  # SRU's string packing
        return parse_xml(re.sub(r"^<\?xml[^<>]*>", "", packed).encode())
    said = " ".join(" ".join(envelope.itertext()).split())[:200]
    if envelope.find(".//{*}diagnostic") is not None or envelope.find("{*}code") is not None:
        raise BrokenRecordError(f"the server sent a message in place of the record: {said}")
    raise BrokenRecordError("the record has no MARC fields")


def _receive_dublin_core(element: Element, position: int) -> Received:
    plain = etree.Element("dc")
    for child in element.iterchildren("*"):
        etree.SubElement(plain, local_name(child), child.attrib).text = "".join(child.itertext())
    record = repair(dublin_core.from_element(plain), [])
    if not record.fields:
        raise BrokenRecordError("the Dublin Core record is empty")
    raw = etree.tostring(plain, encoding=UTF8)
    return Received(raw, "dc", UTF8, record, "dc", "bibliographic", made_id(record), position)


def _received(
    raw: bytes, syntax: str, encoding: str, record: Record, position: int, faults: list[Fault]
) -> Received:
    format, kind = classify(record)
    record_id = record.control("001").strip()
    if not record_id:
        record_id = made_id(record)
        faults.append(Fault("missing-id", "001"))
    changed = record.control("005")
    version = version_of(changed) if changed else ""
    deleted = is_deleted(record, format)
    return Received(
        raw, syntax, encoding, record, format, kind, record_id, position, deleted, version, tuple(faults)
    )


def local_id(oai_identifier: str) -> str:
    """The record's own number, which ends an identifier such as `oai:library.example:17`."""
    return oai_identifier.split(":", 2 if oai_identifier.startswith("oai:") else 1)[-1]


def version_of(timestamp: str) -> str:
    """A 005 or an OAI-PMH datestamp as YYYYMMDDHHMMSS; empty when it is no date."""
    digits = _NOT_DIGITS.sub("", timestamp)
    return digits[:14].ljust(14, "0") if _VERSION.match(digits) else ""


def _check_declared_encoding(received: Received) -> None:
    place, declared = _declared_encoding(received.record, received.format, received.kind == "bibliographic")
    if declared and declared != received.encoding.replace("koi8-r", "koi8-u"):
        received.faults += (Fault("encoding-mismatch", place, label(declared), label(received.encoding)),)


def _declared_encoding(record: Record, format: Format, bibliographic: bool) -> tuple[str, str]:
    if format == "marc21":
        return "leader/09", UTF8 if record.leader[9] == "a" else "marc-8"
    general = record.first("100", "a")
    return "100$a", unimarc_encoding(general[26:30] if bibliographic else general[13:17])
