"""Write tables for spreadsheets, in which text from records stays text and is never a formula."""

import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from imena.files import replacing

_FORMULA_START = re.compile(r"\s*[=+@-]|[\t\r]")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_needs_no_care = re.compile(r"[^\W_][^\x00-\x1f&<>_\ud800-\uffff]{0,999}(?<! )").fullmatch
_LONGEST_CELL, _LONGEST_LINK, _MOST_ROWS = 32_767, 255, 1_048_575  # Excel's limits; one row is the header

_OOXML = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_OOXML}/spreadsheetml/2006/main"'
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_RELATION = f"{_OOXML}/officeDocument/2006/relationships"
# Cell styles: 0 plain, 1 header, 2 link, 3 text that stays text even when it is edited.
_STYLES = (
    f'<styleSheet {_MAIN}><fonts count="3"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font>'
    '<font><u/><sz val="11"/><color rgb="FF0563C1"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="4"><xf/><xf fontId="1" applyFont="1"/><xf fontId="2" applyFont="1"/>'
    '<xf quotePrefix="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)
_MOST_LINKS = 65_530


class Link(NamedTuple):
    """A cell that shows an address and opens it."""

    url: str


Cell = str | int | float | Link | None


class Sheet(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    widths: Sequence[int] = ()  # in characters


def safe_cell(text: str) -> str:
    """Text for a CSV cell: an apostrophe goes before anything that a spreadsheet would take for a formula."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def write_xlsx(path: Path, sheets: Iterable[Sheet]) -> None:
    """Write a workbook whole or not at all. Rows past Excel's limit go on to a further sheet.

    The XML is written directly: XlsxWriter and openpyxl take ten times as long over a million rows.
    """
    names: list[str] = []
    with (
        replacing(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for sheet in sheets:
            for number, rows in enumerate(_pages(iter(sheet.rows)), 1):
                names.append(sheet.name if number == 1 else f"{sheet.name} {number}")
                _write_sheet(book, len(names), sheet, rows)
        for name, text in _package(names).items():
            _write(book, name, [text])


def _pages(rows: Iterator[Sequence[Cell]]) -> Iterator[Iterator[Sequence[Cell]]]:
    yield islice(rows, _MOST_ROWS)
    for first in rows:
        yield chain([first], islice(rows, _MOST_ROWS - 1))


def _write(book: zipfile.ZipFile, name: str, pieces: Iterable[str]) -> None:
    # Opened by name, a member gets a fixed date, so the same table gives the same bytes.
    with book.open(name, "w") as member:
        member.write(b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n')
        remaining = iter(pieces)
        while batch := "".join(islice(remaining, 2000)):
            member.write(batch.encode())


def _write_sheet(book: zipfile.ZipFile, number: int, sheet: Sheet, rows: Iterable[Sequence[Cell]]) -> None:
    links: dict[str, str] = {}
    _write(book, f"xl/worksheets/sheet{number}.xml", _sheet_xml(sheet, rows, links))
    if links:
        targets = [("hyperlink", url) for url in links.values()]
        _write(book, f"xl/worksheets/_rels/sheet{number}.xml.rels", [_relations(targets)])


def _sheet_xml(sheet: Sheet, rows: Iterable[Sequence[Cell]], links: dict[str, str]) -> Iterator[str]:
    """The sheet in pieces; `links` is filled with the address that each linking cell opens."""
    yield (
        f'<worksheet {_MAIN} xmlns:r="{_RELATION}"><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView></sheetViews>'
    )
    if sheet.widths:
        columns = (
            f'<col min="{n}" max="{n}" width="{w}" customWidth="1"/>' for n, w in enumerate(sheet.widths, 1)
        )
        yield f"<cols>{''.join(columns)}</cols>"
    yield f'<sheetData><row r="1">{"".join(_text(title, 1) for title in sheet.header)}</row>'
    line = 1
    for line, row in enumerate(rows, 2):
        cells = []
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                cells.append(_plain_text(cell))
            elif isinstance(cell, Link):
                opens = len(links) < _MOST_LINKS and len(cell.url) <= _LONGEST_LINK
                if opens:
                    links[f"{_column(column)}{line}"] = cell.url
                cells.append(_text(cell.url, 2 if opens else 3))
            else:
                cells.append("<c/>" if cell is None else f"<c><v>{cell}</v></c>")
        yield f'<row r="{line}">{"".join(cells)}</row>'
    yield f'</sheetData><autoFilter ref="A1:{_column(len(sheet.header) - 1)}{line}"/>'
    if links:
        anchors = (f'<hyperlink ref="{cell}" r:id="rId{n}"/>' for n, cell in enumerate(links, 1))
        yield f"<hyperlinks>{''.join(anchors)}</hyperlinks>"
    yield "</worksheet>"


@lru_cache(maxsize=4096)
def _plain_text(text: str) -> str:
    if _needs_no_care(text):
        return f'<c t="inlineStr"><is><t>{text}</t></is></c>'
    return _text(text, 3 if _FORMULA_START.match(text) else 0) if text else "<c/>"


def _text(text: str, style: int) -> str:
    return f'<c t="inlineStr" s="{style}"><is><t xml:space="preserve">{_escaped(text[:_LONGEST_CELL])}</t></is></c>'


def _escaped(text: str) -> str:
    if "_" in text or not text.isprintable():
        text = _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")


def _column(index: int) -> str:
    return (_column(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _relations(targets: list[tuple[str, str]]) -> str:
    relations = (
        f'<Relationship Id="rId{n}" Type="{_RELATION}/{kind}" Target="{_escaped(target)}"'
        + (' TargetMode="External"/>' if kind == "hyperlink" else "/>")
        for n, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_OOXML}/package/2006/relationships">{"".join(relations)}</Relationships>'


def _package(names: list[str]) -> dict[str, str]:
    """The small files that make a zip of sheets a workbook."""
    files = [f"worksheets/sheet{n}.xml" for n in range(1, len(names) + 1)]
    sheets = "".join(
        f'<sheet name="{_escaped(name)}" sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(names, 1)
    )
    types = [
        ("workbook.xml", "sheet.main"),
        ("styles.xml", "styles"),
        *((file, "worksheet") for file in files),
    ]
    overrides = "".join(
        f'<Override PartName="/xl/{file}" ContentType="{_TYPE}.{kind}+xml"/>' for file, kind in types
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_OOXML}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>',
        "_rels/.rels": _relations([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATION}"><sheets>{sheets}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _relations(
            [*(("worksheet", file) for file in files), ("styles", "styles.xml")]
        ),
        "xl/styles.xml": _STYLES,
    }
