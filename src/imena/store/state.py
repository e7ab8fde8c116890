"""Small named facts, kept as JSON."""

from typing import Any

from psycopg.types.json import Jsonb

from imena.store.connection import Db, one

UNPUBLISHED = "unpublished"  # true from a run's first change until its publication


def get(db: Db, name: str) -> Any:
    return one(db, "SELECT value FROM state WHERE name = %s", [name])


def put(db: Db, name: str, value: Any) -> None:
    query = "INSERT INTO state VALUES (%s, %s) ON CONFLICT (name) DO UPDATE SET value = excluded.value"
    db.execute(query, [name, Jsonb(value)])


def changed(db: Db, name: str, value: Any) -> bool:
    """Store the value, and say whether it differs from the one before."""
    if get(db, name) == value:
        return False
    put(db, name, value)
    return True
