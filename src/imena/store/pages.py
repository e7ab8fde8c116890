"""What the pages show beside the published record: its sources, its history and the decisions."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from imena.store.bulk import key_array
from imena.store.connection import Db, one

# A judgement that waits for a run has not yet taken its pair out of `doubt`.
_UNDECIDED = """
    FROM doubt WHERE NOT EXISTS (
        SELECT FROM judgement j
        WHERE undone_at IS NULL
        AND (least(j.a, j.b), greatest(j.a, j.b)) = (least(doubt.a, doubt.b), greatest(doubt.a, doubt.b)))
"""
_DECISIONS = """
    WITH every AS (
        SELECT decision, verdict, a, b, decided_by, decided_at, reason, undone_by FROM judgement
        UNION ALL
        SELECT decision, 'heading', key, key, decided_by, decided_at, '', undone_by FROM heading_choice)
    SELECT decision, min(verdict), array_agg(a) || array_agg(b), min(decided_by), min(decided_at), min(reason),
           min(undone_by)
    FROM every GROUP BY decision
"""


class LibraryRecord(NamedTuple):
    key: int
    source: str
    record_id: str
    heading: str  # empty, like `unimarc`, once the library has deleted the record
    unimarc: str
    person_id: str | None


class Doubt(NamedTuple):
    a: int
    b: int


class Event(NamedTuple):
    person_id: str
    event: str
    other_id: str | None
    happened_at: datetime


class Decision(NamedTuple):
    number: int
    verdict: str  # same, different or heading
    keys: list[int]  # the first is the record that was split off or chosen
    decided_by: str
    decided_at: datetime
    reason: str
    undone_by: str | None


class Run(NamedTuple):
    published_at: datetime
    figures: dict[str, Any]


def library_records(db: Db, keys: Sequence[int]) -> dict[int, LibraryRecord]:
    query = """
        SELECT key, r.source, r.record_id, coalesce(heading, ''), coalesce(unimarc, ''), person_id
        FROM source_record r LEFT JOIN prepared USING (key) LEFT JOIN membership USING (key)
        WHERE key = ANY(%s::bigint[]) AND kind = 'person' ORDER BY 2, 3
    """
    return {row[0]: LibraryRecord(*row) for row in db.execute(query, [key_array(keys)])}


def links_among(db: Db, keys: Sequence[int]) -> list[tuple[int, int, float, str]]:
    """The strongest first."""
    query = """
        SELECT a, b, weight, evidence FROM link
        WHERE a = ANY(%(keys)s::bigint[]) AND b = ANY(%(keys)s::bigint[])
        ORDER BY weight DESC, a, b
    """
    return db.execute(query, {"keys": key_array(keys)}).fetchall()


def events(db: Db, person_id: str, until: datetime) -> list[Event]:
    """Newest first. Those of a run that is not yet published come after `until`."""
    query = """
        SELECT person_id, event, other_id, happened_at FROM person_event
        WHERE (person_id = %(id)s OR other_id = %(id)s) AND happened_at <= %(until)s
        ORDER BY happened_at DESC, 1, 3
    """
    return list(map(Event._make, db.execute(query, {"id": person_id, "until": until})))


def backlog(db: Db) -> int:
    return int(one(db, f"SELECT count(*) {_UNDECIDED}"))


def next_doubt(db: Db, skipped: int) -> Doubt | None:
    query = f"SELECT a, b {_UNDECIDED} ORDER BY usefulness DESC, a, b OFFSET %s LIMIT 1"
    row = db.execute(query, [skipped]).fetchone()
    return Doubt(*row) if row else None


def doubts_about(db: Db, keys: Sequence[int]) -> list[Doubt]:
    query = f"""
        SELECT a, b {_UNDECIDED} AND (a = ANY(%(keys)s::bigint[]) OR b = ANY(%(keys)s::bigint[]))
        ORDER BY usefulness DESC, a, b
    """
    return list(map(Doubt._make, db.execute(query, {"keys": key_array(keys)})))


def decisions_until(db: Db, number: int, limit: int) -> list[Decision]:
    query = f"{_DECISIONS} HAVING decision <= %s ORDER BY decision DESC LIMIT %s"
    return list(map(Decision._make, db.execute(query, [number, limit])))


def decision(db: Db, number: int) -> Decision | None:
    row = db.execute(f"{_DECISIONS} HAVING decision = %s", [number]).fetchone()
    return Decision(*row) if row else None


def decisions_about(db: Db, keys: Sequence[int]) -> list[Decision]:
    query = f"""
        {_DECISIONS} HAVING decision IN (
            SELECT decision FROM every WHERE a = ANY(%(keys)s::bigint[]) OR b = ANY(%(keys)s::bigint[]))
        ORDER BY decision DESC
    """
    return list(map(Decision._make, db.execute(query, {"keys": key_array(keys)})))


def recent_runs(db: Db, limit: int) -> list[Run]:
    """Oldest first."""
    query = "SELECT published_at, figures FROM edition WHERE cause = 'run' ORDER BY number DESC LIMIT %s"
    return [Run(*row) for row in reversed(db.execute(query, [limit]).fetchall())]
