"""The level that each comparison reached, stored with a link as one letter for each."""

from functools import cache
from typing import NamedTuple

from imena.link.levels import COMPARISONS

_MISSING = ord("a")

EVIDENCE_SQL = " || ".join(f"chr({_MISSING + 1} + gamma_{comparison.code})" for comparison in COMPARISONS)


class Evidence(NamedTuple):
    """Codes of levels; empty where there was nothing to compare."""

    surname: str
    given: str
    middle: str
    kinds: str
    dates: str
    numeration: str
    epithet: str
    sex: str
    identifiers: str
    works: str
    caution: str


@cache
def read_evidence(letters: str) -> Evidence:
    levels = {
        comparison.code: comparison.level(ord(letter) - _MISSING - 1)
        for comparison, letter in zip(COMPARISONS, letters, strict=True)
    }
    return Evidence(**{code: level.code if level else "" for code, level in levels.items()})


def without(letters: str, comparison: str) -> str:
    """The evidence as if one comparison had had nothing to compare."""
    return "".join(
        chr(_MISSING) if each.code == comparison else letter
        for each, letter in zip(COMPARISONS, letters, strict=True)
    )
