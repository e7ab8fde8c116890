"""Read a server's XML strictly: a forgiving parser takes a cut-off page for the end of the list."""

import re
from collections.abc import Iterator

from lxml import etree

from imena.errors import ImenaError
from imena.harvest.http import Reply
from imena.marc.read import read_bytes, read_element
from imena.marc.received import Received, Rejected

Element = etree._Element

# Catalogues hold control characters and bare ampersands, and servers pass them on. So that one record
# does not block a library, each is parsed as a private character and given back to the record's reader.
_MASK = 0x10FE00
_NOT_XML = re.compile(
    r"<!\[CDATA\[.*?]]>|[\x00-\x08\x0b\x0c\x0e-\x1f\udc80-\udcff]|&#(?:0*(?:[0-8]|1[124-9]|2\d|3[01]));"
    r"|&#x0*(?:[0-8bcefBCEF]|1[0-9a-fA-F]);|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[0-9a-fA-F]+);)",
    re.DOTALL,
)
_UNMASK = {_MASK + byte: byte if byte < 0x80 else 0xDC00 + byte for byte in range(256)}
_MASKED = re.compile(f"[{chr(_MASK)}-{chr(_MASK + 255)}]")
_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>")
_OTHER_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"'](?!utf-?8)", re.IGNORECASE)


class DamagedReplyError(ImenaError):
    """The server answered with success, but not with a whole document of its protocol."""


def parse_reply(reply: Reply, protocol: str, *roots: str) -> Element:
    """The root element, which must have one of these names."""
    if not reply.content.strip():
        raise DamagedReplyError(f"{reply.url} sent an empty reply")
    try:
        root = _parse(reply.content)
    except etree.XMLSyntaxError as error:
        if reply.is_web_page:
            raise DamagedReplyError(f"{reply.url} sent a web page, not a reply in {protocol}") from error
        raise DamagedReplyError(f"{reply.url} sent a damaged or cut-off reply: {error.msg}") from error
    if name_of(root) not in roots:
        sent = "a web page" if reply.is_web_page else f"<{name_of(root)}>"
        raise DamagedReplyError(f"{reply.url} sent {sent}, not a reply in {protocol}")
    if root.getroottree().docinfo.internalDTD is not None and b"<!ENTITY" in reply.content:
        raise DamagedReplyError(f"{reply.url} declares XML entities, which Imena does not expand")
    return root


def _parse(content: bytes) -> Element:
    # Without huge_tree, libxml2 gives up on a text of more than 10 MB.
    parser = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True, remove_comments=True)
    try:
        return etree.fromstring(content.lstrip(), parser)
    except etree.XMLSyntaxError:
        if _OTHER_ENCODING.match(content):
            raise
    masked = _NOT_XML.sub(_mask, content.lstrip().decode(errors="surrogateescape"))
    return etree.fromstring(masked.encode(), parser)


def _mask(match: re.Match[str]) -> str:
    found = match[0]
    if found.startswith("<"):  # inside CDATA an ampersand is only an ampersand
        return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\udc80-\udcff]", _mask, found)
    return chr(_MASK + ord(found[0]) % 256) + found[1:]


def _as_sent(text: str) -> bytes:
    return text.translate(_UNMASK).encode(errors="surrogateescape")


def name_of(element: Element) -> str:
    """Servers disagree about namespaces, so elements go by their local names."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def children(element: Element, name: str) -> Iterator[Element]:
    return element.iterchildren(f"{{*}}{name}")


def text_at(element: Element, *path: str) -> str:
    text = element.findtext("/".join(f"{{*}}{name}" for name in path)) or ""
    return _as_sent(text.strip()).decode(errors="backslashreplace").replace("\0", "")


def refused(element: Element, position: int, reason: str) -> Rejected:
    return Rejected(_as_sent(etree.tostring(element, encoding="unicode", with_tail=False)), position, reason)


def read_record(element: Element, position: int) -> Received | Rejected:
    text = etree.tostring(element, encoding="unicode", with_tail=False)
    if _MASKED.search(text):
        return read_document(_as_sent(text), position)
    return read_element(element, position)


def read_wrapped(wrapper: Element, position: int) -> Received | Rejected:
    """The record inside an element, whether it comes as XML or as escaped text."""
    inner = next(wrapper.iterchildren("*"), None)
    if inner is not None and name_of(inner) == "collection":
        inner = next(children(inner, "record"), None)  # any further records are its holdings
    if inner is not None:
        return read_record(inner, position)
    # The text is already Unicode, whatever its own declaration says.
    text = _DECLARATION.sub("", wrapper.text or "", count=1).strip()
    return read_document(_as_sent(text), position) if text else refused(wrapper, position, "it is empty")


def read_document(document: bytes, position: int) -> Received | Rejected:
    try:
        item = next(iter(read_bytes(document, "the record")), None)
    except ImenaError as error:
        return Rejected(document, position, str(error))
    if not isinstance(item, Received | Rejected):
        return Rejected(document, position, "it holds no record")
    item.position = position
    return item


def named(item: Received | Rejected, server_id: str) -> Received | Rejected:
    """A record without a 001 goes by the server's id, which outlasts edits."""
    if isinstance(item, Received) and (item.format == "dc" or not item.record.control("001").strip()):
        item.record_id = server_id
    return item


def describe(item: Received | Rejected) -> str:
    if isinstance(item, Rejected):
        return f"cannot be read: {item.reason}"
    kind = {"person": "a person", "other": "an authority, not a person", "bibliographic": "bibliographic"}
    return f"is {kind[item.kind]}, in {item.format.upper()}, with id {item.record_id}"
