"""Write CSV in UTF-8, in which text from records is never a formula."""

import csv
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from types import SimpleNamespace

from imena.publish.spreadsheet import safe_cell

Rows = Iterable[Sequence[object]]

_LINES = csv.writer(SimpleNamespace(write=str))  # `writerow` returns what `write` does: the line


def write_csv(path: Path, header: Sequence[str], rows: Rows, encoding: str = "utf-8") -> None:
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file).writerows(map(_guarded, chain([header], rows)))


def csv_text(rows: Rows) -> str:
    return "".join(map(_LINES.writerow, map(_guarded, rows)))


def _guarded(row: Sequence[object]) -> list[object]:
    # Nearly every cell begins with a letter or a digit, and is spared the closer look.
    return [safe_cell(cell) if isinstance(cell, str) and not cell[:1].isalnum() else cell for cell in row]
