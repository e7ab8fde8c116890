"""Versions of the matching model."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple

from imena.store.connection import Db, one


class Version(NamedTuple):
    version: int
    trained_at: datetime
    model: str
    adopted: bool


def adopted_model(db: Db) -> str | None:
    """The JSON of the model in use; None while that is the shipped one."""
    row = db.execute("SELECT model FROM model WHERE adopted").fetchone()
    return row[0] if row else None


def versions(db: Db) -> list[Version]:
    return list(
        map(Version._make, db.execute("SELECT version, trained_at, model, adopted FROM model ORDER BY 1"))
    )


def add(db: Db, model: str) -> int:
    query = "INSERT INTO model (version, model) SELECT coalesce(max(version), 0) + 1, %s FROM model RETURNING version"
    return int(one(db, query, [model]))


def adopt(db: Db, version: int) -> None:
    """Version 0 is the shipped model."""
    db.execute("UPDATE model SET adopted = false WHERE adopted")
    db.execute("UPDATE model SET adopted = true WHERE version = %s", [version])


@contextmanager
def trial(db: Db) -> Iterator[None]:
    """Whatever the block writes is taken back, so that the real stages can show what a model would do."""
    with db.transaction(force_rollback=True):
        yield


def persons_in_doubt(db: Db) -> set[frozenset[str]]:
    query = """
        SELECT ma.person_id, mb.person_id
        FROM doubt JOIN membership ma ON ma.key = a JOIN membership mb ON mb.key = b
    """
    return set(map(frozenset, db.execute(query)))


def headings(db: Db, keys: list[int]) -> dict[int, str]:
    """SOURCE:ID and the heading of each record."""
    query = "SELECT key, source || ':' || record_id || ' ' || heading FROM prepared WHERE key = ANY(%s)"
    return dict(db.execute(query, [keys]).fetchall())
