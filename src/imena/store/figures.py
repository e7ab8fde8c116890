"""Counts for the status, the report and the check."""

from datetime import datetime
from typing import Any, NamedTuple

from imena.store.connection import Db


class SourceState(NamedTuple):
    revision: int
    last_attempt: datetime | None
    last_success: datetime | None
    last_error: str | None


def source_states(db: Db) -> dict[str, SourceState]:
    query = f"SELECT name, {', '.join(SourceState._fields)} FROM source ORDER BY name"
    return {name: SourceState(*state) for name, *state in db.execute(query)}


def source_counts(db: Db) -> dict[str, dict[str, int]]:
    """Each source's records by what they are. Provisional records are made here, so they were not read."""
    query = """
        SELECT source, CASE WHEN deleted THEN 'deleted' WHEN derived THEN 'provisional'
                            WHEN kind = 'person' THEN 'persons' ELSE kind END, count(*)
        FROM source_record WHERE NOT (derived AND deleted) GROUP BY 1, 2
        UNION ALL
        SELECT source, 'rejected', count(*) FROM rejected_record WHERE current GROUP BY source
    """
    counts: dict[str, dict[str, int]] = {}
    for source, what, count in db.execute(query):
        counts.setdefault(source, {})[what] = count
    return counts


def holdings(db: Db) -> list[tuple[list[str], int]]:
    """How many persons each combination of libraries describes; a library is named once for each record."""
    query = """
        SELECT sources, count(*) FROM (
            SELECT array_agg(source ORDER BY source) AS sources
            FROM membership JOIN source_record USING (key) WHERE live GROUP BY person_id) persons
        GROUP BY sources
    """
    return db.execute(query).fetchall()


def weights(db: Db, step: int) -> list[tuple[Any, ...]]:
    """For each band of match weight, the pairs that ended in one person and those that did not."""
    query = """
        SELECT (floor(weight / %(step)s) * %(step)s)::int, count(*) FILTER (WHERE ma.person_id = mb.person_id),
               count(*) FILTER (WHERE ma.person_id <> mb.person_id)
        FROM link JOIN membership ma ON ma.key = a JOIN membership mb ON mb.key = b GROUP BY 1 ORDER BY 1
    """
    return db.execute(query, {"step": step}).fetchall()
