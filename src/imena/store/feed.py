"""The published file as readers and harvesters take it: by id, or in the order of its changes."""

from collections.abc import Sequence
from datetime import datetime

from msgspec import Struct

from imena.store.connection import Db, one


class Authority(Struct, frozen=True):
    person_id: str
    deleted: bool
    replaced_by: str | None
    heading: str
    keys: list[int]
    marcxml: str
    edition: int
    changed_at: datetime


_COLUMNS = ", ".join(Authority.__struct_fields__)


def find(db: Db, person_id: str) -> Authority | None:
    found = [] if "\0" in person_id else find_all(db, [person_id])
    return found[0] if found else None


def find_all(db: Db, person_ids: Sequence[str]) -> list[Authority]:
    """In the order asked for, deleted ones included."""
    rows = db.execute(f"SELECT {_COLUMNS} FROM authority WHERE person_id = ANY(%s)", [list(person_ids)])
    found = {row[0]: Authority(*row) for row in rows}
    return [found[person_id] for person_id in person_ids if person_id in found]


def resolve(db: Db, person_id: str) -> Authority | None:
    """The record that an id stands for today: its own, or that of the person whom it was merged into."""
    authority, seen = find(db, person_id), {person_id}
    while authority and authority.deleted and authority.replaced_by and authority.replaced_by not in seen:
        seen.add(authority.replaced_by)
        authority = find(db, authority.replaced_by)
    return authority


def changes(db: Db, since: datetime, before: datetime, after: tuple[int, str], limit: int) -> list[Authority]:
    """Records by edition and id. One that changes meanwhile moves to the end, so paging never skips it."""
    # Naming the editions lets the index skip the rest of the file.
    first, last = db.execute(
        "SELECT min(number), max(number) FROM edition WHERE published_at >= %s AND published_at < %s",
        [since, before],
    ).fetchall()[0]
    if first is None:
        return []
    query = f"""
        SELECT {_COLUMNS} FROM authority
        WHERE (edition, person_id) > (%s, %s) AND edition <= %s AND changed_at >= %s AND changed_at < %s
        ORDER BY edition, person_id LIMIT %s
    """
    return [
        Authority(*row) for row in db.execute(query, [*max(after, (first, "")), last, since, before, limit])
    ]


def first_published(db: Db) -> datetime | None:
    moment: datetime | None = one(db, "SELECT min(published_at) FROM edition")
    return moment


def settled_at(db: Db) -> datetime:
    """A moment such that every change stamped before it is visible to a snapshot taken afterwards.

    A publication is stamped when its transaction starts and seen when it ends.
    """
    query = """
        SELECT least(now(), min(xact_start)) FROM pg_stat_activity
        WHERE datname = current_database() AND backend_type = 'client backend'
    """
    moment: datetime = one(db, query)
    return moment
