"""Make a UNIMARC record from one row of a name list."""

import re
import unicodedata
from datetime import date, timedelta
from decimal import Decimal

from msgspec.structs import replace

from imena.marc.identifiers import identifier_field, parse_identifier, recognise
from imena.marc.lists_columns import columns_of, says
from imena.marc.name_field import name_fields
from imena.marc.person import Identifier
from imena.marc.received import BrokenRecordError, Fault
from imena.marc.record import Field, Record
from imena.names.brackets import names_in, variants_in
from imena.names.clean import clean, is_initial
from imena.names.dates import check_dates, clean_dates, format_dates
from imena.names.entry import TRADITIONS, recased
from imena.names.forenames import has_surname_ending, is_forename, is_title
from imena.names.languages import language_code, language_of
from imena.names.model import Lifespan, Name, Years
from imena.names.scripts import CYRILLIC, mend_look_alikes, script_of

_LEADER = "00000nx  a2200000   450 "
_GENERAL = "00000000aundy50      {script}0"  # a list says neither when nor in what language it was made
_LONGEST_NAME = 500
_NAME_PARTS = ("name", "surname and forenames", "surname", "forename", "patronymic", "initials")
_WHOLE_NUMBER = re.compile(r"(\d{1,3}(?:[ ,.']\d{3})+|\d+)(?:[.,]0{1,2})?")
_EXPONENT = re.compile(r"\d[.,](\d+)[eE]\+?(\d\d?)")
_DAY_ZERO = date(1899, 12, 30)  # of the numbers under which spreadsheets keep dates
_is_year_header = re.compile(r"year|\bр\b|рік|год|\bг\b", re.IGNORECASE).search
_BETWEEN_IDENTIFIERS = re.compile(r"[;,|\n]|\s+(?=https?:|\(|[A-Za-z]{3,})")


class _Cells:
    """A row's cells by what they hold. A column may repeat, as those of variants do."""

    def __init__(self, header: tuple[str, ...], cells: list[str]) -> None:
        self.columns = columns_of(header)
        self.filled = [
            (column, title, cell)
            for column, title, cell in zip(self.columns, header, cells, strict=False)
            if cell.strip("-–—?. ") and (column in ("name", "surname") or not says(cell, "nothing"))
        ]

    def __getitem__(self, wanted: str) -> str:
        return next((clean(cell) for column, _, cell in self.filled if column == wanted), "")

    def title(self, wanted: str) -> str:
        return next((title for column, title, _ in self.filled if column == wanted), "")


def record_of_row(header: tuple[str, ...], row: list[str], faults: list[Fault]) -> Record:
    """The record has a 001 only when the row has an id."""
    cells = _Cells(header, row)
    names = _names(cells, faults)
    # A column headed Identifier holds either the list's own number, or a number in another file.
    is_own = "id" not in cells.columns and not _identifier(cells["identifier"], "")
    record_id = cells["identifier"] if is_own else cells["id"]
    record_id = re.sub(r"^(\d+)[.,]0$", r"\1", record_id)
    fields = [Field("001", data=record_id)] if record_id else []
    fields.append(Field("100", "  ", [("a", _GENERAL.format(script=names[0].script))]))
    fields += name_fields(names, "und")
    if sex := "a" if says(cells["sex"], "female") else "b" if says(cells["sex"], "male") else "":
        fields.append(Field("120", "  ", [("a", f"{sex}|")]))
    for column, title, cell in cells.filled:
        if column == "identifiers" or column.startswith("scheme:") or (column == "identifier" and not is_own):
            fields += _identifier_fields(cell, column.partition(":")[2], title, faults)
        elif column == "note":
            fields.append(Field("300", "0 ", [("a", clean(cell))]))
        elif column == "biography":
            fields.append(Field("340", "  ", [("a", clean(cell))]))
    fields.append(Field("801", " 1", [("b", "Imena")]))
    return Record(_LEADER, sorted(fields, key=lambda field: field.tag))


def _names(cells: _Cells, faults: list[Fault]) -> list[Name]:
    tradition = cells["tradition"].lower()
    if tradition and tradition not in TRADITIONS:
        faults.append(Fault("unknown-tradition", cells.title("tradition"), tradition))
        tradition = ""
    heading, *variants = _written_names(cells, tradition)
    _note_look_alikes(cells, faults)

    language, is_mistyped = language_code(cells["language"])
    if is_mistyped and not language:  # a language's name is as good as its code in a list
        faults.append(Fault("bad-language-code", cells.title("language"), cells["language"]))
    heading = replace(
        heading,
        additions=(*heading.additions, *filter(None, [cells["addition"]])),
        dates=_dates(cells, faults) or _plain_dates(heading.dates),
        language=language_of(heading.entry + heading.forenames, heading.script, language, heading.language),
    )
    for column, _, cell in cells.filled:
        if column.startswith("variant:"):
            variants += variants_in(cell, heading, column.partition(":")[2], tradition)
        elif column == "parallel":
            variants += [replace(name, role="parallel") for name in variants_in(cell, heading, "variant")]
    return [heading, *variants]


