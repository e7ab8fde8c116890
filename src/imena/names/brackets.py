"""Read the variants that a list gives in brackets: Палій Семен (справжнє прізвище — Гурко)."""

import re
from functools import cache

from msgspec.structs import replace

from imena.names.clean import clean_part, only_initials
from imena.names.entry import heading_for
from imena.names.forenames import fullest, has_surname_ending, is_forename, is_patronymic, is_title
from imena.names.model import Name
from imena.names.scripts import CYRILLIC, script_of
from imena.names.variants import relations_by_label
from imena.names.written import BRACKETS, split_dates

_WHOLE_NAMES = ("e", "l", "i", "m")  # one word of these kinds is a name by itself, and not another surname
_PLURALS = ("псевдоніми", "криптоніми", "псевдонимы", "pseudonyms", "pen names")
_BULLET = re.compile(r"^(?:[-•·] ?|\d{1,4}[.)] )(?=[^\W\d])")  # of a list pasted from a document
_FORENAME_LABEL = re.compile("ім'я|имя|forename")
_SURNAME_LABEL = re.compile("прізв|фам")


def names_in(text: str, tradition: str = "") -> list[Name]:
    """The heading for a written name, followed by the variants in its brackets."""
    words, dates = split_dates(_BULLET.sub("", clean_part(text)))
    heading = heading_for(_with_order_shown(words), tradition)
    if not heading.entry:
        return []
    heading = replace(heading, dates=dates)
    variants: list[Name] = []
    for bracketed in BRACKETS.finditer(words):
        before = BRACKETS.sub("", words[: bracketed.start()]).split()
        inside = clean_part(bracketed[1])
        if not before or not inside:
            continue
        if _label().match(inside):
            variants += variants_in(inside, heading, tradition=tradition)
        elif (
            "." in heading.forenames
            and before[-1].endswith(".")
            and (full := fullest(heading.forenames, inside))
        ):
            heading = replace(heading, forenames=full)
        elif is_title(inside, "role"):
            continue
        elif inside[0].islower():
            heading = replace(heading, additions=(*heading.additions, inside))
        else:
            plain, _, labelled = inside.partition(";")
            variants += [
                _in_place_of(before[-1].strip(","), other, heading, tradition)
                for other in _items(plain, heading)
            ]
            variants += variants_in(labelled, heading, tradition=tradition)
    return [heading, *(variant for variant in variants if variant.entry)]


def variants_in(text: str, heading: Name, label: str = "", tradition: str = "") -> list[Name]:
    """The variants in a bracket or a cell. Each is of the kind last named in the text, or else by `label`."""
    variants = []
    label_of_column = label
    for piece in re.split(r"[;|\n]", text):
        piece = clean_part(piece)
        own_label = label
        if found := _label().match(piece):
            label = own_label = found[1].lower()
            piece = piece[found.end() :]
        elif (closing := BRACKETS.search(piece)) and (found := _label().fullmatch(closing[1])):
            own_label = found[1].lower()  # Євмен (псевдонім)
        # A column of plain variants holds whole names, and those are mostly inverted: Shevchenko, Taras.
        is_whole = own_label == label_of_column and relations_by_label().get(own_label) == "z"
        if own_label != label_of_column and own_label in _PLURALS:
            items = piece.split(",")
        else:
            items = _items(piece, heading, likely_inverted=is_whole and script_of(piece) != CYRILLIC)
        variants += [_of_kind(own_label, item, heading, tradition) for item in items]
    return [variant for variant in variants if variant.entry]


def _with_order_shown(text: str) -> str:
    """A bracket after the first word of a Cyrillic name marks it as the surname, unless it is a forename."""
    first, _, rest = text.partition(" ")
    bracketed = BRACKETS.match(rest)
    after = rest[bracketed.end() :].split() if bracketed else []
    if len(after) == 1 and "," not in first + after[0] and script_of(first) == CYRILLIC:
        is_given = is_forename(first) or only_initials(first) or has_surname_ending(after[0])
        return text if is_given else f"{first}, {after[0]}"
    return text


def _items(text: str, heading: Name, *, likely_inverted: bool = False) -> list[str]:
    """Commas part several names, unless the text is one name in inverted order: Косач, Лариса."""
    items = [item for item in map(clean_part, text.split(",")) if item]
    if len(items) == 2:
        given = items[1].split()
        are_forenames = all(_is_given(word, heading) for word in given) and not is_patronymic(given[0])
        if are_forenames or (likely_inverted and (" " not in items[0] or len(given) == 1)):
            return [text]
    return [text] if len(items) > 1 and split_dates(text)[1] else items


def _is_given(word: str, heading: Name) -> bool:
    is_known = is_forename(word) or is_forename(word, "western") or word in heading.forenames.split()
    return is_known or is_patronymic(word) or only_initials(word)


def _in_place_of(word: str, other: str, heading: Name, tradition: str) -> Name:
    """An unlabelled variant stands for the word before its bracket."""
    forenames = heading.forenames.split()
    if (
        " " not in other
        and word in forenames
        and not is_patronymic(word)
        and script_of(other) == heading.script
    ):
        forenames[forenames.index(word)] = other
        return _variant(f"{heading.entry}, {' '.join(forenames)}", "", heading, tradition)
    return _of_kind("", other, heading, tradition)


def _of_kind(label: str, text: str, heading: Name, tradition: str) -> Name:
    relation = relations_by_label().get(label, "")
    relation = "" if relation == "z" else relation
    text = clean_part(BRACKETS.sub("", text)).strip('«»"“”„')
    words = text.split()
    if not words or "," in text or heading.direct_order or relation in _WHOLE_NAMES:
        return _variant(text, relation, heading, tradition)
    if script_of(text) != heading.script:
        name = _variant(text, relation, heading, tradition)
        return replace(name, direct_order=False) if len(words) == 1 else name
    is_given = len(words) == 1 or (len(words) == 2 and is_patronymic(words[1]) and is_forename(words[0]))
    if is_given and _FORENAME_LABEL.search(label) and not _SURNAME_LABEL.search(label) and relation == "f":
        patronymic = [
            word for word in heading.forenames.split()[1:] if is_patronymic(word) and len(words) == 1
        ]
        text = f"{heading.entry}, {' '.join(words + patronymic)}"
    elif len(words) == 1:
        text = f"{text}, {heading.forenames}"
    return _variant(text, relation, heading, tradition)


def _variant(text: str, relation: str, heading: Name, tradition: str) -> Name:
    name = heading_for(text, tradition if script_of(text) == heading.script else "")
    is_other_language = name.script != heading.script or (
        name.language and heading.language not in ("", name.language)
    )
    return replace(
        name, role="parallel" if is_other_language and not relation else "variant", relation=relation
    )


@cache
def _label() -> re.Pattern[str]:
    labels = sorted(relations_by_label(), key=lambda label: (-len(label), label))
    return re.compile(rf"({'|'.join(map(re.escape, labels))})(?!\w)[.:\s-]*", re.IGNORECASE)
