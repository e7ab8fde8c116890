"""The kinds of variant name: their codes in $5, and the words that lists use for them."""

from functools import cache

from imena.names.wordlists import groups

_LABELS = {
    "k": "дівоче",
    "j": "за чоловіком",
    "e": "псевдонім",
    "l": "спільний псевдонім",
    "m": "світське",
    "i": "чернече",
    "a": "раніше",
    "b": "пізніше",
    "f": "справжнє прізвище",
}
_REAL_NAME_LABELS = {"forename": "справжнє ім'я", "both": "справжнє прізвище та ім'я"}


def is_hidden(relation: str) -> bool:
    """A 0 in the second place of $5 makes a variant searchable, but never shown."""
    return relation[1:2] == "0"


def label_for(kind: str, part: str = "", *, several: bool = False) -> str:
    """What a list calls a variant of this kind, which differs in the surname, the forename or both."""
    if kind == "e" and several:
        return "псевдоніми"
    if kind == "f" and part in _REAL_NAME_LABELS:
        return _REAL_NAME_LABELS[part]
    return _LABELS.get(kind, "")


@cache
def relations_by_label() -> dict[str, str]:
    """Every label that people write, in lower case, with its $5."""
    return {label: relation for relation, labels in groups("variant-labels.tsv").items() for label in labels}