def _written_names(cells: _Cells, tradition: str) -> list[Name]:
    surname = recased(cells["surname"])
    given = (
        " ".join(filter(None, (recased(cells["forename"]), recased(cells["patronymic"]))))
        or cells["initials"]
    )
    if surname and given:
        text = f"{surname}, {given}"
    elif cells["name"] and "forename" not in cells.columns and given:
        text = f"{cells['name']} {given}"
    else:
        text = cells["name"] or _surname_first(cells["surname and forenames"]) or surname or given
    if len(text) > _LONGEST_NAME:
        raise BrokenRecordError(f"the name is longer than {_LONGEST_NAME} characters")
    names = names_in(text, tradition)
    if not names or len(text) == 1 or says(text.split()[0], "total") or text.startswith("# "):
        raise BrokenRecordError(f"{text!r} is not a person's name" if text else "the row has no name")
    if text == surname and "forename" in cells.columns and "(" not in text:
        names[0] = replace(names[0], entry=surname, forenames="", additions=(), direct_order=False)
    return names


def _surname_first(text: str) -> str:
    """The header gives the order of two words that do not show it themselves."""
    words = text.split()
    if len(words) != 2 or "," in text or "(" in text or script_of(text) != CYRILLIC:
        return text
    shows_order = (
        is_forename(words[0]) or is_initial(words[0]) or is_title(words[0]) or has_surname_ending(words[1])
    )
    return text if shows_order else ", ".join(words)


def _note_look_alikes(cells: _Cells, faults: list[Fault]) -> None:
    parts = [part for part in _NAME_PARTS if cells[part]]
    for part, mended in zip(parts, mend_look_alikes(*(cells[part] for part in parts)), strict=True):
        if (
            mended != cells[part] and "(" not in mended
        ):  # a variant in brackets may rightly be in another script
            faults.append(Fault("look-alike-letters", cells.title(part), cells[part], mended))


def _dates(cells: _Cells, faults: list[Fault]) -> str:
    """Only years go into a heading, so 01/02/1900 means the same in every country."""
    numbers = {column: _day_number(cells, column) for column in ("born", "died")}
    are_days = max(numbers.values()) > date.today().year + 100
    born, died = (_year(cells, column, number * are_days, faults) for column, number in numbers.items())
    return format_dates(Lifespan(born, died)) or _plain_dates(clean_dates(_whole_number(cells["dates"])))


def _day_number(cells: _Cells, column: str) -> int:
    """A date that has lost its format is a count of days: 1 August 1913 is 4962."""
    text = _whole_number(cells[column])
    is_number = len(text) <= 5 and text.isdecimal() and not _is_year_header(cells.title(column))
    return int(text) if is_number and int(text) <= (date.today() - _DAY_ZERO).days else 0


def _year(cells: _Cells, column: str, day_number: int, faults: list[Fault]) -> Years | None:
    if day_number:
        day = _DAY_ZERO + timedelta(day_number)
        faults.append(Fault("date-as-number", cells.title(column), cells[column], day.isoformat()))
        return Years(day.year, day.year)
    life, is_sound = check_dates(_whole_number(cells[column]))
    if not is_sound:
        faults.append(Fault("bad-dates", cells.title(column), cells[column]))
    return life.born or life.died or life.active


def _plain_dates(text: str) -> str:
    """Sure years are written one way. Anything else stays in the list's own words."""
    life, is_sound = check_dates(text)
    known = [years for years in (life.born, life.died) if years]
    is_sure = all(years.earliest == years.latest > 0 and not years.doubtful for years in known)
    return format_dates(life) if known and is_sound and is_sure else text


def _whole_number(text: str) -> str:
    """A spreadsheet may save 1814 as 1,814, 1814.0 or 1.814E+03. In 1.21E+08 digits are lost for good."""
    if not text.isascii():
        text = re.sub(r"\d", lambda digit: str(unicodedata.digit(digit[0])), text)
    if (power := _EXPONENT.fullmatch(text)) and len(power[1]) >= int(power[2]):
        text = f"{Decimal(text.replace(',', '.')).normalize():f}"
    number = _WHOLE_NUMBER.fullmatch(text)
    return re.sub(r"\D", "", number[1]) if number else text


def _identifier(text: str, scheme: str) -> Identifier | None:
    if scheme == "isni" and len(text) >= 8:
        text = text.zfill(16)  # a spreadsheet drops leading zeros; the check character shows if that is all
    return parse_identifier(text, scheme or ("wikidata" if text[:1] in ("Q", "q") else "isni"))


def _identifier_fields(cell: str, scheme: str, title: str, faults: list[Fault]) -> list[Field]:
    fields = []
    for text in filter(None, map(clean, _BETWEEN_IDENTIFIERS.split(_whole_number(cell)))):
        if identifier := _identifier(text, scheme):
            fields.append(identifier_field(identifier))
        elif text.startswith(("http://", "https://")) and not recognise(text)[0]:
            fields.append(Field("856", "4 ", [("u", text)]))
        else:
            faults.append(
                Fault("bad-isni" if recognise(text, scheme)[0] == "isni" else "bad-identifier", title, text)
            )
    return fields
