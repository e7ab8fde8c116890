"""Find the table in a CSV or XLSX file, however it was saved."""

import csv
import io
import logging
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date
from itertools import islice
from typing import NamedTuple

from imena.errors import ImenaError
from imena.marc.charsets import UTF8, decode_text, label

log = logging.getLogger("imena")

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 50  # rows that are not empty
_MOST_ROWS = 1_048_576  # of a worksheet, as in Excel
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*$', re.IGNORECASE)
_GUARDED = re.compile(r"""'(?=\s*[=+@-]|\d+X?$)(.*)|="(.*)\"""", re.DOTALL)

Row = tuple[int, list[str]]  # its line in the file, and its cells
Recognise = Callable[[list[str]], int]


class Table(NamedTuple):
    sheet: str  # empty for a CSV file
    header: list[str]
    rows: Iterator[Row]  # those below the header that are not empty


def read_tables(data: bytes, name: str, encoding: str, recognise: Recognise) -> Iterator[Table]:
    """The table of a CSV file, or of each sheet that has one.

    `recognise` says how many of a row's cells are known headers, and 0 for a row that cannot be the header.
    """
    if data.startswith(b"PK\x03\x04"):
        yield from _workbook_tables(data, name, recognise)
        return
    text, used = decode_text(data, name, encoding)
    lines = io.StringIO(text, newline="").readlines()
    declared = _SEPARATOR_LINE.match(lines[0]) if lines else None
    separators = declared[1] if declared and declared[1] != '"' else _SEPARATORS
    # The right separator is the one with which most headers are known.
    separator = max(separators, key=lambda each: _best_header(_csv_rows(lines, each), recognise)[0])
    score, line, header = _best_header(_csv_rows(lines, separator), recognise)
    if not score:
        return
    if used != UTF8:
        log.warning("%s: read as %s", name, label(used))
    if len(header) == 1:
        separator = "\x1f"  # a lone column needs no quotes around Шевченко, Тарас
    yield Table("", header, _csv_rows(lines, separator, line))


def _best_header(rows: Iterator[Row], recognise: Recognise) -> tuple[int, int, list[str]]:
    """A title above the table may be a word that is also a header, so the first fit is not enough."""
    scored = ((recognise(cells), line, cells) for line, cells in islice(rows, _HEADER_WITHIN))
    return max(scored, key=lambda candidate: candidate[0], default=(0, 0, []))


def _csv_rows(lines: list[str], separator: str, start: int = 0) -> Iterator[Row]:
    while start < len(lines):
        remaining = (lines[number] for number in range(start, len(lines)))
        reader = csv.reader(remaining, delimiter=separator, skipinitialspace=True, strict=True)
        done = 0
        try:
            for cells in reader:
                if any(texts := [_text(cell) for cell in cells]):
                    yield start + done + 1, texts
                done = reader.line_num
            return
        except csv.Error:
            # A stray quotation mark must not swallow the rows below it: take its own line as it stands.
            start += done + 1
            yield start, [_text(cell.strip().strip('"')) for cell in lines[start - 1].split(separator)]


def _text(cell: object) -> str:
    if isinstance(cell, date):
        return f"{cell.year:04}-{cell.month:02}-{cell.day:02}"
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = "" if cell is None else str(cell).strip()
    # What keeps a spreadsheet from reading a cell as a formula or a number is not part of its text.
    guarded = _GUARDED.fullmatch(text)
    return (guarded[1] or guarded[2] or "") if guarded else text


def _workbook_tables(data: bytes, name: str, recognise: Recognise) -> Iterator[Table]:
    unread = []
    sheets = _sheets(data, name)
    for title, rows in sheets.items():
        score, header_line, header = _best_header(iter(rows), recognise)
        if score:
            yield Table(title, header, iter([row for row in rows if row[0] > header_line]))
        elif rows:
            unread.append(title)
    if 0 < len(unread) < len(sheets):
        log.warning(
            "%s: no header was recognised in these sheets, which were not read: %s", name, ", ".join(unread)
        )


def _sheets(data: bytes, name: str) -> dict[str, list[Row]]:
    import openpyxl

    sheets = {}
    try:
        _refuse_entities(data)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
            workbook = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()  # the size that a file declares may be false
                rows = enumerate(islice(sheet.iter_rows(values_only=True), _MOST_ROWS), 1)
                texts = ((line, [_text(cell) for cell in cells]) for line, cells in rows)
                sheets[sheet.title] = [row for row in texts if any(row[1])]
    except Exception as error:  # openpyxl raises whatever its zip, XML and type checks do
        raise ImenaError(f"{name}: this XLSX file cannot be read: {error}") from None
    return sheets


def _refuse_entities(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.namelist():
            if not member.startswith("xl/media/") and b"<!ENTITY" in archive.read(member).replace(b"\0", b""):
                raise ImenaError(f"{member} declares XML entities, which are never resolved")
