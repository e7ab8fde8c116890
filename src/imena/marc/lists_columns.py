"""What each column of a name list holds, by its header."""

import re
from functools import cache, lru_cache
from pathlib import Path

from imena.marc.identifiers import scheme_named
from imena.names.clean import clean
from imena.names.scripts import mend_look_alikes
from imena.names.variants import relations_by_label
from imena.names.wordlists import grouped

_NAME_COLUMNS = frozenset({"name", "surname and forenames", "name or part", "surname", "forename"})
_CELL_WORDS = frozenset({"female", "male", "nothing", "total"})
_REMARK = re.compile(r"\(.*\)|\s\d+$")  # Dates (life), Variant 2
_SCHEME_HEADER = re.compile(r"(?:код|номер)?([a-z]+?)(?:id|qid|number|url|uri|код|номер)?")


@lru_cache(maxsize=64)
def columns_of(header: tuple[str, ...]) -> tuple[str, ...]:
    """For each header: a group of data/list-columns.tsv, "scheme:NAME", "variant:LABEL", or nothing."""
    columns = [_column(title) for title in header]
    part = "forename" if "surname" in columns else "surname" if "forename" in columns else "name"
    if part in columns:
        part = "name"
    return tuple(part if column == "name or part" else column for column in columns)


def count_known(row: list[str]) -> int:
    """How many cells are known headers; 0 unless one of them is a name's."""
    columns = [_column(cell) for cell in row]
    return sum(map(bool, columns)) if _NAME_COLUMNS.intersection(columns) else 0


def says(cell: str, meaning: str) -> bool:
    return cell.lower().rstrip(".:") in _words()[meaning]


def _column(title: str) -> str:
    if len(title) > 100:
        return ""
    title = clean(title)
    for key in filter(None, (_key(title), _key(_REMARK.sub("", title)))):
        if column := _columns_by_key().get(key):
            return column
        if (named := _SCHEME_HEADER.fullmatch(key)) and (
            scheme := scheme_named(key) or scheme_named(named[1])
        ):
            return f"scheme:{scheme}"
    return ""


def _key(title: str) -> str:
    [title] = mend_look_alikes(title)
    return re.sub(r"[\W_]", "", title.lower().replace("ё", "е")) or title.strip()


@cache
def _words() -> dict[str, frozenset[str]]:
    return grouped(Path(__file__).parent / "data" / "list-columns.tsv")


@cache
def _columns_by_key() -> dict[str, str]:
    columns = {_key(label): f"variant:{label}" for label in sorted(relations_by_label())}
    for column, titles in _words().items():
        if column not in _CELL_WORDS:
            columns.update({_key(title): column for title in titles})
    return columns
