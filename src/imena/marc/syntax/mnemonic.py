"""MarcEdit's .mrk: a field to a line, as in `=200  \\1$aФранко$bІван`."""

import html.entities
import re
import unicodedata
from collections.abc import Iterable, Iterator

from imena.marc.limits import check_record_size
from imena.marc.received import BrokenRecordError
from imena.marc.record import Field, Record
from imena.marc.syntax.pieces import lines

_FIELD = re.compile(r"[ \t]*=(\w{3})(?:  ?|\t|$)(.*)")
_SUBFIELD = re.compile(r"\$([^$])([^$]*)")
_MNEMONIC = re.compile(r"((?:\{[A-Za-z]+\})+)([^{]?)|\{U\+([0-9A-Fa-f]{4})\}|(&#x[0-9A-Fa-f]{4,5};)")
_CHARACTERS = {
    "dollar": "$", "lcub": "{", "rcub": "}", "bsol": "\\", "amp": "&", "copy": "©", "deg": "°", "pound": "£",
    "aelig": "æ", "AElig": "Æ", "oelig": "œ", "OElig": "Œ", "ostrok": "ø", "Ostrok": "Ø", "lstrok": "ł",
    "Lstrok": "Ł", "dstrok": "đ", "Dstrok": "Đ", "inodot": "ı", "softsign": "ʹ", "hardsign": "ʺ",
    "mlrhring": "ʼ", "mllhring": "ʻ",
}  # fmt: skip
# As in MARC-8, these come before their letter.
_ACCENTS = {
    "grave": "\u0300", "acute": "\u0301", "circ": "\u0302", "tilde": "\u0303", "macr": "\u0304",
    "breve": "\u0306", "dot": "\u0307", "uml": "\u0308", "ring": "\u030a", "dblac": "\u030b",
    "caron": "\u030c", "dotb": "\u0323", "cedil": "\u0327", "ogon": "\u0328", "llig": "\ufe20", "rlig": "\ufe21",
}  # fmt: skip
_ESCAPES = str.maketrans(
    {"$": "{dollar}", "{": "{lcub}", "}": "{rcub}", "\\": "{bsol}"}
    | {blank: f"{{U+{ord(blank):04X}}}" for blank in "\t\n\r"}
)


def split(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """A leader starts a record. With no leaders, a blank line ends one."""
    held: list[bytes] = []
    size = 0
    after_blank = has_leader = False
    for line in lines(blocks):
        start = line.lstrip()[:4].upper()
        if not start:
            after_blank = True
            continue
        is_leader = start in (b"=LDR", b"=000")
        # Some editors double every line end, so after a leader only a tag that goes back starts a record.
        goes_back = after_blank and held and start[:1] == b"=" and start < held[-1].lstrip()[:4] != b"=LDR"
        if held and (is_leader or (goes_back and (not has_leader or start == b"=001"))):
            yield b"\n".join(held)
            held, size, has_leader = [], 0, False
        held.append(line)
        size += len(line)
        check_record_size(size)
        after_blank, has_leader = False, has_leader or is_leader
    if held:
        yield b"\n".join(held)


def parse(text: str) -> Record:
    entries: list[list[str]] = []
    for line in _unpadded(text.split("\n")):
        if match := _FIELD.fullmatch(line):
            entries.append([match[1].upper(), match[2]])
        elif entries and not line.startswith("="):
            entries[-1][1] += " " + line.strip()  # a long field, wrapped by an editor
        else:
            raise BrokenRecordError(f"this line is not a field: {line[:60]!r}")
    leader = ""
    fields = []
    for tag, body in entries:
        if tag in ("LDR", "000"):
            leader = body.replace("\\", " ")
        elif tag < "010" and body[2:3] != "$":
            # Backslashes stand for blanks, except inside an id such as RU\NLR\AUTH\7.
            is_id = tag == "001" and re.search(r"[A-Z]\\[A-Za-z]+\\", body)
            fields.append(Field(tag, data=_unescape(body if is_id else body.replace("\\", " "))))
        else:
            indicators = body.partition("$")[0]
            if len(indicators.strip()) > 2:
                raise BrokenRecordError(f"field {tag} has text before its first subfield: {body[:60]!r}")
            subfields = [(code, _unescape(value)) for code, value in _SUBFIELD.findall(body.rstrip("\t"))]
            fields.append(Field(tag, indicators[:2].replace("\\", " ").rjust(2), subfields))
    return Record(leader, fields)


def _unpadded(rows: list[str]) -> list[str]:
    """Blanks that end every line are an editor's. Those that end only some belong to coded data."""
    padding = min(len(row) - len(row.rstrip(" ")) for row in rows)
    return [row[:-padding] for row in rows] if padding and len(rows) > 1 else rows


def _unescape(text: str) -> str:
    return _MNEMONIC.sub(_spell_out, text) if "{" in text or "&#" in text else text


def _spell_out(match: re.Match[str]) -> str:
    if match[3]:
        point = int(match[3], 16)
        return match[0] if 0xD800 <= point <= 0xDFFF else chr(point)
    if match[4]:
        return html.unescape(match[4])
    text = accents = ""
    for name in match[1][1:-1].split("}{"):
        if name in _ACCENTS:
            accents += _ACCENTS[name]
            continue
        letter = _CHARACTERS.get(name) or html.entities.html5.get(f"{name};", f"{{{name}}}")
        text, accents = text + letter + accents, ""
    return unicodedata.normalize("NFC", text + match[2] + accents)


def serialise(record: Record) -> str:
    rows = [f"=LDR  {_show_blanks(record.leader)}"]
    for field in record.fields:
        if field.subfields:
            subfields = "".join(f"${code}{_escape(value)}" for code, value in field.subfields)
            rows.append(f"={field.tag}  {_show_blanks(field.indicators)}{subfields}")
        else:
            rows.append(f"={field.tag}  {_show_blanks(_escape(field.data))}")
    return "\n".join(rows) + "\n"


def _escape(text: str) -> str:
    return text.translate(_ESCAPES).replace("&#", "{amp}#")


def _show_blanks(text: str) -> str:
    return text.replace(" ", "\\")
