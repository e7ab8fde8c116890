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
    outlines: tuple[
        str, ...
    ]  # a closer likeness: the consonants, the first vowel, and whether a vowel ends it


_MARKED_LETTERS = "šŝșşśžżčćțţǧğḫẖḵẗçñřäöüâûąę"  # their marks change the sound; all other marks are dropped
_SOUNDS = str.maketrans(
    {letter: anyascii(letter) for letter in _MARKED_LETTERS}  # left unread in a Cyrillic word
    | {letter: sound.strip("-") for letter, _, _, sound in table("romanisation.tsv")}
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
    )
]
_NEEDS_FOLDING = re.compile("|".join(pattern.pattern for pattern, _ in _FOLDS))
_REPEATS = re.compile(r"(.)(?=\1)")
# Ковалів, Ковалёв, Ковальов; Кістяківський, Кистяковский; Ковальская, Ковальська; Донской, Донський
_ENDINGS = {
    stem + ending: "ov" + ending.replace("aia", "a")
    for stem in ("iov", "iv")
    for ending in ("", "a", "ski", "ska", "skaia")
} | {"aia": "a", "oi": "i"}
_ANY_ENDING = tuple(_ENDINGS)
_CONSONANT_CLASSES = str.maketrans("wqcfiou", "sssvaaa")
_VOWELS = re.compile("i?([aiou])[aiou]*")
_CYRILLIC = re.compile("[\u0400-\u052f]")
_WORD = re.compile(r"[^\s,.;:()\[\]<>/\"«»“”„،؛・·=_?!*\-‐‑–—־]+")


class _PlainLetters(dict[int, str]):
    def __missing__(self, code: int) -> str:
        letter = chr(code)
        known = letter in _MARKED_LETTERS or (code in _SOUNDS and not letter.isascii())
        self[code] = letter if known else re.sub("[^a-z0-9]", "", anyascii(letter).lower())
        return self[code]


_PLAIN = _PlainLetters()


class _Tradition:
    def __init__(self, own: list[tuple[str, str]], common: list[tuple[str, str]]) -> None:
        self.has_rule_for = re.compile("|".join(letters for letters, _ in own) or "").search
        # An empty group after each rule tells which one fitted. Groups around them would be five times slower.
        self._pattern = re.compile("|".join(f"{letters}()" for letters, _ in own + common))
        self._sounds = ["", *(sound.strip("-") for _, sound in own + common)]

    def read(self, word: str) -> str:
        return self._pattern.sub(self._sound, word)

    def _sound(self, found: re.Match[str]) -> str:
        return self._sounds[found.lastindex or 0]


class _Traditions:
    def __init__(self) -> None:
        rules: dict[str, list[tuple[str, str]]] = {}
        for tradition, letters, sound in table("latin-readings.tsv"):
            rules.setdefault(tradition, []).append((letters, sound))
        common = rules.pop("any")
        self.plain = _Tradition([], common)
        self.russian = _Tradition(rules.pop("cyrillic"), [])
        self.spoken_cyrillic = [_Tradition(rules.pop(name), []) for name in list(rules) if "cyrillic" in name]
        self.written = [_Tradition(own, common) for name, own in rules.items() if "spoken" not in name]
        self.spoken = [_Tradition(own, common) for name, own in rules.items() if "spoken" in name]


_traditions = cache(_Traditions)


def split_words(text: str) -> list[str]:
    """The lower-case words of a name. Hyphens and full stops part words; apostrophes do not."""
    return _WORD.findall(unicodedata.normalize("NFC", text).lower())


@lru_cache(maxsize=200_000)
def word_keys(word: str) -> Keys:
    """The keys of one word in any script. A word with no letter or digit has none."""
    word = unicodedata.normalize("NFC", word).lower()
    plain, traditions = word.translate(_PLAIN), _traditions()
    if _CYRILLIC.search(plain):
        written, guesses = [plain, traditions.russian.read(plain)], traditions.spoken_cyrillic
    else:
        usual, guesses = traditions.plain.read(plain), traditions.spoken
        written = [each.read(plain) if each.has_rule_for(plain) else usual for each in traditions.written]
    sounds = _sounds(written)
    spoken = _sounds([each.read(plain) for each in guesses if each.has_rule_for(plain)])
    heard = dict.fromkeys(sounds + spoken)
    return Keys(
        romanise(word),
        sounds,
        tuple(dict.fromkeys(map(_skeleton, heard))),
        tuple(dict.fromkeys(map(_outline, heard))),
    )


def likeliest_sound(word: str) -> str:
    """The first of a word's sounds, without the work of finding the others."""
    plain = word.lower().translate(_PLAIN)
    return _fold(
        (plain if _CYRILLIC.search(plain) else _traditions().written[0].read(plain)).translate(_SOUNDS)
    )


def _sounds(readings: list[str]) -> tuple[str, ...]:
    unfolded = dict.fromkeys([reading.translate(_SOUNDS) for reading in dict.fromkeys(readings)])
    return tuple(dict.fromkeys([_fold(sound) for sound in unfolded if sound]))


def _fold(sound: str) -> str:
    if _NEEDS_FOLDING.search(sound):
        for pattern, replacement in _FOLDS:
            sound = pattern.sub(replacement, sound)
    sound = _REPEATS.sub("", sound)
    if sound.endswith(_ANY_ENDING):
        for ending, folded in _ENDINGS.items():
            if sound.endswith(ending) and len(sound) > len(ending) + 2:
                return sound.removesuffix(ending) + folded
    return sound


def _skeleton(sound: str) -> str:
    classes = _REPEATS.sub("", sound.translate(_CONSONANT_CLASSES))
    return classes[0] + classes[1:].replace("a", "")


def _outline(sound: str) -> str:
    start, *rest = _VOWELS.split(sound.replace("f", "v"))
    return start + "".join(rest[:1] + rest[1::2]) + "a" * (len(rest) > 2 and not rest[-1])
