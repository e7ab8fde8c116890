"""Which lookups each record needs, in what order, and the candidates that wait for a librarian."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from imena.store.bulk import copy_in, key_array
from imena.store.connection import Db, one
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


def made_with(db: Db, service: str) -> str | None:
    """None for a service that has no plan, so that no changes are being noted for it."""
    made: str | None = one(db, "SELECT made_with FROM lookup_plan WHERE service = %s", [service])
    return made


def set_made_with(db: Db, service: str, made: str) -> None:
    query = "INSERT INTO lookup_plan VALUES (%s, %s) ON CONFLICT (service) DO UPDATE SET made_with = excluded.made_with"
    db.execute(query, [service, made])


def outdate(db: Db, keys: Iterable[int]) -> None:
    """For a new answer or decision. Triggers note changes of records, persons and doubtful pairs."""
    query = "INSERT INTO lookup_outdated SELECT service, unnest(%s::bigint[]) FROM lookup_plan"
    db.execute(query, [key_array(keys)])


def take_outdated(db: Db, service: str) -> list[int]:
    query = """
        WITH taken AS (DELETE FROM lookup_outdated WHERE service = %s RETURNING key)
        SELECT array_agg(DISTINCT key) FROM taken
    """
    return one(db, query, [service]) or []


def clear_all(db: Db, service: str) -> None:
    for table in ("lookup_outdated", "lookup_need", "identifier_candidate"):
        db.execute(f"DELETE FROM {table} WHERE service = %s", [service])


def clear(db: Db, service: str, keys: Iterable[int]) -> set[Question]:
    """Gives the questions that these records wanted."""
    chosen, values = "key = ANY(%s::bigint[]) AND service = %s", [key_array(keys), service]
    db.execute(f"DELETE FROM identifier_candidate WHERE {chosen}", values)
    needs = db.execute(f"DELETE FROM lookup_need WHERE {chosen} RETURNING kind, value, wanted", values)
    return {(kind, value) for kind, value, wanted in needs if wanted}


def add_needs(db: Db, rows: Iterable[tuple[str, int, str, str, bool, bool, int]]) -> None:
    copy_in(db, "lookup_need", _NEED, rows)


def add_candidates(db: Db, rows: Iterable[tuple[int, str, str, str, str, int]]) -> None:
    copy_in(db, "identifier_candidate", _CANDIDATE, rows)


def count_candidates(db: Db, service: str) -> None:
    query = """
        UPDATE lookup_service s SET candidates = (SELECT count(*) FROM identifier_candidate WHERE service = s.service)
        WHERE service = %s
    """
    db.execute(query, [service])


def due(
    db: Db, service: str, stale_before: datetime, done: Collection[Question], *, searches: bool
) -> list[Question]:
    """Waiting lookups by priority; when there are none, old answers and lookups that keep failing."""
    choices = (
        ("state = 'waiting' AND failures < %s", _PATIENCE, "priority DESC"),
        ("answered_at < %s", stale_before, "failures, priority DESC"),
    )
    for condition, bound, order in choices:
        query = f"""
            SELECT kind, value FROM lookup_queue
            WHERE service = %s AND {condition} {"" if searches else "AND kind <> 'name'"}
                AND (kind, value) NOT IN (SELECT * FROM unnest(%s::text[], %s::text[]))
            ORDER BY {order}, key, kind, value LIMIT %s
        """
        if rows := db.execute(query, [service, bound, *columns(done), _ROUND]).fetchall():
            return rows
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
