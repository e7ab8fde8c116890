"""Make text that reads the same be the same: Unicode form, spaces, dashes, apostrophes and initials."""

import html
import re
import unicodedata
from functools import lru_cache

_CONTROLS = [*range(0x00, 0x20), *range(0x7F, 0xA0)]  # the non-sorting marks are among them
_INVISIBLE = [0xAD, 0x61C, 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2060, 0x206A), 0xFEFF]
_UNIFIED: dict[int, str | None] = {
    **dict.fromkeys(_CONTROLS + _INVISIBLE),
    **dict.fromkeys(map(ord, "\t\n\v\f\r"), " "),
    **dict.fromkeys(map(ord, "‐‑‒–—―−־﹣－"), "-"),
    # The letters ʹ ʻ ʾ and ʿ of romanised names are not apostrophes, and stay.
    **dict.fromkeys(map(ord, "’‘ʼ`´′‛＇"), "'"),
    ord("…"): "...",
}
_PLAIN_WORD = r"[A-Za-zЀ-џҐґ0-9.,'()?-]+"
_is_plain = re.compile(rf"{_PLAIN_WORD}(?: {_PLAIN_WORD})*").fullmatch
_CHARACTER_REFERENCE = re.compile(r"&(?:#\d{2,6}|#[xX][0-9a-fA-F]{2,5}|amp|apos|quot|nbsp);|&#x[0-9a-f]{4}$")
_STRESS_MARK = re.compile("(?<=[аеєиіїоуыэюяАЕЄИІЇОУЫЭЮЯ])\u0301")
_UKRAINIAN_APOSTROPHE = re.compile('(?<=[бвгґдзкмпрфхБВГДЗКМПРФХ])["ʹʻ”*](?=[яюєї])')

_EDGE_PUNCTUATION = " ,;:/=،؛"
_CLOSING_STOP = re.compile(r"(?:(?<=[^\s.-]{4})|(?<=[)\]]))\.$")
_is_spelt_out = re.compile(r"\w\w+(?: \w+)*").fullmatch
_RUN_ON_INITIAL = re.compile(r"\.(?=[^\W\d_])")
_INITIAL = re.compile(
    r"[^\W\d_][\u0300-\u036f\ufe20-\ufe2f]*\.?|[^\W\d_](?:[^\s.]{1,2}|\S[\ufe20-\ufe2f]\S*)\."
)


def clean(text: str) -> str:
    """Composed Unicode with single spaces, one dash and one apostrophe, and without invisible marks."""
    if _is_plain(text):
        return text
    if "&" in text:
        text = _CHARACTER_REFERENCE.sub(lambda found: html.unescape(found[0]), text)
    text = text.translate(_UNIFIED).replace("<<", "").replace(">>", "")
    text = _STRESS_MARK.sub("", unicodedata.normalize("NFC", text))
    return " ".join(_UKRAINIAN_APOSTROPHE.sub("'", text).split())


@lru_cache(maxsize=1 << 16)
def clean_part(text: str) -> str:
    """Clean one part of a name, and drop the punctuation that only parted it from the next."""
    text = clean(text).strip(_EDGE_PUNCTUATION)
    if text.endswith("."):
        text = _CLOSING_STOP.sub("", text)
    return text.replace(" - ", "-") if " - " in text else text


@lru_cache(maxsize=1 << 16)
def space_initials(forenames: str) -> str:
    """Т.Г and Т Г become Т. Г."""
    if _is_spelt_out(forenames):
        return forenames
    words = _RUN_ON_INITIAL.sub(". ", forenames).replace(" -", "-").split()
    if words and all(is_initial(word) for word in words):
        words = [word + "." if len(word) == 1 and word.isupper() else word for word in words]
    return " ".join(words)


@lru_cache(maxsize=1 << 14)
def is_initial(word: str) -> bool:
    """True of Т., Дж., Ch. and J.-P., and of a capital letter alone."""
    return not word.islower() and all(
        _INITIAL.fullmatch(part) and (part[0].isupper() or part.endswith(".")) for part in word.split("-")
    )


@lru_cache(maxsize=1 << 16)
def only_initials(forenames: str) -> bool:
    """True when no forename is written out. Particles, as in J. W. von, are not forenames."""
    words = [word for word in forenames.split() if not word.islower()]
    return bool(words) and all(is_initial(word) for word in words)
