"""Works with their published persons, and the editions that unite them."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from imena.marc.received import Format
from imena.store.bulk import analyse, copy_in, key_array
from imena.store.connection import Db, one

_PUBLISHED = """
    published AS (SELECT person_id, heading, unnest(keys) AS key FROM authority WHERE NOT deleted),
    named AS (
        SELECT m.*, p.person_id, p.heading FROM mention m
        LEFT JOIN source_record r
            ON (r.source, r.record_id, r.bibliographic) = (m.person_source, m.person_record, false)
        LEFT JOIN published p USING (key))
"""

_WORKS_OF_PERSONS_CHANGED_SINCE = """
    SELECT m.work FROM authority a CROSS JOIN unnest(a.keys) member (key)
    JOIN source_record r USING (key)
    JOIN mention m ON (m.person_source, m.person_record) = (r.source, r.record_id)
    WHERE a.edition > %s AND NOT a.deleted
"""

Link = tuple[int, int, float]
UnionRecord = tuple[str, bytes, bytes, bool]


class Described(NamedTuple):
    key: int
    changed: bool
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
        # Every row will be read, so the plan is not to favour the first ones.
        db.execute("SET LOCAL cursor_tuple_fraction = 1")
        cursor.itersize = 2000
        yield from cursor.execute(query, parameters)


def last_change_of_persons(db: Db) -> int:
    return one(db, "SELECT max(edition) FROM authority") or 0


def note_every_work(db: Db) -> None:
    db.execute("INSERT INTO changed_work SELECT key, union_id FROM work")


def note_works_of_persons(db: Db, changed_since: int) -> None:
    query = f"""
        INSERT INTO changed_work SELECT key, union_id FROM work WHERE key IN ({_WORKS_OF_PERSONS_CHANGED_SINCE})
    """
    db.execute(query, [changed_since])


def of_persons(db: Db, changed_since: int) -> list[str]:
    """The ids of the union records that name these persons."""
    query = f"""
        SELECT DISTINCT union_id FROM work JOIN union_record USING (union_id)
        WHERE key IN ({_WORKS_OF_PERSONS_CHANGED_SINCE})
    """
    return [union_id for (union_id,) in db.execute(query, [changed_since])]


def any_changed(db: Db) -> bool:
    return bool(one(db, "SELECT EXISTS (SELECT FROM changed_work)"))


def to_compare(db: Db) -> Iterator[Described]:
    """The works of each block that has a changed work and another."""
    analyse(db, "changed_work")
    query = f"""
        WITH {_PUBLISHED}, shared AS (
            SELECT block FROM edition_block
            WHERE block IN (SELECT block FROM edition_block WHERE work IN (SELECT key FROM changed_work))
            GROUP BY block HAVING count(*) > 1),
        wanted AS (SELECT DISTINCT work AS key FROM edition_block JOIN shared USING (block)),
        people AS (
            SELECT work, array_remove(array_agg(DISTINCT person_id), NULL) AS ids, array_agg(name_key) AS names
            FROM named JOIN wanted ON wanted.key = named.work GROUP BY work)
        SELECT key, changed.key IS NOT NULL, book, coalesce(ids, '{{}}'), coalesce(names, '{{}}')
        FROM wanted JOIN work USING (key) LEFT JOIN (SELECT DISTINCT key FROM changed_work) changed USING (key)
        LEFT JOIN people ON people.work = work.key
    """
    return map(Described._make, _stream(db, query))


def replace_links(db: Db, links: Iterable[Link]) -> list[Link]:
    """Give the changed works these links. Returns all the links that a chain leads to, before or after."""
    ends: set[int] = set()
    for end in "ab":
        query = f"DELETE FROM edition_link WHERE {end} IN (SELECT key FROM changed_work) RETURNING a, b"
        ends.update(key for pair in db.execute(query) for key in pair)
    copy_in(db, "edition_link", {"a": "bigint", "b": "bigint", "weight": "float8"}, links)
    query = """
        WITH RECURSIVE reached (key) AS (
            SELECT key FROM changed_work UNION SELECT unnest(%s::bigint[])
            UNION SELECT next.* FROM reached, LATERAL (
                SELECT b FROM edition_link WHERE a = key UNION ALL SELECT a FROM edition_link WHERE b = key) next)
        INSERT INTO changed_work SELECT key, union_id FROM work JOIN reached USING (key)
        EXCEPT SELECT * FROM changed_work
    """
    db.execute(query, [key_array(ends)])
    return db.execute("SELECT * FROM edition_link WHERE a IN (SELECT key FROM changed_work)").fetchall()


def books(db: Db, keys: Iterable[int]) -> list[tuple[int, str, str, str]]:
    query = "SELECT key, source, record_id, book FROM work WHERE key = ANY(%s::bigint[])"
    return db.execute(query, [key_array(keys)]).fetchall()


def changed_union_ids(db: Db) -> Iterator[tuple[Any, ...]]:
    query = "SELECT key, source, record_id, union_id FROM work WHERE key IN (SELECT key FROM changed_work)"
    return _stream(db, query)


def set_union_ids(db: Db, union_ids: dict[int, str]) -> None:
    query = """
        WITH moved AS (
            UPDATE work SET union_id = new.id FROM unnest(%s::bigint[], %b::text[]) new (key, id)
            WHERE work.key = new.key RETURNING work.key, union_id)
        INSERT INTO changed_work SELECT * FROM moved
    """
    db.execute(query, [key_array(union_ids), list(union_ids.values())])


def remove_changed_records(db: Db) -> None:
    db.execute("DELETE FROM union_record WHERE union_id IN (SELECT union_id FROM changed_work)")


def add_records(db: Db, records: Iterable[UnionRecord]) -> int:
    columns = {"union_id": "text", "marcxml": "bytea", "iso2709": "bytea", "shortened": "boolean"}
    return copy_in(db, "union_record", columns, records)


def forget_changes(db: Db) -> None:
    db.execute("DELETE FROM changed_work")


def records(db: Db) -> Iterator[tuple[Any, ...]]:
    return _stream(db, "SELECT * FROM union_record ORDER BY union_id")


def holdings_of_source(db: Db, source: str) -> Iterator[Holding]:
    """In the order received."""
    return _holdings(db, "source = %s", [source], "key")


def holdings_of_editions(db: Db, union_ids: list[str]) -> Iterator[Holding]:
    return _holdings(db, "union_id = ANY(%b::text[])", [union_ids])


def holdings_of_changed_editions(db: Db) -> Iterator[Holding]:
    return _holdings(db, "union_id IN (SELECT union_id FROM changed_work)")


def _holdings(
    db: Db, condition: str, parameters: Any = None, order: str = "union_id, w.source, w.record_id"
) -> Iterator[Holding]:
    query = f"""
        WITH {_PUBLISHED}, wanted AS NOT MATERIALIZED (SELECT * FROM work WHERE {condition}), people AS (
            SELECT work, array_agg(place) AS places, array_agg(person_id) AS ids
            FROM named JOIN wanted ON wanted.key = named.work WHERE person_id IS NOT NULL GROUP BY work)
        SELECT union_id, w.source, w.record_id, book, format, syntax, encoding, raw,
            coalesce(places, '{{}}'), coalesce(ids, '{{}}')
        FROM wanted w JOIN source_record USING (key) LEFT JOIN people ON people.work = w.key
        ORDER BY {order}
    """
    return map(Holding._make, _stream(db, query, parameters))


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
