"""Works with their published persons, and the editions that unite them."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from imena.marc.received import Format
from imena.store.bulk import key_array
from imena.store.connection import Db

_PUBLISHED = """
    published AS (SELECT person_id, heading, unnest(keys) AS key FROM authority WHERE NOT deleted),
    named AS (
        SELECT m.*, p.person_id, p.heading FROM mention m
        LEFT JOIN source_record r
            ON (r.source, r.record_id, r.bibliographic) = (m.person_source, m.person_record, false)
        LEFT JOIN published p USING (key))
"""


class Described(NamedTuple):
    key: int
    book: str
    person_ids: list[str]
    name_keys: list[str]


class Holding(NamedTuple):
    """A library's record as received, with the person id of each name by its place."""

    union_id: str
    source: str
    record_id: str
    book: str
    format: Format
    syntax: str
    encoding: str
    raw: bytes
    places: list[int]
    person_ids: list[str]


class NameRow(NamedTuple):
    source: str
    record_id: str
    mention: str
    person_id: str | None
    heading: str | None
    person_source: str
    person_record: str
    tied_by: str


def _stream(db: Db, query: str, parameters: Any = None) -> Iterator[tuple[Any, ...]]:
    """A cursor on the server, so that the connection stays free for other queries."""
    with db.cursor("works", binary=True) as cursor:
        cursor.itersize = 2000
        yield from cursor.execute(query, parameters)


def described(db: Db) -> Iterator[Described]:
    query = f"""
        WITH {_PUBLISHED}, people AS (
            SELECT work, array_remove(array_agg(DISTINCT person_id), NULL) AS ids, array_agg(name_key) AS names
            FROM named GROUP BY work)
        SELECT key, book, coalesce(ids, '{{}}'), coalesce(names, '{{}}')
        FROM work LEFT JOIN people ON people.work = work.key
    """
    return map(Described._make, _stream(db, query))


def books(db: Db, keys: Iterable[int]) -> list[tuple[int, str, str, str]]:
    query = "SELECT key, source, record_id, book FROM work WHERE key = ANY(%s::bigint[])"
    return db.execute(query, [key_array(keys)]).fetchall()


def union_ids(db: Db) -> Iterator[tuple[Any, ...]]:
    return _stream(db, "SELECT key, source, record_id, union_id FROM work")


def set_union_ids(db: Db, union_ids: dict[int, str]) -> None:
    query = """
        UPDATE work SET union_id = new.id FROM unnest(%s::bigint[], %b::text[]) new (key, id)
        WHERE work.key = new.key
    """
    db.execute(query, [key_array(union_ids), list(union_ids.values())])


def holdings(db: Db, source: str | None = None) -> Iterator[Holding]:
    """One source's records in the order received, or else everyone's, edition by edition."""
    query = f"""
        WITH {_PUBLISHED}, people AS (
            SELECT work, array_agg(place) AS places, array_agg(person_id) AS ids
            FROM named WHERE person_id IS NOT NULL GROUP BY work)
        SELECT union_id, w.source, w.record_id, book, format, syntax, encoding, raw,
            coalesce(places, '{{}}'), coalesce(ids, '{{}}')
        FROM work w JOIN source_record USING (key) LEFT JOIN people ON people.work = w.key
        {"WHERE w.source = %s ORDER BY key" if source else "ORDER BY union_id, w.source, w.record_id"}
    """
    return map(Holding._make, _stream(db, query, [source] if source else None))


def names(db: Db) -> Iterator[NameRow]:
    query = f"""
        WITH {_PUBLISHED}
        SELECT w.source, w.record_id, mention, person_id, heading, person_source, person_record, tied_by
        FROM named JOIN work w ON w.key = named.work ORDER BY w.source, w.record_id, place
    """
    return map(NameRow._make, _stream(db, query))


def authorities(db: Db, person_ids: set[str]) -> dict[str, str]:
    query = "SELECT person_id, marcxml FROM authority WHERE person_id = ANY(%b::text[])"
    return dict(db.execute(query, [list(person_ids)]).fetchall())


def sources(db: Db) -> list[str]:
    return [source for (source,) in db.execute("SELECT DISTINCT source FROM work ORDER BY source")]


def holders(db: Db, union_ids: set[str]) -> list[tuple[str, str, str]]:
    query = "SELECT union_id, source, record_id FROM work WHERE union_id = ANY(%b::text[]) ORDER BY 1, 2, 3"
    return db.execute(query, [list(union_ids)]).fetchall()


def listing(db: Db) -> Iterator[tuple[Any, ...]]:
    return _stream(
        db, "SELECT source, record_id, union_id, book FROM work ORDER BY union_id, source, record_id"
    )
