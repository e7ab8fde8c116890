"""Cut an XML file into records before parsing, so that one ill-formed record spoils no other.

A record is parsed without the file's DOCTYPE, so no entity can ever be resolved.
"""

import logging
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from imena.errors import ImenaError
from imena.marc.limits import check_record_size
from imena.marc.safe_xml import BadXmlError, Element, local_name, parse_fragment, parse_xml, text_of

log = logging.getLogger("imena")

_PREFIX = rb"(?:[\w.-]{1,40}:)?"
# Comments and CDATA are matched only to be passed over. A tag cut off by the end of a block is left for later.
_RECORD_TAG = re.compile(
    rb"<(?:(?P<end>/" + _PREFIX + rb"[Rr]ecord\s*>)|(?P<start>" + _PREFIX + rb"[Rr]ecord(?:[\s/][^<>]*)?>)"
    rb"|!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z))",
    re.DOTALL,
)
_PAST_THE_ENVELOPE = re.compile(rb"\stag\s*=|leader>|</" + _PREFIX + rb"record\s*>")
_COLLECTION = re.compile(rb"<" + _PREFIX + rb"collection[\s>]")
_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.DOTALL)
_FIELD = re.compile(rb"<" + _PREFIX + rb"(?:data|control)field\s")
_NAMESPACE = re.compile(rb"""\sxmlns:([A-Za-z_][\w.-]*)\s*=\s*["']([\w:/.#?=%~+-]+)["']""")
_DECLARATION = re.compile(r"<\?xml\s[^<>]*\?>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^<>]*encoding\s*=\s*["']([\w-]+)""")


def declared_encoding(start: bytes) -> str:
    match = _DECLARED_ENCODING.match(start)
    return match[1].decode() if match else ""


class XmlFile:
    """Each piece is one outermost `record` element: a MARC record, or its OAI, SRU or ILS-DI envelope."""

    def __init__(self, blocks: Iterable[bytes], name: str) -> None:
        self._blocks = blocks
        self._name = name
        self._namespaces: dict[bytes, bytes] = {}
        self._wrapper = "<file>"

    def pieces(self) -> Iterator[bytes]:
        parts = self._parts()
        prologue, _ = next(parts)
        last = b""
        count = 0
        for last, is_record in chain([(prologue, False)], parts):
            if not is_record and len(last) > 10:
                self._note_namespaces(last)
                # Fields out here belong to a record that has lost its start tag, or to a comment left open.
                is_record = bool(_FIELD.search(_COMMENT.sub(_unless_open, last)))
            if is_record:
                count += 1
                yield last
        if not count:
            _check_is_empty_collection(prologue)
        elif b"</" not in last and re.search(rb"<[A-Za-z]", prologue):
            log.warning("%s: the XML has no closing tag, so the file may have been cut short", self._name)

    def element(self, text: str) -> Element:
        if "<?xml" in text:  # ILS-DI nests whole documents
            text = _DECLARATION.sub("", text)
        file = parse_fragment(f"{self._wrapper}{text}</file>".encode())
        if len(file) != 1 or local_name(file[0]).lower() != "record":
            raise BadXmlError("these fields are not inside a <record> element")
        return file[0]

    def _parts(self) -> Iterator[tuple[bytes, bool]]:
        """The whole file in parts, each with whether it is a record or what lies between records."""
        rest = b""
        depth = 0
        for block in self._blocks:
            data = rest + block
            start = depth = 0
            for tag in _RECORD_TAG.finditer(data):
                if tag.lastgroup == "start":
                    before = data[start : tag.start()]
                    # An envelope round a collection holds many records, and each must stand alone.
                    is_unclosed = depth > 0 and bool(_PAST_THE_ENVELOPE.search(before))
                    if not depth or is_unclosed or _COLLECTION.search(before):
                        yield before, is_unclosed
                        start, depth = tag.start(), 0
                    depth += 1
                if depth and (
                    tag.lastgroup == "end" or (tag.lastgroup == "start" and tag[0].endswith(b"/>"))
                ):
                    depth -= 1
                    if not depth:
                        yield data[start : tag.end()], True
                        start = tag.end()
            rest = data[start:]
            check_record_size(len(rest))
        yield rest, depth > 0

    def _note_namespaces(self, text: bytes) -> None:
        self._namespaces.update(_NAMESPACE.findall(text))
        declarations = b"".join(b' xmlns:%b="%b"' % pair for pair in self._namespaces.items())
        self._wrapper = f"<file{declarations.decode()}>"


def _unless_open(comment: re.Match[bytes]) -> bytes:
    return b"" if comment[0].endswith(b"-->") else comment[0]


def _check_is_empty_collection(document: bytes) -> None:
    """An empty collection or reply is no fault; anything else is named for what it is."""
    if re.search(rb"<(?:!doctype\s+)?html", document[:2000], re.I):
        raise ImenaError("this is a web page, not a file of records")
    try:
        root = parse_xml(document)
    except BadXmlError as error:
        raise ImenaError(f"no MARC record was found, and {error}") from None
    for failure in root.iter("{*}error", "{*}diagnostic"):
        if failure.get("code") != "noRecordsMatch":
            said = " ".join([failure.get("code", ""), *failure.itertext()])
            raise ImenaError(f"this is a server's error reply, not records: {' '.join(said.split())}")
    if local_name(root) not in ("collection", "records", "OAI-PMH", "searchRetrieveResponse"):
        raise ImenaError(f"this XML holds no MARC records (its root element is <{local_name(root)}>)")
    if text_of(root, "{*}Identify/{*}repositoryName"):
        raise ImenaError("this is an OAI-PMH Identify reply, which holds no records")
