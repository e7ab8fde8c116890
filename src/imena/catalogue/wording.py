"""Titles, numbers and imprints as ASCII keys, equal wherever cataloguers meant the same."""

import re
import unicodedata
from functools import cache, lru_cache

from anyascii import anyascii
from stdnum import isbn

from imena.catalogue import tables

_WORD = re.compile(r"\d+|[^\W\d_]+|№")
_INSIDE_WORDS = re.compile("[\u0300-\u036f\ufe20-\ufe23\x88\x89\x98\x9c'’ʼʹʺ`]")
_ROMAN = re.compile("(X{0,3})(IX|IV|V?I{0,3})")
_UNITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_CYRILLIC_NUMERALS = str.maketrans("ІХ", "IX")
# Romanisations disagree on these, so Cyrillic and its transliterations meet only without them.
_SOUNDS = {"shch": "s", "sh": "s", "ch": "c", "ts": "c", "zh": "z", "kh": "h", "g": "h", "y": "i", "j": "i"}
_SOUND = re.compile("|".join(_SOUNDS))
_DOUBLED = re.compile(r"([a-z])\1+")
_NOT_KEY = re.compile("[^a-z0-9]")
_ISBN = re.compile(r"(?<![\dX])(?:97[89][- ]?)?(?:\d[- ]?){9}[\dX](?!\d)")
_ISBN_TYPING = str.maketrans("xхХ‐‑–—", "XXX----")
_YEAR = re.compile(r"(?<!\d)(?:1[4-9]|20)\d\d(?!\d)")
_CORRECTED_YEAR = re.compile(r"(?:i\. ?e\.|т\. ?е\.|тобто)(.*)")
_NOT_PLACE = re.compile(r"^[^;,(]*?\b[ВвУу]ъ? |\d")  # "Печатан в Москве"
_UNKNOWN = re.compile("not identified|non identifié|не указан|не вказан|невідом", re.IGNORECASE)


def words(text: str) -> list[str]:
    return _WORD.findall(_INSIDE_WORDS.sub("", unicodedata.normalize("NFC", text)))


def key(text: str) -> str:
    return "".join(map(word_key, words(text)))


@lru_cache(maxsize=200_000)
def word_key(word: str) -> str:
    if len(word) > 1 and (number := _roman(word)):
        return number
    plain = _NOT_KEY.sub("", anyascii(word.lower().replace("ё", "е")).lower())
    return _DOUBLED.sub(r"\1", _SOUND.sub(lambda sound: _SOUNDS[sound[0]], plain))


def _roman(word: str) -> str:
    numeral = _ROMAN.fullmatch(word.translate(_CYRILLIC_NUMERALS))
    return str(10 * len(numeral[1]) + _UNITS.index(numeral[2])) if numeral else ""


def number(word: str) -> str:
    """The number that a word stands for: 02, II and "друга" are all 2."""
    if word.isdecimal():
        return anyascii(word).lstrip("0") or "0"
    return _roman(word) or _number_words().get(word.lower(), "")


def numbers(text: str) -> list[str]:
    return list(filter(None, map(number, words(text))))


def split_volume(title: str) -> tuple[list[str], list[str], list[str]]:
    """The words before a volume's designation, its numbers, and the words after it."""
    before: list[str] = []
    volume: list[str] = []
    after: list[str] = []
    remaining = words(title)
    while remaining:
        word = remaining.pop(0)
        if remaining and word.lower() in _listed("volume") and (found := number(remaining[0])):
            volume.append(found)
            remaining.pop(0)
        else:
            (after if volume else before).append(word)
    return before, volume, after


def edition_in_title(title: str) -> str:
    """The number in "2-ге вид." or "Изд. 3", where a cataloguer left it among the subtitles."""
    found = words(title)
    for place, word in enumerate(found):
        if word.lower() in _listed("edition"):
            for near in found[max(place - 2, 0) : place + 2]:
                if 0 < len(number(near)) < 3:
                    return number(near)
    return ""


def isbns(text: str) -> list[str]:
    """The numbers with a right check digit, as 13 digits."""
    found = (isbn.compact(number) for number in _ISBN.findall(text.translate(_ISBN_TYPING)))
    # Ten equal digits pass the check, and some systems write them for "none".
    return [isbn.to_isbn13(number) for number in found if isbn.is_valid(number) and len(set(number)) > 1]


def years(text: str) -> list[int]:
    """©2015 and [2007] are years; б.р. and [19--] are none."""
    corrected = _CORRECTED_YEAR.search(text)
    return [int(year) for year in _YEAR.findall(corrected[1] if corrected else text)]


def day_and_month(date: str) -> tuple[str, str]:
    """Keys for "16 дек. 1741"; either may be empty."""
    found = words(date)
    month = next((word[:3] for word in found if word[:3].lower() in _listed("month")), "")
    days = (number(word) for word in found if month and word.isdecimal() and len(word) < 3)
    return next(days, ""), word_key(month)[:3]


def carrier(extent: str) -> str:
    stated = {word.lower() for word in words(extent)}
    return next((kind for kind in ("microform", "cassette", "electronic") if stated & _listed(kind)), "")


def names_a_body(text: str) -> bool:
    return any(word.lower() in _listed("body") for word in words(text))


def pages(extent: str) -> int | None:
    """The longest sequence: 404 for "[2], X, 404 с.", and none for "2 т."."""
    longest = max((int(word) for word in words(extent) if word.isdecimal() and len(word) < 5), default=0)
    counts_volumes = any(word.lower() in _listed("volume") for word in words(extent))
    return longest if longest > (20 if counts_volumes else 1) else None


@lru_cache(maxsize=50_000)
def publisher_words(publisher: str) -> tuple[str, ...]:
    """Cut short, so that "Наукова думка" and "Наук. думка" agree."""
    if _is_unknown(publisher):
        return ()
    telling = (
        word for word in words(publisher) if len(word) > 2 and word.lower() not in _listed("publisher")
    )
    return tuple(word_key(word)[:4] for word in telling)


@lru_cache(maxsize=50_000)
def place_keys(place: str) -> tuple[str, ...]:
    if _is_unknown(place):
        return ()
    names = (key(name) for name in re.split(r"[;,(\[\]]", _NOT_PLACE.sub("", place)))
    return tuple(_places().get(name, name)[:5] for name in names if name)


def _is_unknown(text: str) -> bool:
    return "".join(words(text)).lower() in _listed("unknown") or bool(_UNKNOWN.search(text))


@cache
def _listed(kind: str) -> frozenset[str]:
    listed = next(row["words"] for row in tables.rows("words.tsv") if row["kind"] == kind)
    return frozenset("".join(words(word)) for word in listed.split())


@cache
def _number_words() -> dict[str, str]:
    return {word: row["number"] for row in tables.rows("numbers.tsv") for word in words(row["words"])}


@cache
def _places() -> dict[str, str]:
    places = (line.split(";") for line in tables.lines("places.tsv"))
    return {key(name): key(names[0]) for names in places for name in names}
