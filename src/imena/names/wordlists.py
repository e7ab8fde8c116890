"""Read the word lists in data/, which are plain text so that a librarian can edit them."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

_DATA = Path(__file__).parent / "data"


def rows(path: Path) -> Iterator[list[str]]:
    """The cells of each line of a tab-separated file. A line that begins with # is a comment."""
    for line in path.read_text(encoding="utf-8").splitlines():
        if line.strip() and not line.startswith("#"):
            yield line.split("\t")


def grouped(path: Path) -> dict[str, frozenset[str]]:
    """A file whose lines hold a group's name, a tab, and words between commas. A group may take many lines."""
    found: dict[str, set[str]] = {}
    for group, words in rows(path):
        found.setdefault(group, set()).update(word.strip() for word in words.split(",") if word.strip())
    return {group: frozenset(words) for group, words in found.items()}


@cache
def groups(name: str) -> dict[str, frozenset[str]]:
    return grouped(_DATA / name)
