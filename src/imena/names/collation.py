"""Alphabetical order as a Ukrainian catalogue has it."""

import re
import unicodedata
from functools import cache

from anyascii import anyascii

# The Ukrainian alphabet, with the letters of its neighbours where their own alphabets put them.
_ALPHABET = "абвгґѓдђеєжзѕиіїйјклљмнњопрстћќуўфхцчџшщъыьѣэюя"
_SAME_PLACE = {"ё": "е", "ѳ": "ф", "ѵ": "и"}
_FIRST_CYRILLIC, _FIRST_LATIN = 0x41, 0x100
# A comma ends the surname and sorts first, so Шевченко, Тарас comes before Шевченко-Біла.
_GAP = re.compile("[ ,]+")


def sort_key(text: str) -> str:
    """Text whose bytes sort word by word: digits, Cyrillic, Latin, then other scripts.

    Case, accents and apostrophes do not count.
    """
    key = "".join(map(_key_of, unicodedata.normalize("NFC", text).lower()))
    return _GAP.sub(lambda gap: " " if "," in gap[0] else "-", key.strip(" ,"))


@cache
def _key_of(letter: str) -> str:
    letter = _SAME_PLACE.get(letter, letter)
    if letter in _ALPHABET:
        return chr(_FIRST_CYRILLIC + _ALPHABET.index(letter))
    if letter in "0123456789,":
        return letter
    if letter.isspace() or letter in "-–—./":
        return " "
    if not letter.isalpha() or unicodedata.category(letter) == "Lm":
        return ""
    if unicodedata.name(letter, "").startswith("LATIN"):
        return "".join(
            chr(_FIRST_LATIN + ord(plain)) for plain in anyascii(letter).lower() if plain.isalpha()
        )
    return letter
