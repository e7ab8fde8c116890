"""Show a name: as a heading, as initials, and with its variants as printed lists have it."""

import re
from collections.abc import Iterable
from functools import lru_cache

from imena.names.clean import is_initial, only_initials
from imena.names.model import Name
from imena.names.variants import is_hidden, label_for

_FIRST_LETTER = re.compile("Дж|[^\\W\\d_ʻʼʾʿ][\u0300-\u036f]*(?:\ufe20.\ufe21|(?<=\u0361).)?")


def display(name: Name, *, dates: bool = True) -> str:
    """The heading on one line: Шевченко, Тарас Григорович, 1814-1861."""
    entry = f"{name.entry} {name.numeration}" if name.numeration else name.entry
    return ", ".join(filter(None, (entry, name.forenames, *name.additions, name.dates if dates else "")))


@lru_cache(maxsize=1 << 16)
def initials(forenames: str) -> str:
    """Тарас Григорович gives Т. Г., and Jean-Paul gives J.-P. Particles stay as they are."""
    return " ".join(map(_initial, forenames.split()))


def _initial(word: str) -> str:
    if word.islower() or is_initial(word):
        return word
    letters = (_FIRST_LETTER.search(part) for part in word.split("-") if not part.islower())
    return "-".join(f"{letter[0]}." for letter in letters if letter) or word


def list_form(heading: Name, others: Iterable[Name]) -> str:
    """The heading with its other forms in brackets: Палій Семен Пилипович (справжнє прізвище — Гурко)."""
    surnames: list[str] = []  # what goes in brackets after the surname, after the forename and at the end
    forenames: list[str] = []
    whole: list[str] = []
    after_surname: dict[str, list[str]] = {}
    at_end: dict[tuple[str, str], list[str]] = {}
    for other in others:
        if (other.role in ("related", "outside") and not other.relation) or is_hidden(other.relation):
            continue
        kind = other.relation[:1]
        part, text = _difference(heading, other)
        if not text:
            continue
        if not label_for(kind):
            if other.role != "related":
                {"surname": surnames, "forename": forenames, "both": whole}[part].append(text)
        elif kind in "jk" and part == "surname":
            after_surname.setdefault(kind, []).append(text)
        else:
            at_end.setdefault((kind, part if kind == "f" else ""), []).append(text)

    first, _, rest = heading.forenames.partition(" ")
    words = [
        heading.entry,
        heading.numeration,
        _brackets(surnames, [_labelled(kind, "", texts) for kind, texts in after_surname.items()]),
        first,
        _brackets(forenames, []),
        rest,
    ]
    line = ", ".join([" ".join(filter(None, words)), *heading.additions])
    closing = _brackets(whole, [_labelled(kind, part, texts) for (kind, part), texts in at_end.items()])
    return f"{line} {closing}" if closing else line


def _difference(heading: Name, other: Name) -> tuple[str, str]:
    """Which part of the other form differs from the heading, and the words that show it."""
    in_full = " ".join(filter(None, (other.entry, other.numeration, other.forenames)))
    if other.direct_order or heading.direct_order:
        return "forename" if other.direct_order and other.relation[:1] == "f" else "both", (
            "" if in_full == heading.entry else in_full
        )
    if other.relation[:1] in ("e", "l", "m", "i"):  # a name of its own, and not a part of this one
        return "both", in_full
    own, theirs = heading.forenames.split(), other.forenames.split()
    abridged = theirs == own[: len(theirs)] or (
        only_initials(other.forenames) and initials(heading.forenames).startswith(other.forenames)
    )
    # A form in another language is shown by its surname, as its forenames are only translated.
    if abridged or other.role == "parallel":
        return "surname", "" if other.entry == heading.entry else other.entry
    if other.entry == heading.entry and theirs[1:] == own[1 : len(theirs)]:
        return "forename", theirs[0]
    return "both", in_full


def _labelled(kind: str, part: str, texts: list[str]) -> str:
    texts = list(dict.fromkeys(texts))
    return f"{label_for(kind, part, several=len(texts) > 1)} — {', '.join(texts)}"


def _brackets(plain: list[str], labelled: list[str]) -> str:
    inside = "; ".join(filter(None, (", ".join(dict.fromkeys(plain)), *labelled)))
    return f"({inside})" if inside else ""
