"""MARC-8 and ISO 5426: escape sequences switch alphabets, and an accent comes before its letter.

The MARC-8 tables are pymarc's. Its decoder is not used, because it puts a blank for a byte it does not know.
"""

import csv
import re
import unicodedata
from functools import cache
from pathlib import Path

Alphabet = dict[int, tuple[str, bool]]  # a seven-bit code gives its character, and whether that is an accent

_ASCII, _ANSEL, _EAST_ASIAN = ord("B"), ord("E"), ord("1")
_ESCAPE = re.compile(rb"\x1b(?:\$?([(,)\-])!?|\$)?([\x30-\x7e])")
_SUBFIELD_START = re.compile(rb"(\x1f[\x20-\x7e]|[\x1d\x1e\n])")
_CHARACTER_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{4,5});")  # MARC-8's way to write what it lacks
_CONTROLS = {0x88: "\x98", 0x89: "\x9c", 0x8D: "\u200d", 0x8E: "\u200c", 0xA0: "\xa0"}


@cache
def _marc8_alphabet(final: int) -> Alphabet:
    from pymarc.marc8_mapping import CODESETS

    table = CODESETS.get(_ASCII if final == ord("s") else final, {})
    return {code & 0x7F7F7F: (chr(point), bool(accent)) for code, (point, accent) in table.items()}


@cache
def _iso5426_alphabet() -> Alphabet:
    with (Path(__file__).parent / "data" / "iso5426.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    characters = {int(row["byte"], 16) & 0x7F: chr(int(row["code point"], 16)) for row in rows}
    return {code: (char, unicodedata.combining(char) > 0) for code, char in characters.items()}


def decode_marc8(data: bytes) -> str:
    text = _decode(data, "MARC-8", _marc8_alphabet(_ANSEL))
    return _CHARACTER_REFERENCE.sub(_referred_character, text)


def decode_iso5426(data: bytes) -> str:
    return _decode(data, "ISO 5426", _iso5426_alphabet())


def _referred_character(match: re.Match[str]) -> str:
    point = int(match[1], 16)
    return match[0] if point < 0x20 or 0xD800 <= point <= 0xDFFF else chr(point)


def _decode(data: bytes, name: str, upper: Alphabet) -> str:
    """Every subfield starts afresh in the default alphabets."""
    return "".join(
        part.decode("ascii")
        if part.isascii() and b"\x1b" not in part
        else _decode_subfield(part, name, upper)
        for part in _SUBFIELD_START.split(data)
    )


def _decode_subfield(data: bytes, name: str, upper: Alphabet) -> str:
    lower, width = _marc8_alphabet(_ASCII), 1
    letters: list[str] = []
    accents = ""
    at = 0
    while at < len(data):
        byte = data[at]
        if byte == 0x1B and (escape := _ESCAPE.match(data, at)):
            final = escape[2][0]
            if escape[1] in (b")", b"-"):
                upper = _marc8_alphabet(final)
            else:
                lower, width = _marc8_alphabet(final), 3 if final == _EAST_ASIAN else 1
            at = escape.end()
            continue
        size = 1
        found: tuple[str, bool] | None
        if byte <= 0x20 or byte in _CONTROLS:
            found = (_CONTROLS.get(byte, chr(byte)), False)
        elif byte < 0x80:
            size = width
            found = lower.get(int.from_bytes(data[at : at + size]))
        else:
            found = upper.get(byte & 0x7F) if byte > 0xA0 else None
        if found is None:
            raise UnicodeDecodeError(name, data, at, at + size, "no such character")
        at += size
        character, is_accent = found
        if is_accent:
            accents += character
        else:
            letters.append(character + accents)
            accents = ""
    return unicodedata.normalize("NFC", "".join(letters) + accents)
