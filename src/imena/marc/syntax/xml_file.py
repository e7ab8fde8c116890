"""Cut an XML file into records before parsing, so that one ill-formed record spoils no other.

A record is parsed without the file's DOCTYPE, so no entity can ever be resolved.
"""

import logging
import re
from collections.abc import Iterable, Iterator

from imena.errors import ImenaError
from imena.marc.limits import check_record_size
from imena.marc.safe_xml import BadXmlError, Element, local_name, parse_fragment, parse_xml, text_of

log = logging.getLogger("imena")

_PREFIX = rb"(?:[\w.-]{1,40}:)?"
# Comments and CDATA are matched only to be passed over.
_RECORD_START = re.compile(
    rb"<(?:(" + _PREFIX + rb"record[\s>/])|!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z))", re.DOTALL | re.I
)
_LAST_RECORD_END = re.compile(
    rb".*(?:</" + _PREFIX + rb"record\s*>|<" + _PREFIX + rb"record[^<>]*/>)", re.S | re.I
)
_PAST_THE_ENVELOPE = re.compile(rb"\stag\s*=|leader>|</" + _PREFIX + rb"record\s*>|\A<[^<>]*/>", re.I)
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
        prologue = next(parts)
        self._note_namespaces(prologue)
        after = None
        for part in parts:
            whole = _LAST_RECORD_END.match(part)
            after = part[whole.end() :] if whole else b""
            yield whole[0] if whole else part
            if len(after) > 20:
                self._note_namespaces(after)
                if _FIELD.search(after) and b"<!--" not in after:
                    yield after.strip()  # a record that has lost its start tag
        if after is None:
            _check_is_empty_collection(prologue)
        elif b"</" not in after and re.search(rb"<[A-Za-z]", prologue):
            log.warning("%s: the XML has no closing tag, so the file may have been cut short", self._name)

    def element(self, text: str) -> Element:
        if "<?xml" in text:  # ILS-DI nests whole documents
            text = _DECLARATION.sub("", text)
        return parse_fragment(f"{self._wrapper}{text}</file>".encode())[0]

    def _parts(self) -> Iterator[bytes]:
        """What comes before the first record, and then each record with what follows it."""
        rest = b""
        in_record = False
        for block in self._blocks:
            data = rest + block
            start = 0
            for match in _RECORD_START.finditer(data, 1 if in_record else 0):
                if match[1] and (not in_record or _PAST_THE_ENVELOPE.search(data[start : match.start()])):
                    yield data[start : match.start()]
                    start, in_record = match.start(), True
            rest = data[start:]
            check_record_size(len(rest))
        yield rest

    def _note_namespaces(self, text: bytes) -> None:
        self._namespaces.update(_NAMESPACE.findall(text))
        declarations = b"".join(b' xmlns:%b="%b"' % pair for pair in self._namespaces.items())
        self._wrapper = f"<file{declarations.decode()}>"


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
