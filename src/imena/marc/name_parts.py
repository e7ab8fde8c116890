"""Put the parts of a name field where they belong, noting each one that was elsewhere."""

import re
from functools import lru_cache

from msgspec import Struct

from imena.marc.received import Fault
from imena.marc.record import Field
from imena.names.clean import clean_part, is_initial, only_initials, space_initials
from imena.names.dates import check_dates, clean_dates
from imena.names.forenames import is_epithet, is_forename, is_patronymic, is_title, without_titles
from imena.names.scripts import CYRILLIC, roman_numeral, script_of
from imena.names.written import split_dates

_is_tangled = re.compile(r"[\d,،()\[\]]").search
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]?")
_COMMA = re.compile(r"\s*[,،]\s*")
_NUMERALS = "I II III IV V VI VII VIII IX X XI XII XIII XIV XV XVI XVII XVIII XIX XX".split()  # noqa: SIM905


class NameParts(Struct, gc=False):
    entry: str = ""  # $a
    rest: str = ""  # $b
    full: str = ""  # $g
    numeration: str = ""  # $d
    dates: str = ""  # $f
    additions: tuple[str, ...] = ()  # $c
    relation: str = ""  # $5
    script: str = ""  # $7
    language: str = ""  # $8

    def __str__(self) -> str:
        subfields = [("a", self.entry), ("b", self.rest), ("g", self.full), ("d", self.numeration)]
        subfields += [*(("c", addition) for addition in self.additions), ("f", self.dates)]
        return "".join(f"${code}{value}" for code, value in subfields if value)


def read_parts(field: Field, faults: list[Fault]) -> NameParts:
    parts = NameParts()
    for code, value in field.subfields:
        if code == "a":
            parts.entry = parts.entry or clean_part(value)
        elif code == "b":
            parts.rest = f"{parts.rest} {clean_part(value)}" if parts.rest else clean_part(value)
        elif code == "g":
            parts.full = parts.full or clean_part(clean_part(value).strip("()"))
        elif code == "f":
            parts.dates = parts.dates or clean_dates(value)
        elif code == "c":
            parts.additions += _addition(value)
        elif code == "d":
            parts.numeration = parts.numeration or clean_part(value)
        elif code == "5":
            parts.relation = parts.relation or value.rstrip(" |#")
        elif code == "7":
            parts.script = value.strip()
        elif code == "8":
            parts.language = value.strip()

    is_direct = field.indicators[1:] == "0"
    if "،" in parts.entry and not parts.rest and not is_direct:
        # No fault: this is MARC21's comma after the surname, in Arabic script.
        parts.entry, parts.rest = map(clean_part, parts.entry.split("،", 1))
    is_plain = not (is_direct or parts.numeration or parts.additions) and parts.dates[:1] in "0123456789"
    moved = not is_plain and _move_dates_and_numerals(parts, is_direct)
    if _is_tangled(parts.entry + parts.rest + parts.full):
        moved |= _untangle(parts, is_direct)
    if " " in parts.entry and not parts.rest and not parts.full:
        moved |= _split_unpunctuated(parts, is_direct)
    if moved:
        faults.append(Fault("wrong-subfield", field.tag, written(field), str(parts)))
    if parts.rest and not _is_tidy(parts.rest):
        parts.rest = _tidied(parts.rest, f"{field.tag}$b", parts, faults)
    if parts.full and not _is_tidy(parts.full):
        parts.full = _tidied(parts.full, f"{field.tag}$g", parts, faults)
    return parts


def written(field: Field) -> str:
    """The name's subfields as a cataloguer sees them."""
    return "".join(f"${code}{value}" for code, value in field.subfields if code in "abcdfg")


def _addition(text: str) -> tuple[str, ...]:
    text = clean_part(text)
    if text[:1] in "(<" and text[-1:] in ")>" and "(" not in text[1:]:
        text = clean_part(text[1:-1])
    return (text,) if text else ()


