"""Tell a file's syntax from its first bytes. File names say little: .iso, .not, .txt and .dat hold anything."""

import re

from imena.errors import ImenaError

_MNEMONIC_LINE = re.compile(rb"(?:\A|[\r\n])[ \t]*=(?:LDR|\d{3})[ \t]", re.I)
_IRBIS_LINE = re.compile(rb"(?:\A|[\r\n])[ \t]*#\d{1,9}:")
_ISO2709_DIRECTORY_END = re.compile(rb"\d{9}\x1e")
_ISO2709_START = re.compile(rb"\s*\d{5}[ -~]{5}22\d{5}")
_JSON_START = re.compile(rb'\[\s*[\[{\]]|\{\s*["}]')
_JSON_AFTER_NOISE = re.compile(rb'\{\s*"(?:leader|fields)"\s*:')
_XML_AFTER_NOISE = re.compile(rb"<\?xml\s|<(?:\w+:)?(?:collection|record)[\s>]")
_IRBIS_WORKSHEET = re.compile(rb"\d+\r?\n.\r?\n.: ")
_OTHER_FILES = {
    b"%PDF": "a PDF document",
    b"\xd0\xcf\x11\xe0": "an old Excel or Word file; save a name list as XLSX or CSV",
    b"{\\rtf": "an RTF document",
    b"Rar!": "a RAR archive; unpack it, or pack it as zip",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it, or pack it as zip",
    b"BZh9": "a bzip2 archive; unpack it, or pack it as gzip",
    b"\xfd7zXZ": "an xz archive; unpack it, or pack it as gzip",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}


def syntax_of(start: bytes) -> str:
    text = start.lstrip()
    if not text:
        raise ImenaError("the file is empty")
    if start.startswith(b"PK\x03\x04"):  # any other zip archive has been opened by now
        return "list"
    for mark, what in _OTHER_FILES.items():
        if start.startswith(mark):
            raise ImenaError(f"this is not a file of records but {what}")
    if start[257:262] == b"ustar":
        raise ImenaError("this is a tar archive; unpack it, or pack it as zip")
    if text.startswith(b"<"):
        return "marcxml"
    if _ISO2709_DIRECTORY_END.search(start) or _ISO2709_START.match(start):
        return "iso2709"
    if _JSON_START.match(text):
        return "json"
    if text.startswith((b'"{', b'"[{')):
        return "quoted-json"
    if _MNEMONIC_LINE.search(text, 0, 2000):
        return "mrk"
    if _IRBIS_LINE.search(text, 0, 2000):
        return "irbis"
    if _JSON_AFTER_NOISE.search(text, 0, 2000):
        return "json"
    if _XML_AFTER_NOISE.search(text, 0, 2000):
        return "marcxml"
    if _IRBIS_WORKSHEET.match(text):
        raise ImenaError("this is an IRBIS worksheet, which defines a field and holds no records")
    if re.search(rb"[\x00-\x08]", text[:2000]):
        raise ImenaError("this is not ISO 2709, MARCXML, MARC-in-JSON, .mrk, IRBIS text or a name list")
    return "list"
