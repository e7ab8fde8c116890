"""The review queue."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from imena.store.bulk import copy_in, key_array, stream
from imena.store.connection import Db, one

_COLUMNS = {
    **{"a": "bigint", "b": "bigint", "probability": "float8", "usefulness": "float8", "reason": "text"},
    **{f"{what}_{side}": "text" for side in "ab" for what in ("source", "record", "heading")},
}

Row = tuple[int, int, float, float, str, str, str, str, str, str, str]


class Pair(NamedTuple):
    source_a: str
    record_a: str
    source_b: str
    record_b: str
    probability: float
    heading_a: str
    heading_b: str
    person_a: str
    person_b: str
    reason: str


def exist(db: Db) -> bool:
    return bool(one(db, "SELECT EXISTS (SELECT FROM doubt)"))


def within(db: Db, keys: Iterable[int]) -> list[Row]:
    """The doubts of whole components."""
    query = f"SELECT {', '.join(_COLUMNS)} FROM doubt WHERE a = ANY(%s::bigint[])"
    return db.execute(query, [key_array(keys)], binary=True).fetchall()


def replace(db: Db, old: Sequence[Row], new: Iterable[Row]) -> None:
    if old:
        query = """
            DELETE FROM doubt WHERE a = ANY(%(a)s::bigint[])
            AND (a, b) IN (SELECT * FROM unnest(%(a)s::bigint[], %(b)s::bigint[]))
        """
        db.execute(query, {"a": key_array(row[0] for row in old), "b": key_array(row[1] for row in old)})
    copy_in(db, "doubt", _COLUMNS, new)


def count(db: Db) -> int:
    return int(one(db, "SELECT count(*) FROM doubt"))


def queue(db: Db) -> Iterator[Pair]:
    """Most useful first."""
    query = """
        SELECT source_a, record_a, source_b, record_b, round(probability * 1e4) / 1e4,
               heading_a, heading_b, ma.person_id, mb.person_id, reason
        FROM doubt JOIN membership ma ON ma.key = a JOIN membership mb ON mb.key = b
        ORDER BY usefulness DESC, 1, 2, 3, 4
    """
    return map(Pair._make, stream(db, query))
