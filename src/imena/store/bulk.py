"""Move many rows at once."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

import psycopg

from imena.store.connection import Db

T = TypeVar("T")


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def copy_in(db: Db, table: str, columns: dict[str, str], rows: Iterable[Sequence[Any]]) -> int:
    """`columns` maps each name to its PostgreSQL type, which the binary format needs."""
    with db.cursor() as cursor:
        with cursor.copy(f"COPY {table} ({', '.join(columns)}) FROM STDIN BINARY") as copy:
            copy.set_types(list(columns.values()))
            for row in rows:
                copy.write_row(row)
        return cursor.rowcount


def stream(db: Db, query: str, parameters: Any = None) -> Iterator[tuple[Any, ...]]:
    """A query's rows as they come. The connection can do nothing else until they are all read."""
    # Rows in chunks come three times as fast as by COPY, but need the client library of PostgreSQL 17.
    size = 1000 if psycopg.capabilities.has_stream_chunked() else 1
    return db.cursor().stream(query, parameters, binary=True, size=size)


def key_array(keys: Iterable[int]) -> str:
    """Keys as a literal for `%s::bigint[]`, which is many times quicker than adapting a list."""
    return "{" + ",".join(map(str, keys)) + "}"


def analyse(db: Db, *tables: str) -> None:
    """Give the planner statistics after a large load; autovacuum comes too late for the next stage."""
    db.execute("SET LOCAL default_statistics_target = 10")
    db.execute(f"ANALYZE {', '.join(tables)}")
