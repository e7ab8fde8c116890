"""Person records made ready for linking and merging."""

from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import NamedTuple

from imena.store.bulk import copy_in, key_array, stream
from imena.store.connection import Db, one

_COLUMNS = {
    "key": "bigint",
    **dict.fromkeys(("source", "record_id", "heading", "person", "unimarc", "forms", "faults"), "text"),
}

Row = tuple[int, str, str, str, str, str, str, str | None]


class Batch(NamedTuple):
    """What replaces everything prepared for `keys`. A deleted record has a key and no row."""

    keys: list[int]
    rows: list[Row]
    related: list[tuple[int, str]]
    conversions: list[tuple[int, str]]  # JSON: a list of [place, outcome, count]
    conversion_totals: Counter[tuple[str, str, str]]


def replace(db: Db, batch: Batch) -> None:
    keys = [key_array(batch.keys)]
    totals = batch.conversion_totals
    forgotten = """
        WITH old AS (DELETE FROM conversion_detail WHERE key = ANY(%s::bigint[]) RETURNING key, counts)
        SELECT source, counts FROM old JOIN source_record USING (key)
    """
    for source, counts in db.execute(forgotten, keys):
        totals.subtract({(source, place, outcome): count for place, outcome, count in counts})
    db.execute("DELETE FROM prepared WHERE key = ANY(%s::bigint[])", keys)
    db.execute("DELETE FROM related WHERE key = ANY(%s::bigint[])", keys)
    copy_in(db, "prepared", _COLUMNS, batch.rows)
    copy_in(db, "related", {"key": "bigint", "record_id": "text"}, batch.related)
    copy_in(db, "conversion_detail", {"key": "bigint", "counts": "text"}, batch.conversions)
    add = """
        INSERT INTO conversion VALUES (%s, %s, %s, %s)
        ON CONFLICT (source, place, outcome) DO UPDATE SET count = conversion.count + excluded.count
    """
    db.cursor().executemany(add, [(*what, count) for what, count in totals.items() if count])


def count(db: Db) -> int:
    return int(one(db, "SELECT count(*) FROM prepared"))


def keys(db: Db) -> list[int]:
    return [key for (key,) in stream(db, "SELECT key FROM prepared")]


def keys_of_sources(db: Db, sources: Collection[str]) -> list[int]:
    query = "SELECT key FROM source_record WHERE source = ANY(%s) AND kind = 'person' AND NOT deleted"
    return [key for (key,) in stream(db, query, [list(sources)])]


def dump_forms(db: Db, path: Path, keys: Iterable[int] | None = None) -> None:
    """One line of JSON for each record: its key and its name forms."""
    where = "" if keys is None else f"WHERE key = ANY('{key_array(keys)}'::bigint[])"
    # CSV with marks that JSON never holds leaves the text as it is.
    query = f"""
        COPY (SELECT '{{"key":' || key || ',"forms":' || forms || '}}' FROM prepared {where})
        TO STDOUT (FORMAT csv, QUOTE E'\\x01', DELIMITER E'\\x02')
    """
    with path.open("wb") as file, db.cursor() as cursor, cursor.copy(query) as copy:
        file.writelines(copy)


def for_clustering(db: Db, keys: Iterable[int]) -> list[tuple[int, str, str, str, str]]:
    query = "SELECT key, source, record_id, heading, forms FROM prepared WHERE key = ANY(%s::bigint[])"
    return db.execute(query, [key_array(keys)], binary=True).fetchall()
