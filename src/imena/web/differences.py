"""Mark the words in which two descriptions of a person differ."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from imena.names.forename_keys import forename, search_keys

_WORD = re.compile(r"((?:\w[\u0300-\u036f\ufe20-\ufe2f'’ʼ]*)+)")

# alike: the other side has the word in another spelling or script, or as an initial.
Difference = Literal["", "alike", "different"]


class Piece(NamedTuple):
    text: str
    difference: Difference


def marked(text: str, other_side: Iterable[str]) -> list[Piece]:
    """With nothing on the other side there is nothing to differ from."""
    theirs = {word.lower() for other in other_side for word in _WORD.findall(other)}
    return [
        Piece(piece, _difference(piece.lower(), theirs) if theirs and place % 2 else "")
        for place, piece in enumerate(_WORD.split(text))
        if piece
    ]


def _difference(word: str, theirs: set[str]) -> Difference:
    if word in theirs:
        return ""
    return "alike" if any(_alike(word, other) for other in theirs) else "different"


def _alike(word: str, other: str) -> bool:
    if not (word[0].isalpha() and other[0].isalpha()) or any(map(str.isdigit, word + other)):
        return False
    if len(word) == 1 or len(other) == 1:
        return bool(forename(word).translated_letters & forename(other).letters)
    return not set(search_keys(word)).isdisjoint(search_keys(other))
