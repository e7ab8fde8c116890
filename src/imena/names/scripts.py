"""Tell the script of a name, and mend letters typed in the other alphabet."""

import re
import unicodedata
from collections import Counter
from functools import cache

LATIN, CYRILLIC = "ba", "ca"
RIGHT_TO_LEFT = frozenset({"fa", "ha"})

# The first word of a letter's Unicode name, and UNIMARC's code for that script.
_CODES = {
    "LATIN": LATIN,
    "CYRILLIC": CYRILLIC,
    "HIRAGANA": "da",
    "KATAKANA": "da",
    "CJK": "ea",
    "ARABIC": "fa",
    "GREEK": "ga",
    "HEBREW": "ha",
    "THAI": "ia",
    "DEVANAGARI": "ja",
    "HANGUL": "ka",
    "TAMIL": "la",
    "GEORGIAN": "ma",
    "ARMENIAN": "mb",
}
_LATIN_TWINS = "ABCEHIKMOPTXYaceiopxyËëÏï"
_CYRILLIC_TWINS = "АВСЕНІКМОРТХУасеіорхуЁёЇї"
_TO_CYRILLIC = str.maketrans(_LATIN_TWINS + "kḯ", _CYRILLIC_TWINS + "кї")
_TO_LATIN = str.maketrans(_CYRILLIC_TWINS + "ЈјЅѕк", _LATIN_TWINS + "JjSsk")
_TWINS = frozenset(_LATIN_TWINS + _CYRILLIC_TWINS)

_has_latin = re.compile("[A-Za-zÀ-ÖØ-öø-ɏ]").search
_has_cyrillic = re.compile("[Ѐ-ӿ]").search
_is_all_cyrillic = re.compile("[ .,'-]*[Ѐ-ӿ][Ѐ-ӿ .,'-]*").fullmatch
_WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)*\.?")
_is_numeral = re.compile("(?=.)L?X{0,3}(?:IX|IV|V?I{0,3})").fullmatch


def script_of(text: str) -> str:
    """UNIMARC's code for the script of most of the letters; empty when there are none."""
    if text.isascii():
        return LATIN if _has_latin(text) else ""
    if _is_all_cyrillic(text):
        return CYRILLIC
    counts = Counter(filter(None, map(_script_of_letter, text)))
    if "da" in counts:  # Japanese mixes kana with Chinese characters
        counts["da"] += counts.pop("ea", 0)
    return counts.most_common(1)[0][0] if counts else ""


def mend_look_alikes(*parts: str) -> tuple[str, ...]:
    """The parts of one name, with look-alike letters put into the alphabet of the whole.

    Initials may be wholly in the wrong alphabet, so one part alone does not show which is meant.
    """
    whole = " ".join(parts)
    if not (_has_latin(whole) and _has_cyrillic(whole)):
        return parts
    script = _proven_script(whole) or script_of(whole)
    return tuple(_WORD.sub(lambda word: _mend_word(word[0], script), part) for part in parts)


def roman_numeral(text: str) -> str:
    """The text as a Roman numeral in Latin letters, as ХІV is often typed in Cyrillic; else empty."""
    numeral = text.rstrip(".").translate(_TO_LATIN)
    return numeral if _is_numeral(numeral) else ""


def _mend_word(word: str, script_of_whole: str) -> str:
    is_initial = len(word) == 2 and word.endswith(".")
    if not is_initial and _has_latin(word) and roman_numeral(word):
        return word.translate(_TO_LATIN)
    script = _proven_script(word) or script_of_whole
    return word.translate(_TO_CYRILLIC if script == CYRILLIC else _TO_LATIN)


def _proven_script(text: str) -> str:
    """The script of the letters that have no twin in the other alphabet."""
    return script_of("".join(letter for letter in text if letter not in _TWINS))


@cache
def _script_of_letter(letter: str) -> str:
    if not letter.isalpha() or unicodedata.category(letter) == "Lm":
        return ""
    return _CODES.get(unicodedata.name(letter, "?").split()[0], "zz")
