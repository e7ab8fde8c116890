"""How unlike real words a decoded text is. The right character set gives the least odd text."""

import re
import unicodedata
from collections import Counter
from functools import cache

# What each letter costs, by how common it is in Ukrainian, Russian and the languages of western Europe.
_LETTER_COSTS = (
    (0.0, "оаеинтсрвлкіé"),
    (0.2, "мдпуяыьгзбчйèáíóüöäç"),
    (0.5, "хжшюцїєàãâêôúñßčšžłćęąńśżěřøå"),
    (0.9, "щэфёґъўëïîõûùòìýūāīēōăşţșțźůőűæœğı"),
)
_COST_OF_LETTER = {letter: cost for cost, letters in _LETTER_COSTS for letter in letters}
_PUNCTUATION = "«»–—’‘“”„…№°©§·\xa0ʹʺʻʼ\x88\x89\x98\x9c"

_CYRILLIC = "\u0400-\u045f\u0490\u0491"
_ACCENTED = "À-ÖØ-öø-ž"
_CYRILLIC_LETTER = re.compile(f"[{_CYRILLIC}]")
_CYRILLIC_WORD = re.compile(f"[{_CYRILLIC}]{{2}}")
_SUBFIELD_MARK = re.compile(r"[\x1f$^].")
_SWAPPED_CASE = re.compile(r"\b[а-я][А-Я]{2}")  # KOI8 and Windows-1251 have their capitals in opposite halves
_ODD_NEIGHBOURS = re.compile(
    "(?=[а-яіїєґё][А-ЯІЇЄҐЁ]|[a-zß-öø-ÿ][À-ÖØ-ÞĐŁŒ]"  # a capital inside a word
    f"|[{_CYRILLIC}][a-hj-zA-HJ-Z]|[a-hj-zA-HJ-Z][{_CYRILLIC}]"  # two scripts; CP866 must use the Latin i
    f"|[{_ACCENTED}]{{3}}"
    "|[áâ][aeo]|è[aeiou]"  # MARC-8's accents, shown as letters
    f"|\\b[ьыъЬЫЪ]|[^\\W\\d][«„“№°©§…][^\\W\\d])"
)


@cache
def _cost(character: str) -> float:
    if character.isascii():
        return 0.0
    if character in _PUNCTUATION:
        return 0.7
    if character.lower() in _COST_OF_LETTER:
        return _COST_OF_LETTER[character.lower()] + (0.1 if character.isupper() else 0.0)
    return 1.5 if unicodedata.category(character) in ("Ll", "Lu", "Lo", "Mn") else 3.0


def oddness(text: str) -> float:
    text = _SUBFIELD_MARK.sub(" ", text)
    letters = sum(_cost(character) * count for character, count in Counter(text).items())
    # A French "à" is a Cyrillic word of one letter in another set.
    stray_cyrillic = bool(_CYRILLIC_LETTER.search(text)) and not _CYRILLIC_WORD.search(text)
    odd_places = len(_ODD_NEIGHBOURS.findall(text)) + len(_SWAPPED_CASE.findall(text))
    return letters + stray_cyrillic + 2.0 * odd_places
