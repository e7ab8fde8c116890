"""Scored pairs of records, and the components that they form."""

from collections.abc import Iterable, Iterator

from imena.store.bulk import copy_in, key_array, stream
from imena.store.connection import Db, one

Link = tuple[int, int, float, str]  # two keys, the match weight, the evidence

_COLUMNS = {"a": "bigint", "b": "bigint", "weight": "float8", "evidence": "text"}


def clear(db: Db) -> None:
    db.execute("DELETE FROM link")
    db.execute("DELETE FROM component")


def forget(db: Db, keys: Iterable[int]) -> None:
    array = [key_array(keys)]
    db.execute("DELETE FROM link WHERE a = ANY(%s::bigint[])", array)
    db.execute("DELETE FROM link WHERE b = ANY(%s::bigint[])", array)


def add(db: Db, links: Iterable[Link]) -> int:
    return copy_in(db, "link", _COLUMNS, links)


def within(db: Db, keys: Iterable[int]) -> list[Link]:
    """The links of whole components."""
    query = "SELECT a, b, weight, evidence FROM link WHERE a = ANY(%s::bigint[])"
    return db.execute(query, [key_array(keys)], binary=True).fetchall()


def pairs_within(db: Db, keys: Iterable[int]) -> Iterator[tuple[int, int]]:
    return stream(db, "SELECT a, b FROM link WHERE a = ANY(%s::bigint[])", [key_array(keys)])


def components_of(db: Db, keys: Iterable[int]) -> Iterator[tuple[int, int]]:
    """(key, component) for every record that shares a component with one of these."""
    query = """
        SELECT key, component FROM component
        WHERE component IN (SELECT component FROM component WHERE key = ANY(%s::bigint[]))
    """
    return stream(db, query, [key_array(keys)])


def replace_components(db: Db, keys: Iterable[int], components: Iterable[tuple[int, int]]) -> None:
    db.execute("DELETE FROM component WHERE key = ANY(%s::bigint[])", [key_array(keys)])
    copy_in(db, "component", {"key": "bigint", "component": "bigint"}, components)


def frequencies(db: Db) -> bytes | None:
    row = db.execute("SELECT parquet FROM frequencies", binary=True).fetchone()
    return row[0] if row else None


def has_frequencies(db: Db) -> bool:
    return bool(one(db, "SELECT EXISTS (SELECT FROM frequencies)"))


def forget_frequencies(db: Db) -> None:
    db.execute("DELETE FROM frequencies")


def replace_frequencies(db: Db, parquet: bytes) -> None:
    forget_frequencies(db)
    db.execute("INSERT INTO frequencies VALUES (%b)", [parquet])
