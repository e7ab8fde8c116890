"""The authority file: drafts, and the edition that readers see."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, Literal, NamedTuple

from psycopg.types.json import Jsonb

from imena.store.bulk import copy_in, stream
from imena.store.connection import Db, one

_DRAFT = {
    "person_id": "text",
    "deleted": "boolean",
    "replaced_by": "text",
    "heading": "text",
    "keys": "bigint[]",
    "concordance": "text",
    "marcxml": "text",
    "iso2709": "bytea",
    "shortened": "boolean",
    "digest": "bytea",
}

Draft = tuple[str, bool, str | None, str, list[int], str, str, bytes, bool, bytes]
Cause = Literal["run", "decision"]


class Edition(NamedTuple):
    number: int
    published_at: datetime
    figures: dict[str, Any]


def replace_drafts(db: Db, ids: list[str], drafts: Iterable[Draft]) -> None:
    db.execute("DELETE FROM draft WHERE person_id = ANY(%b)", [ids])
    copy_in(db, "draft", _DRAFT, drafts)


def publish(db: Db, cause: Cause, figures: dict[str, Any]) -> int:
    """Make the drafts the next edition. Returns how many records changed."""
    changed = int(one(db, "SELECT count(*) FROM draft"))
    number, now = db.execute(
        "INSERT INTO edition VALUES (DEFAULT, clock_timestamp(), %s, %s) RETURNING number, published_at",
        [cause, Jsonb(figures | {"changed": changed})],
    ).fetchall()[0]
    db.execute("DELETE FROM authority WHERE person_id = ANY(ARRAY(SELECT person_id FROM draft))")
    db.execute("INSERT INTO authority SELECT *, %s, %s FROM draft", [number, now])
    db.execute("TRUNCATE draft")
    return changed


def persons_gained(db: Db) -> int:
    """How many more persons the file will have once the drafts are published."""
    query = """
        SELECT count(*) FILTER (WHERE NOT deleted)
             - count(*) FILTER (WHERE (SELECT NOT deleted FROM authority WHERE person_id = draft.person_id))
        FROM draft
    """
    return int(one(db, query))


def latest(db: Db) -> Edition | None:
    row = db.execute(
        "SELECT number, published_at, figures FROM edition ORDER BY number DESC LIMIT 1"
    ).fetchone()
    return Edition(*row) if row else None


def live(db: Db) -> Iterator[tuple[str, bytes, bytes, bool, bytes]]:
    """Each person's id, MARCXML, ISO 2709, whether that was shortened, and concordance rows; text comes as UTF-8."""
    query = """
        SELECT person_id, textsend(marcxml), iso2709, shortened, textsend(concordance)
        FROM authority WHERE NOT deleted ORDER BY 1
    """
    db.execute("SET LOCAL enable_sort = off")  # the index gives the order without writing the file twice
    yield from stream(db, query)
    db.execute("SET LOCAL enable_sort = on")


def redirects(db: Db) -> list[tuple[str, str | None]]:
    return db.execute("SELECT person_id, replaced_by FROM authority WHERE deleted ORDER BY 1").fetchall()
