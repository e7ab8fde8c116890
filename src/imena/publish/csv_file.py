"""Write CSV in UTF-8, in which text from records is never a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import IO

from imena.publish.spreadsheet import safe_cell

Rows = Iterable[Sequence[object]]


def write_csv(path: Path, header: Sequence[str], rows: Rows, encoding: str = "utf-8") -> None:
    with path.open("w", encoding=encoding, newline="") as file:
        _write(file, chain([header], rows))


def csv_text(rows: Rows) -> str:
    text = io.StringIO()
    _write(text, rows)
    return text.getvalue()


def _write(file: IO[str], rows: Rows) -> None:
    # Nearly every cell begins with a letter or a digit, and is spared the closer look.
    csv.writer(file).writerows(
        [safe_cell(cell) if isinstance(cell, str) and not cell[:1].isalnum() else cell for cell in row]
        for row in rows
    )
