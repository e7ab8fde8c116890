"""Which lookups each record needs, in what order, and the candidates that wait for a librarian."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from imena.store.bulk import copy_in, key_array
from imena.store.connection import Db
from imena.store.lookups import Question, columns

_NEED = {
    "service": "text",
    "key": "bigint",
    "kind": "text",
    "value": "text",
    "wanted": "boolean",
    "follow_up": "boolean",
    "priority": "bigint",
}
_CANDIDATE = {
    "key": "bigint",
    **dict.fromkeys(("service", "value", "heading", "reason"), "text"),
    "priority": "bigint",
}
_ROUND = 1000  # lookups between plans: an answer may call for more, such as reading the item it names
_PATIENCE = 3  # after so many failures a lookup goes to the back, so that it cannot block the rest


class Member(NamedTuple):
    person_id: str  # a record that is not clustered yet is a person of its own
    key: int
    source: str
    person: str
    unimarc: str
    in_doubt: bool


def members(db: Db, keys: Iterable[int] | None = None) -> Iterator[Member]:
    """Every prepared record, or these and the others of their persons; one person's come together."""
    chosen = """
        WHERE key IN (SELECT unnest(%(keys)s::bigint[]) UNION SELECT other.key FROM membership own
                      JOIN membership other USING (person_id) WHERE own.key = ANY(%(keys)s::bigint[]))
    """
    query = f"""
        SELECT coalesce(person_id, ':' || key), key, source, person, unimarc, d.key IS NOT NULL
        FROM prepared LEFT JOIN membership USING (key)
        LEFT JOIN (SELECT a AS key FROM doubt UNION SELECT b FROM doubt) d USING (key)
        {"" if keys is None else chosen} ORDER BY 1, 2
    """
    with db.cursor("members") as cursor:
        cursor.itersize = 2000
        yield from map(Member._make, cursor.execute(query, {"keys": key_array(keys or ())}))


def clear(db: Db, service: str, keys: Iterable[int] | None = None) -> None:
    chosen = "" if keys is None else f"AND key = ANY('{key_array(keys)}'::bigint[])"
    for table in ("lookup_need", "identifier_candidate"):
        db.execute(f"DELETE FROM {table} WHERE service = %s {chosen}", [service])


def add_needs(db: Db, rows: Iterable[tuple[str, int, str, str, bool, bool, int]]) -> None:
    copy_in(db, "lookup_need", _NEED, rows)


def add_candidates(db: Db, rows: Iterable[tuple[int, str, str, str, str, int]]) -> None:
    copy_in(db, "identifier_candidate", _CANDIDATE, rows)


def due(
    db: Db, service: str, stale_before: datetime, done: Collection[Question], but_kind: str
) -> list[Question]:
    """Waiting lookups by priority; when there are none, old answers and lookups that keep failing."""
    query = """
        SELECT kind, value FROM lookup_need LEFT JOIN lookup USING (kind, value, service)
        WHERE service = %s AND wanted AND kind <> %s AND ({})
            AND (kind, value) NOT IN (SELECT * FROM unnest(%s::text[], %s::text[]))
        ORDER BY priority DESC, key, kind, value LIMIT %s
    """
    choices = (
        ("answer IS NULL AND coalesce(failures, 0) < %s", _PATIENCE),
        ("answer IS NULL OR answered_at < %s", stale_before),
    )
    for condition, bound in choices:
        if rows := db.execute(
            query.format(condition), [service, but_kind, bound, *columns(done), _ROUND]
        ).fetchall():
            return list(dict.fromkeys(rows))
    return []


def records_needing(db: Db, service: str, questions: Collection[Question]) -> list[int]:
    query = """
        SELECT DISTINCT key FROM unnest(%s::text[], %s::text[]) q (kind, value)
        JOIN lookup_need USING (kind, value) WHERE service = %s
    """
    return [key for (key,) in db.execute(query, [*columns(questions), service])]


def candidates(db: Db, limit: int | None, offset: int) -> list[tuple[str, str, str, str, str, str, str]]:
    query = """
        SELECT source, record_id, p.heading, service, value, c.heading, reason
        FROM identifier_candidate c JOIN prepared p USING (key)
        ORDER BY priority DESC, key, service, value LIMIT %s OFFSET %s
    """
    return db.execute(query, [limit, offset]).fetchall()


def add_decision(db: Db, key: int, question: Question, accepted: bool, by: str) -> None:
    """An accepted identifier settles all of the record's candidates; a refused one only itself."""
    insert = "INSERT INTO identifier_decision (key, scheme, value, accepted, decided_by) VALUES (%s, %s, %s, %s, %s)"
    db.execute(insert, [key, *question, accepted, by])
    settle = """
        WITH settled AS (
            DELETE FROM identifier_candidate WHERE key = %s AND (%s OR (service, value) = (%s, %s)) RETURNING service)
        UPDATE lookup_service s SET candidates = candidates - (SELECT count(*) FROM settled WHERE service = s.service)
    """
    db.execute(settle, [key, accepted, *question])


def decisions(db: Db, keys: Iterable[int]) -> dict[int, dict[Question, bool]]:
    query = "SELECT key, scheme, value, accepted FROM identifier_decision WHERE key = ANY(%s::bigint[]) ORDER BY id"
    found: dict[int, dict[Question, bool]] = defaultdict(dict)
    for key, scheme, value, accepted in db.execute(query, [key_array(keys)]):
        found[key][scheme, value] = accepted
    return found
