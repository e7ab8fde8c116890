"""Read name lists in CSV and XLSX, from partners that have no MARC. Each row becomes a UNIMARC record."""

import hashlib
import logging
from collections import Counter
from collections.abc import Iterator

import msgspec

from imena.errors import ImenaError
from imena.marc.charsets import UTF8
from imena.marc.lists_columns import columns_of, count_known
from imena.marc.lists_record import record_of_row
from imena.marc.lists_table import Table, read_tables
from imena.marc.received import BrokenRecordError, Fault, Item, Received, Rejected
from imena.marc.record import Field, Record

log = logging.getLogger("imena")

_REMARKS = {
    "bad-dates": "dates that cannot be read",
    "date-as-number": "numbers read as a spreadsheet's count of days",
    "bad-isni": "ISNIs that are not valid",
    "bad-identifier": "identifiers that are not valid",
    "unknown-tradition": "unknown traditions",
}


class _Row(msgspec.Struct, omit_defaults=True):
    """What is stored of a row: all that it takes to read it again."""

    header: tuple[str, ...]
    cells: list[str]
    made_id: str = ""


def read_list(data: bytes, name: str, encoding: str = "") -> Iterator[Item]:
    made_ids: Counter[str] = Counter()
    position = 0
    has_table = False
    doubts: dict[str, list[str]] = {}
    for table in read_tables(data, name, encoding, count_known):
        has_table = True
        _warn_of_unread_columns(table, name)
        for line, cells in table.rows:
            if cells != table.header:  # a printed list repeats it on each page
                position += 1
                where = f"sheet {table.sheet}, row {line}" if table.sheet else f"line {line}"
                item = _receive(_Row(tuple(table.header), cells), position, where, made_ids)
                for fault in item.faults if isinstance(item, Received) else ():
                    if fault.code in _REMARKS:
                        doubts.setdefault(fault.code, []).append(f"{where}, {fault.place}: {fault.value}")
                yield item
    for code, places in doubts.items():
        log.warning("%s: %s: %s; the first is in %s", name, _REMARKS[code], len(places), places[0])
    if has_table and not position:
        log.warning("%s: there are no rows below the header", name)
    if not has_table:
        raise ImenaError(
            f"{name}: this is not a file of MARC records, and not a name list with a header that is known. "
            "If it is a name list, head its column of names with Name, ПІБ or ФИО, "
            "or its separate columns with Surname and Forename"
        )


def parse_row(raw: bytes, encoding: str = UTF8) -> Record:
    """Read a stored row again. It is stored as UTF-8, whatever its file was in."""
    try:
        row = msgspec.json.decode(raw.decode(encoding), type=_Row)
        record = record_of_row(row.header, row.cells, [])
    except (ValueError, msgspec.DecodeError, BrokenRecordError) as error:
        raise ImenaError(f"a stored row of a name list cannot be read again: {error}") from None
    if row.made_id:
        record.fields.insert(0, Field("001", data=row.made_id))
    return record


def _receive(row: _Row, position: int, where: str, made_ids: Counter[str]) -> Item:
    faults: list[Fault] = []
    try:
        if any(row.cells[len(row.header) :]):
            raise BrokenRecordError(
                "the row has more cells than the header; put quotation marks around a cell that holds the separator"
            )
        record = record_of_row(row.header, row.cells, faults)
    except BrokenRecordError as error:
        ids = (
            cell for column, cell in zip(columns_of(row.header), row.cells, strict=False) if column == "id"
        )
        return Rejected(msgspec.json.encode(row), position, f"{where}: {error}", next(ids, ""))
    if not record.control("001"):
        row.made_id = _made_id(record, made_ids)
        record.fields.insert(0, Field("001", data=row.made_id))
    raw, record_id = msgspec.json.encode(row), record.control("001")
    return Received(raw, "list", UTF8, record, "unimarc", "person", record_id, position, faults=tuple(faults))


def _made_id(record: Record, made_ids: Counter[str]) -> str:
    """From the heading alone, so that sorting the list or adding a variant does not make a new record."""
    heading = "|".join(value for field in record.tagged("200") for value in field.values("abcdfg"))
    made = f"auto-{hashlib.sha256(heading.encode()).hexdigest()[:12]}"
    made_ids[made] += 1
    return made if made_ids[made] == 1 else f"{made}~{made_ids[made]}"


def _warn_of_unread_columns(table: Table, name: str) -> None:
    columns = columns_of(tuple(table.header))
    if unread := [title for title, column in zip(table.header, columns, strict=True) if title and not column]:
        log.warning("%s: these columns are not known, and were not read: %s", name, ", ".join(unread))
