"""The review queue as a spreadsheet, and the answers read back."""

from collections.abc import Iterator
from pathlib import Path

from imena.errors import ImenaError
from imena.files import replacing
from imena.marc.lists_table import read_tables
from imena.pipeline.decisions import apply_decisions, record_judgement
from imena.publish.csv_file import write_csv
from imena.publish.spreadsheet import Sheet, write_xlsx
from imena.store import doubts, records
from imena.store.connection import Store
from imena.store.judgements import Verdict

_RECORDS = ("source_a", "record_a", "source_b", "record_b")
_WIDTHS = {
    "answer": 10,
    "heading_a": 45,
    "heading_b": 45,
    "probability": 11,
    "reason": 50,
    "comment": 30,
    **dict.fromkeys(_RECORDS, 14),
}
_VERDICTS: dict[str, Verdict | None] = {
    **dict.fromkeys(("same", "s", "yes", "y", "так", "да", "та сама", "одна"), "same"),
    **dict.fromkeys(("different", "d", "no", "n", "ні", "нет", "різні", "разные"), "different"),
    **dict.fromkeys(("", "skip", "?"), None),
}


def write_queue(store: Store, path: Path, limit: int | None = None) -> int:
    with store.snapshot() as db:
        pairs = list(doubts.queue(db))[:limit]
    cells = (pair._asdict() for pair in pairs)
    rows = ([each.get(column, "") for column in _WIDTHS] for each in cells)
    if path.suffix.lower() == ".xlsx":
        write_xlsx(path, [Sheet("Doubtful pairs", list(_WIDTHS), rows, list(_WIDTHS.values()))])
    else:
        with replacing(path) as scratch:
            write_csv(scratch, list(_WIDTHS), rows, "utf-8-sig")  # Excel needs the mark to show Cyrillic
    return len(pairs)


def read_answers(store: Store, path: Path, by: str) -> tuple[int, bool]:
    """Record all the answers or none. Returns how many there were, and whether they have taken effect."""
    count = 0
    with store.transaction() as db:
        for line, row in _rows(path):
            try:
                if verdict := _verdict(row.get("answer", "")):
                    a, b = (
                        records.find(db, row.get(f"source_{side}", ""), row.get(f"record_{side}", ""))
                        for side in "ab"
                    )
                    record_judgement(db, verdict, [(a, b)], by=by, reason=row.get("comment", ""))
                    count += 1
            except ImenaError as error:
                raise ImenaError(f"{path}, row {line}: {error}\nNo answer was recorded.") from error
    return count, not count or apply_decisions(store)


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    needed = ("answer", *_RECORDS)

    def is_header(cells: list[str]) -> int:
        return set(needed) <= set(map(str.lower, cells))

    found = False
    for table in read_tables(path.read_bytes(), str(path), "", is_header):
        found = True
        for line, cells in table.rows:
            yield line, dict(zip(map(str.lower, table.header), cells, strict=False))
    if not found:
        raise ImenaError(
            f"{path}: no row has the headers {', '.join(needed)}, as `imena review export` writes."
        )


def _verdict(answer: str) -> Verdict | None:
    if answer.lower() not in _VERDICTS:
        raise ImenaError(f'"{answer}" is not an answer. Write same or different, or leave the cell empty.')
    return _VERDICTS[answer.lower()]