def _move_dates_and_numerals(parts: NameParts, is_direct: bool) -> bool:
    """MARC21 has dates in $d and numerals in $b, and cataloguers who know both formats mix them."""
    moved = False
    if parts.dates and not parts.dates[0].isdigit() and not re.search(r"\d", parts.dates):
        if roman_numeral(parts.dates) and not parts.numeration:
            parts.numeration, parts.dates, moved = parts.dates, "", True
        elif not check_dates(parts.dates)[1]:
            parts.additions, parts.dates, moved = (*parts.additions, parts.dates), "", True
    if is_direct and parts.rest and not parts.numeration and _numeral(parts.rest) and "." not in parts.rest:
        parts.numeration, parts.rest, moved = parts.rest, "", True
    if parts.numeration:
        if numeral := _numeral(parts.numeration):
            parts.numeration = numeral
        elif re.search(r"\d{3}", parts.numeration):
            parts.dates, parts.numeration, moved = parts.dates or clean_dates(parts.numeration), "", True
    if parts.additions and not parts.dates:
        for addition in parts.additions:
            words, dates = split_dates(addition)
            if dates and not words:
                parts.additions = tuple(other for other in parts.additions if other != addition)
                parts.dates, moved = dates, True
                break
    return moved


def _numeral(text: str) -> str:
    number = text.rstrip(".")
    if number.isdecimal() and len(number) <= 2 and 0 < int(number) <= len(_NUMERALS):
        return _NUMERALS[int(number) - 1]
    return roman_numeral(text)


def _untangle(parts: NameParts, is_direct: bool) -> bool:
    """Take dates, brackets and whatever follows a comma out of $a, $b and $g."""
    before = str(parts)
    entry, rest, full = (_without_dates(text, parts) for text in (parts.entry, parts.rest, parts.full))
    if not rest and len(pieces := _COMMA.split(entry, maxsplit=1)) == 2 and "(" not in pieces[0]:
        entry, rest = pieces
        if is_direct and is_epithet(rest):
            parts.additions, rest = (rest, *parts.additions), ""
    if (bracketed := _BRACKETS.search(rest)) and not full and "." in rest[: bracketed.start()]:
        full, rest = bracketed[1], _BRACKETS.sub("", rest, count=1)
    parts.entry, rest, parts.full = (_without_brackets(text, parts) for text in (entry, rest, full))
    parts.rest, *others = _COMMA.split(rest)
    for other in filter(None, others):
        if is_initial(other) or (other.islower() and len(other) <= 3 and not is_title(other, "after")):
            parts.rest += f" {other}"  # a further initial, or a particle
        else:
            parts.additions += (other,)
    return str(parts) != before


def _without_dates(text: str, parts: NameParts) -> str:
    words, dates = split_dates(text)
    if not dates or (not words and text is parts.entry):
        return text
    parts.dates = parts.dates or dates
    return words


def _without_brackets(text: str, parts: NameParts) -> str:
    outside = clean_part(_BRACKETS.sub("", text).replace(")", "").replace("]", ""))
    if not outside:
        return clean_part(text.strip("()[]"))
    parts.additions += tuple(filter(None, map(clean_part, _BRACKETS.findall(text))))
    return outside


def _split_unpunctuated(parts: NameParts, is_direct: bool) -> bool:
    """A whole name in $a: Шевченко Т. Г., Шевченко Тарас Григорович or Петро I."""
    first, *others = space_initials(parts.entry).split()
    rest = " ".join(others)
    numeral = roman_numeral(rest) if is_direct and "." not in rest and not parts.numeration else ""
    if numeral not in ("", "X", "L"):  # those letters may be part of the name, as in Malcolm X
        parts.entry, parts.numeration = first, numeral
        return True
    if is_initial(first) or (is_direct and script_of(first) != CYRILLIC):
        return False
    has_patronymic = len(others) == 2 and is_patronymic(others[1]) and not is_patronymic(others[0])
    if ("." in rest and only_initials(rest)) or (has_patronymic and not is_forename(first)):
        parts.entry, parts.rest = first, rest
        return True
    return False


@lru_cache(maxsize=1 << 16)
def _is_tidy(forenames: str) -> bool:
    return without_titles(space_initials(forenames)) == (forenames, ())


def _tidied(forenames: str, place: str, parts: NameParts, faults: list[Fault]) -> str:
    spaced = space_initials(forenames)
    if spaced != forenames:
        faults.append(Fault("initials-spacing", place, forenames, spaced))
    bare, titles = without_titles(spaced)
    if titles:
        parts.additions += tuple(title for title in titles if title not in parts.additions)
        faults.append(Fault("title-in-forenames", place, forenames, f"{bare} $c{' $c'.join(titles)}".strip()))
    return bare
