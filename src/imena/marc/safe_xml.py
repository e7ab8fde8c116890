"""Parse XML strictly: no recovery, no entities, nothing fetched."""

import threading

from lxml import etree

from imena.errors import ImenaError
from imena.marc.limits import DEPTH

Element = etree._Element


class BadXmlError(ImenaError):
    """The text is not well-formed XML, or asks for what is never done."""


class _Parsers(threading.local):
    """An lxml parser serves one thread at a time."""

    def __init__(self) -> None:
        self.strict = etree.XMLParser(
            resolve_entities=False,
            no_network=True,
            load_dtd=False,
            recover=False,
            remove_comments=True,
            remove_pis=True,
            collect_ids=False,
        )


_parsers = _Parsers()


def parse_fragment(data: bytes | str) -> Element:
    """For text that cannot hold a DOCTYPE. Use `parse_xml` for a whole document."""
    try:
        return etree.fromstring(data, _parsers.strict)
    except etree.XMLSyntaxError as error:
        cause = error.msg
        if "Excessive depth" in cause:
            raise BadXmlError(f"the XML is nested deeper than the limit of {DEPTH} levels") from None
        if "entity" in cause.lower() and "EntityRef" not in cause:
            raise BadXmlError(f"the XML uses an entity, and entities are never resolved: {cause}") from None
        raise BadXmlError(f"the XML is not well-formed: {cause}") from None


def parse_xml(data: bytes) -> Element:
    """The root of a whole document of any size. Damage raises `BadXmlError`; nothing is cut short."""
    root = parse_fragment(data.lstrip(b" \t\r\n"))
    doctype = root.getroottree().docinfo.internalDTD
    if doctype is not None and (doctype.entities() or next(root.iter(etree.Entity), None) is not None):
        raise BadXmlError("the XML declares or uses entities, and entities are never resolved")
    return root


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def text_of(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()
