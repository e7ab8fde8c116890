"""Each stage's list of records still to work on."""

from collections.abc import Iterable
from typing import Literal

from imena.store.bulk import key_array
from imena.store.connection import Db, one

Stage = Literal["catalogue", "prepare", "link", "cluster", "merge"]

_FIRST_STAGE = """
    INSERT INTO pending SELECT CASE WHEN bibliographic THEN 'catalogue' ELSE 'prepare' END, key FROM source_record
"""


def add(db: Db, stage: Stage, keys: Iterable[int]) -> None:
    db.execute("INSERT INTO pending SELECT %s, unnest(%s::bigint[])", [stage, key_array(keys)])


def add_every_record(db: Db) -> None:
    """Queue each record for its first stage. Deleted ones too: a later stage may still hold something of theirs."""
    db.execute(_FIRST_STAGE)


def add_received(db: Db, keys: Iterable[int]) -> None:
    db.execute(f"{_FIRST_STAGE} WHERE key = ANY(%s::bigint[])", [key_array(keys)])


def take(db: Db, stage: Stage) -> list[int]:
    """The keys, sorted. They return to the list if the transaction fails."""
    query = """
        WITH taken AS (DELETE FROM pending WHERE stage = %s RETURNING key)
        SELECT array_agg(DISTINCT key ORDER BY key) FROM taken
    """
    return one(db, query, [stage]) or []


def peek(db: Db, stage: Stage) -> list[int]:
    return one(db, "SELECT array_agg(DISTINCT key ORDER BY key) FROM pending WHERE stage = %s", [stage]) or []


def exists(db: Db, *stages: Stage) -> bool:
    return bool(one(db, "SELECT EXISTS (SELECT FROM pending WHERE stage = ANY(%s))", [list(stages)]))
