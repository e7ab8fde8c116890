"""Replies of outside services, what they answered, and each service's budget."""

from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import NamedTuple

from imena.store.connection import Db, one

Question = tuple[str, str]  # kind and value


class Standing(NamedTuple):
    """A service's row in `lookup_service`."""

    day: date | None = None
    spent: int = 0
    quota_reached: bool = False
    not_before: datetime | None = None
    last_error: str = ""
    found: int = 0
    not_found: int = 0
    waiting: int = 0
    candidates: int = 0


def columns(questions: Collection[Question]) -> list[list[str]]:
    return [[kind for kind, _ in questions], [value for _, value in questions]]


def any_stored(db: Db) -> bool:
    return bool(one(db, "SELECT EXISTS (SELECT FROM reply) OR EXISTS (SELECT FROM identifier_decision)"))


def answers(db: Db, questions: Collection[Question]) -> list[tuple[str, str, str, str]]:
    """Kind, value, service and answer."""
    query = """
        SELECT l.* FROM unnest(%b::text[], %b::text[]) q (kind, value), LATERAL (
            SELECT kind, value, service, answer FROM lookup
            WHERE kind = q.kind AND value = q.value AND answer IS NOT NULL ORDER BY service LIMIT 3) l
    """
    return db.execute(query, columns(questions), binary=True).fetchall()


def add_reply(db: Db, service: str, request: str, status: int, body: bytes, now: datetime) -> int:
    query = """
        INSERT INTO reply (service, request, status, body, received_at) VALUES (%s, %s, %s, %s, %s) RETURNING id
    """
    return int(one(db, query, [service, request, status, body, now]))


def save_answers(
    db: Db, service: str, reply_id: int, found: Mapping[Question, tuple[bool, str]], now: datetime
) -> list[Question]:
    """Store whether each was found, and its answer. Gives the questions whose answer is new or changed."""
    earlier = {(kind, value): text for kind, value, by, text in answers(db, found) if by == service}
    replaced = _replies(db, service, found)
    query = """
        INSERT INTO lookup VALUES (%s, %s, %s, %s, %s, %s, %s, 0) ON CONFLICT (kind, value, service) DO UPDATE
        SET (state, answer, reply_id, answered_at, failures) =
            (excluded.state, excluded.answer, excluded.reply_id, excluded.answered_at, 0)
    """
    rows = [
        (*question, service, "found" if is_found else "not_found", text, reply_id, now)
        for question, (is_found, text) in found.items()
    ]
    db.cursor().executemany(query, rows)
    forget = (
        "DELETE FROM reply WHERE id = ANY(%s) AND NOT EXISTS (SELECT FROM lookup WHERE reply_id = reply.id)"
    )
    db.execute(forget, [[reply_id, *replaced]])
    requeue(db, service, found)
    return [question for question, (_, text) in found.items() if earlier.get(question) != text]


def _replies(db: Db, service: str, questions: Collection[Question]) -> list[int]:
    query = """
        SELECT reply_id FROM unnest(%s::text[], %s::text[]) q (kind, value), LATERAL (
            SELECT reply_id FROM lookup WHERE (kind, value, service) = (q.kind, q.value, %s) LIMIT 1) l
        WHERE reply_id IS NOT NULL
    """
    return [reply_id for (reply_id,) in db.execute(query, [*columns(questions), service])]


def count_failure(db: Db, service: str, questions: Collection[Question]) -> None:
    """An earlier answer stays in use."""
    query = """
        INSERT INTO lookup (kind, value, service, state, failures) VALUES (%s, %s, %s, 'waiting', 1)
        ON CONFLICT (kind, value, service) DO UPDATE SET failures = lookup.failures + 1
    """
    db.cursor().executemany(query, [(*question, service) for question in questions])
    requeue(db, service, questions)


def standings(db: Db) -> dict[str, Standing]:
    rows = db.execute(f"SELECT service, {', '.join(Standing._fields)} FROM lookup_service")
    return {service: Standing(*rest) for service, *rest in rows}


def begin_day(db: Db, service: str, day: date) -> Standing:
    """Lock the service's row until the transaction ends, and give it a new budget if the day is new."""
    query = """
        INSERT INTO lookup_service AS s (service, day) VALUES (%s, %s) ON CONFLICT (service) DO UPDATE
        SET day = excluded.day, spent = 0, quota_reached = false WHERE s.day < excluded.day
    """
    db.execute(query, [service, day])
    return standings(db)[service]


def reserve(db: Db, service: str, day: date, budget: int, records: int) -> int:
    """Take up to so many records from the day's budget. Commit this before asking, so a crash cannot undo it."""
    standing = begin_day(db, service, day)
    granted = 0 if standing.quota_reached else max(0, min(records, budget - standing.spent))
    db.execute("UPDATE lookup_service SET spent = spent + %s WHERE service = %s", [granted, service])
    return granted


def give_back(db: Db, service: str, day: date, records: int) -> None:
    query = "UPDATE lookup_service SET spent = spent - %s WHERE service = %s AND day = %s"
    db.execute(query, [records, service, day])


def close_for_the_day(db: Db, service: str) -> None:
    db.execute("UPDATE lookup_service SET quota_reached = true WHERE service = %s", [service])


def set_error(db: Db, service: str, error: str, not_before: datetime | None = None) -> None:
    query = "UPDATE lookup_service SET last_error = %s, not_before = %s WHERE service = %s"
    db.execute(query, [error, not_before, service])


def requeue(db: Db, service: str, questions: Collection[Question] | None = None) -> None:
    """Bring the queue and the counts up to date for these questions, or for all."""
    if questions is None:
        reset = "UPDATE lookup_service SET (found, not_found, waiting) = (0, 0, 0) WHERE service = %s"
        db.execute(reset, [service])
        db.execute("DELETE FROM lookup_queue WHERE service = %s", [service])
        chosen = "service = %(service)s"
    else:
        chosen = """value = ANY(%(values)s::text[]) AND service = %(service)s
            AND (kind, value) IN (SELECT * FROM unnest(%(kinds)s::text[], %(values)s::text[]))"""
    kinds, values = columns(questions or ())
    parameters = {"service": service, "kinds": kinds, "values": values}
    fill = f"""
        INSERT INTO lookup_queue
        SELECT n.*, coalesce(state, 'waiting'), coalesce(answered_at, '-infinity'), coalesce(failures, 0)
        FROM (SELECT service, kind, value, max(priority), min(key), bool_and(follow_up) FROM lookup_need
              WHERE wanted AND {chosen} GROUP BY 1, 2, 3) n
        LEFT JOIN LATERAL (
            SELECT * FROM lookup WHERE (kind, value, service) = (n.kind, n.value, n.service) LIMIT 1) l ON true
    """
    for change, sign in ((f"DELETE FROM lookup_queue WHERE {chosen}", "-"), (fill, "+")):
        # Items and codes that follow from another lookup count while they wait, and not again once answered.
        counted = f"""
            WITH changed AS ({change} RETURNING state, follow_up)
            UPDATE lookup_service SET (found, not_found, waiting) = (
                SELECT found {sign} count(*) FILTER (WHERE state = 'found' AND NOT follow_up),
                       not_found {sign} count(*) FILTER (WHERE state = 'not_found' AND NOT follow_up),
                       waiting {sign} count(*) FILTER (WHERE state = 'waiting')
                FROM changed)
            WHERE service = %(service)s
        """
        db.execute(counted, parameters)
