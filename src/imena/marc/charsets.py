"""Decide a character set from the bytes, since declarations lie, and decode without replacing any byte."""

import codecs
import re
from collections.abc import Callable
from functools import cache

from imena.errors import ImenaError
from imena.marc.iso2022 import decode_iso5426, decode_marc8
from imena.marc.plausibility import oddness
from imena.marc.received import BrokenRecordError

UTF8 = "utf-8"
ADVICE = "name the character set with --encoding, or with `encoding` in the source's settings"


def _decode_through_cp850(data: bytes) -> str:
    """Latin-1 text that a DOS program took for CP850 and "converted" to Latin-1."""
    return data.decode("latin-1").encode("cp850").decode("latin-1")


_OWN_DECODERS: dict[str, Callable[[bytes], str]] = {
    "marc-8": decode_marc8,
    "iso5426": decode_iso5426,
    "latin-1-through-cp850": _decode_through_cp850,
}
# The sets that are recognised unasked, and their usual names. The earlier one wins a tie.
# KOI8-U has every letter of KOI8-R in the same place, so it reads both.
_GUESSED = {
    "cp1251": "Windows-1251",
    "cp866": "CP866",
    "koi8-u": "KOI8",
    "iso5426": "ISO 5426",
    "marc-8": "MARC-8",
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "cp1125": "CP1125",
    "iso8859-5": "ISO 8859-5",
    "cp850": "CP850",
    "latin-1-through-cp850": "Latin-1 garbled through CP850",
}
_RARE = {"cp1250", "cp1125", "iso8859-5", "cp850", "latin-1-through-cp850"}  # these must win clearly
_UNIMARC_CODES = {"50": UTF8, "89": "cp1251", "79": "cp866", "99": "koi8-u", "03": "iso5426"}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ASCII_BYTES = bytes(range(128))
_ALPHABET_SWITCH = re.compile(rb"\x1b(?:[(,)\-$][!-~]|[gbp])")
# Only lead bytes of alphabets in use: CP866 words pass for other UTF-8 sequences by chance.
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5\xcc-\xd2\xd7-\xd9][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_LEGACY_WORD = re.compile(rb"[\x1f$^]?[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]*")
_SAMPLE_WORDS = 3000
# Oddness for each byte beyond ASCII: real text stays under the first, and nothing over the second is text.
_ORDINARY, _GARBLED = 0.6, 1.8


@cache
def canonical(encoding: str) -> str:
    """Our name for a character set that a user has named; empty stays empty."""
    bare = re.sub(r"[\s_-]", "", encoding.lower())
    if not bare:
        return ""
    for own in _OWN_DECODERS:
        if bare == own.replace("-", ""):
            return own
    try:
        name = codecs.lookup(re.sub(r"^win(?=\d)", "cp", bare) if bare[3:].isdigit() else encoding).name
        b"ab\0\0".decode(name, "ignore")  # refuses codecs that are not for text, such as base64
    except (LookupError, ValueError):
        raise ImenaError(
            f"unknown character set {encoding!r}: try utf-8, windows-1251, cp866, koi8-u, iso5426 or marc-8"
        ) from None
    return UTF8 if name == "utf-8-sig" else name


def label(encoding: str) -> str:
    return _GUESSED.get(encoding, encoding.upper())


def unimarc_encoding(codes: str) -> str:
    """The character set that the four digits in UNIMARC's 100$a stand for; empty when unknown."""
    named = _UNIMARC_CODES.get(codes[:2]) or _UNIMARC_CODES.get(codes[2:])
    return named or ("ascii" if codes.strip() == "01" else "")


def wide_encoding(start: bytes) -> str:
    """UTF-16 or UTF-32, if a file that starts so is in one of them."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    # With no mark, the upper halves of Latin and Cyrillic characters give it away.
    even, odd = start[0:400:2], start[1:400:2]
    for upper, lower, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if len(upper) > 1 and upper.count(0) + upper.count(4) > 0.8 * len(upper) and 0 not in lower[:8]:
            return encoding
    return ""


def decode(data: bytes, encoding: str) -> str:
    try:
        return _OWN_DECODERS[encoding](data) if encoding in _OWN_DECODERS else data.decode(encoding)
    except UnicodeError as error:
        raise BrokenRecordError(f"{_bad_byte(error)} is not {label(encoding)} text; {ADVICE}") from None


def _bad_byte(error: UnicodeError) -> str:
    if not isinstance(error, UnicodeDecodeError):
        return "a byte"
    before = error.object[max(0, error.start - 20) : error.start].decode(UTF8, "ignore")
    printable = "".join(character if character.isprintable() else " " for character in before)
    return f"byte 0x{error.object[error.start]:02X} after {printable!r}"


def decode_text(data: bytes, name: str, encoding: str = "") -> tuple[str, str]:
    """A whole text file, such as a name list, and the character set in which it was read."""
    try:
        chosen = wide_encoding(data) or canonical(encoding)
        text, chosen = (decode(data, chosen), chosen) if chosen else Decoder(data).decode(data)
    except BrokenRecordError as error:
        raise ImenaError(f"{name}: {error}") from None
    return text.removeprefix("\ufeff"), chosen


class Decoder:
    """Decodes the records of one file. Each is judged by its own bytes; the file's habit settles doubt."""

    def __init__(self, sample: bytes, override: str = "", declared: str = "") -> None:
        self._sample = sample
        self._override = override
        self._declared = "" if declared.startswith(("utf", "ascii")) else declared
        self._habit = ""

    def decode(self, data: bytes) -> tuple[str, str]:
        """The text and its character set."""
        if self._override:
            return decode(data, self._override), self._override
        try:
            text = data.decode(UTF8)
        except UnicodeDecodeError:
            encoding = self._legacy_encoding(data)
        else:
            if "\x1b" not in text or not text.isascii() or not _ALPHABET_SWITCH.search(data):
                return text, UTF8
            encoding = "marc-8"
        return decode(data, encoding), encoding

    def _legacy_encoding(self, data: bytes) -> str:
        if not self._habit:
            sample = self._sample if not self._sample.isascii() else data
            self._habit = UTF8 if _is_mostly_utf8(sample) else _least_odd(sample, self._declared)[0]
        high = _high_bytes(data)
        # A damaged UTF-8 record must be set aside, not read as garbage in some other set.
        if (self._habit == UTF8 and high < 4) or (
            (self._habit == UTF8 or high > 8) and _is_mostly_utf8(data)
        ):
            return UTF8
        if _ALPHABET_SWITCH.search(data):
            return "iso5426" if self._habit == "iso5426" else "marc-8"
        habitual = _oddness_in(_words(data), self._habit)
        if habitual <= _ORDINARY * high + 2:
            return self._habit
        best, least = _least_odd(data, self._declared)
        if habitual <= 1.5 * least + 6:
            best, least = self._habit, habitual
        if least > _GARBLED * high + 12:
            raise BrokenRecordError(f"the text is in no character set that is recognised; {ADVICE}")
        return best


def _high_bytes(data: bytes) -> int:
    return len(data.translate(None, _ASCII_BYTES))


def _is_mostly_utf8(data: bytes) -> bool:
    letters = 2 * len(_UTF8_LETTER.findall(data))
    unreadable = data.decode(UTF8, "replace").count("\ufffd")
    return letters > unreadable or unreadable == 0


def _words(data: bytes) -> bytes:
    return b" ".join(_LEGACY_WORD.findall(data)[:_SAMPLE_WORDS])


def _oddness_in(words: bytes, encoding: str) -> float:
    try:
        return oddness(decode(words, encoding))
    except BrokenRecordError:
        return float("inf")


def _least_odd(data: bytes, declared: str) -> tuple[str, float]:
    words = _words(data).split(b" ")
    # In parts, so that one stray byte does not rule out the right set for a whole file.
    parts = [b" ".join(words[at : at + 20]) for at in range(0, len(words), 20)]
    scores = {
        encoding: sum(min(_oddness_in(part, encoding), 4.0 * _high_bytes(part) + 12) for part in parts)
        for encoding in dict.fromkeys([declared or "cp1251", *_GUESSED])
    }
    for encoding in _RARE - {declared}:
        scores[encoding] = 1.1 * scores[encoding] + 0.5
    best = min(scores, key=scores.__getitem__)
    if declared and scores[declared] <= 1.2 * scores[best] + 1:
        best = declared
    return best, scores[best]
