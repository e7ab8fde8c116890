"""ASCII keys in which the spellings of one name meet: Шевченко, Shevchenko, Schewtschenko, Ševčenko.

A Latin word does not say which tradition spelt it ("ch" is ч, х or ш), so a word has several keys, and two
words are alike when they share one.
"""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from anyascii import anyascii

from imena.names.key_tables import table
from imena.names.romanise import romanise


class Keys(NamedTuple):
    spelling: str  # romanised, with nothing folded
    sounds: tuple[str, ...]  # one for each way to read the word, the likeliest first
    skeletons: tuple[str, ...]  # consonants only, which is what survives when a name is respelt by ear


_SOUNDS = str.maketrans(
    {letter: sound.strip("-") for letter, _, _, sound in table("romanisation.tsv")}
    | dict(zip("cehjqwyz", "kigikvis", strict=True))
)
_FOLDS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"[td]s|tc", "c"),
        (r"dw", "w"),
        (r"tq", "q"),
        (r"i+o(?!v)", "i"),  # ё, written or not
        (r"i+u", "u"),
        (r"(.)\1+", r"\1"),
        (r"(?<=...)(?:io|i)v(?=a?$)", "ov"),  # Ковалів, Ковалёв, Ковальов
        (r"(?<=...)aia$", "a"),  # Ковальская, Ковальська
        (r"(?<=...)oi$", "i"),  # Донской, Донський
    )
]
_CONSONANT_CLASSES = str.maketrans("wqcfiou", "sssvaaa")
_REPEATS = re.compile(r"(.)\1+")
_CYRILLIC = re.compile("[\u0400-\u052f]")
_WORD = re.compile(r"[^\s,.;:()\[\]<>/\"«»“”„،؛・·=_?!*\-‐‑–—־]+")
_MARKED_LETTERS = "šŝșşśžżčćțţǧğḫẖḵẗçñřäöüâû"  # their marks change the sound; all other marks are dropped


class _PlainLetters(dict[int, str]):
    def __missing__(self, code: int) -> str:
        letter = chr(code)
        known = letter in _MARKED_LETTERS or (code in _SOUNDS and not letter.isascii())
        self[code] = letter if known else re.sub("[^a-z0-9]", "", anyascii(letter).lower())
        return self[code]


_PLAIN = _PlainLetters()


class _Tradition:
    def __init__(self, rules: list[tuple[str, str]]) -> None:
        self._pattern = re.compile("|".join(f"({letters})" for letters, _ in rules))
        self._sounds = ["", *(sound.strip("-") for _, sound in rules)]

    def read(self, word: str) -> str:
        return self._pattern.sub(lambda found: self._sounds[found.lastindex or 0], word)


@cache
def _traditions(spoken: bool) -> list[_Tradition]:
    rules: dict[str, list[tuple[str, str]]] = {}
    for tradition, letters, sound in table("latin-readings.tsv"):
        rules.setdefault(tradition, []).append((letters, sound))
    common = rules.pop("any")
    return [_Tradition(own + common) for name, own in rules.items() if name.startswith("spoken") == spoken]


def split_words(text: str) -> list[str]:
    """The lower-case words of a name. Hyphens and full stops part words; apostrophes do not."""
    return _WORD.findall(unicodedata.normalize("NFC", text).lower())


@lru_cache(maxsize=200_000)
def word_keys(word: str) -> Keys:
    """The keys of one word in any script. A word with no letter or digit has none."""
    word = unicodedata.normalize("NFC", word).lower()
    plain = word.translate(_PLAIN)
    if _CYRILLIC.search(plain):
        written, spoken = [plain], []
    else:
        written = [tradition.read(plain) for tradition in _traditions(spoken=False)]
        spoken = [tradition.read(plain) for tradition in _traditions(spoken=True)]
    sounds = _sounds(written)
    skeletons = dict.fromkeys(_skeleton(sound) for sound in sounds + _sounds(spoken))
    return Keys(romanise(word), sounds, tuple(skeletons))


def _sounds(readings: list[str]) -> tuple[str, ...]:
    unfolded = dict.fromkeys(reading.translate(_SOUNDS) for reading in readings)
    return tuple(dict.fromkeys(_fold(sound) for sound in unfolded if sound))


def _fold(sound: str) -> str:
    for pattern, replacement in _FOLDS:
        sound = pattern.sub(replacement, sound)
    return sound


def _skeleton(sound: str) -> str:
    classes = _REPEATS.sub(r"\1", sound.translate(_CONSONANT_CLASSES))
    return classes[0] + classes[1:].replace("a", "")
