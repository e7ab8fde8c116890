"""The review queue."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from imena.store.bulk import copy_in, copy_out, key_array
from imena.store.connection import Db, one

_COLUMNS = {"a": "bigint", "b": "bigint", "probability": "float8", "usefulness": "float8", "reason": "text"}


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


def replace(db: Db, keys: Iterable[int], doubts: Iterable[tuple[int, int, float, float, str]]) -> None:
    db.execute("DELETE FROM doubt WHERE a = ANY(%s::bigint[])", [key_array(keys)])
    copy_in(db, "doubt", _COLUMNS, doubts)


def count(db: Db) -> int:
    return int(one(db, "SELECT count(*) FROM doubt"))


def queue(db: Db) -> Iterator[Pair]:
    """Most useful first."""
    query = """
        SELECT pa.source, pa.record_id, pb.source, pb.record_id, probability,
               pa.heading, pb.heading, ma.person_id, mb.person_id, reason
        FROM doubt JOIN prepared pa ON pa.key = a JOIN prepared pb ON pb.key = b
        JOIN membership ma ON ma.key = a JOIN membership mb ON mb.key = b
        ORDER BY usefulness DESC, 1, 2, 3, 4
    """
    return map(Pair._make, copy_out(db, query, ["text"] * 4 + ["float8"] + ["text"] * 5))
