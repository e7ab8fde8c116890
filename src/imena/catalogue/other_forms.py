"""Whose name it is in 790 (another form) and in 454 (the author of the original)."""

import re
from collections import defaultdict

from rapidfuzz import fuzz

from imena.catalogue import wording
from imena.catalogue.book import embedded
from imena.marc.name_field import read_name
from imena.marc.record import Field, Record
from imena.names.entry import heading_for
from imena.names.model import Name

# Out of 100. A translator spells by sound (Maugham, Моэм), so a sole author needs only a faint likeness.
_LIKENESS_OF_SOLE_AUTHOR = 35
_LIKENESS_AMONG_SEVERAL = 55
_LINK = re.compile(r"[a-z]?(\d\d)(\d{3})?")
_BETWEEN_NAMES = re.compile(r"[;&]| (?:and|und|et|y|i|и|і|та) ")
_BY = re.compile(r"^\W*(?:by|von|par|de|di|przez)\b", re.IGNORECASE)
_MOST_WORDS_IN_NAME = 5


def variant_fields(record: Record, fields: list[Field]) -> dict[int, list[Field]]:
    """The 790s of each name field, by its place."""
    found = defaultdict(list)
    for variant in record.tagged("790"):
        places = _linked_places(variant, fields)
        if len(places) == 1:
            found[places[0]].append(variant)
    return found


def _linked_places(variant: Field, fields: list[Field]) -> list[int]:
    """$6 holds a number that both fields share, then the tag of the other field."""
    link = _LINK.match(variant.first("6"))
    if link is None:
        number = variant.first("3")
        same = [place for place, field in enumerate(fields) if number and field.first("3") == number]
        return same[:1] or list(range(len(fields)))
    tagged = [place for place, field in enumerate(fields) if link[2] in (None, field.tag)]
    numbered = [
        place
        for place in tagged
        if any((own := _LINK.match(text)) and own[1] == link[1] for text in fields[place].values("6"))
    ]
    # A record has one 700, so there the tag is enough when the number was mistyped.
    return numbered or (tagged if link[2] == "700" else [])


def original_names(record: Record, fields: list[Field], names: list[Name]) -> dict[int, list[Name]]:
    """The names in 454, each by the place of the author whom it resembles most."""
    originals = list(dict.fromkeys(name for link in record.tagged("454") for name in _names_in(link)))
    authors = [place for place, field in enumerate(fields) if field.tag in ("700", "701")]
    found = defaultdict(list)
    for original in originals if authors else ():
        *others, (likeness, place) = sorted((_likeness(original, names[place]), place) for place in authors)
        is_sole = len(authors) == len(originals) == 1
        is_clear = not others or others[-1][0] < likeness
        if is_clear and likeness >= (_LIKENESS_OF_SOLE_AUTHOR if is_sole else _LIKENESS_AMONG_SEVERAL):
            found[place].append(original)
    return found


def _names_in(link: Field) -> list[Name]:
    inner = embedded(link)
    if headings := [field for field in inner if field.tag in ("700", "701")]:
        return [name for field in headings if (name := read_name(field, "outside")).entry]
    if not inner and link.first("a"):
        # Cataloguers also put the title here, and its words are not all capitalised.
        written = link.values("a")
    else:
        statements = [
            text for field in inner or [link] if field.tag in ("200", "454") for text in field.values("f")
        ]
        written = [piece for text in statements for piece in _BETWEEN_NAMES.split(_BY.sub("", text))]
        written = [name for piece in written for name in _split_at_commas(piece)]
    return [heading_for(text.strip(" []/")) for text in written if _is_name(text)]


def _split_at_commas(text: str) -> list[str]:
    """ "Jean Dupont, Anne Roy" are two persons, and "Dupont, Jean" is one."""
    pieces = text.split(",")
    return pieces if all(len(piece.split()) > 1 for piece in pieces) else [text]


def _is_name(text: str) -> bool:
    words = [word for word in wording.words(text) if not word.isdecimal()]
    return 0 < len(words) <= _MOST_WORDS_IN_NAME and all(
        len(word) <= 3 or not word.islower() for word in words
    )


def _likeness(one: Name, other: Name) -> float:
    surnames = fuzz.ratio(wording.key(one.entry), wording.key(other.entry))
    wholes = fuzz.ratio(wording.key(one.entry + one.forenames), wording.key(other.entry + other.forenames))
    return max(surnames, (surnames + wholes) / 2)
