"""What was written back to the libraries, and the versions that it replaced."""

from collections.abc import Collection, Iterable
from datetime import datetime
from typing import NamedTuple

import msgspec

from imena.marc.received import Format
from imena.marc.record import Field
from imena.store.bulk import key_array
from imena.store.connection import Db, one

# ILS-DI and the REST API both name an authority authorities/NUMBER.
_KOHA_PATH = """(
    SELECT min(remote_id) FROM remote_record
    WHERE source = r.source AND record_id = r.record_id AND NOT bibliographic AND NOT gone
      AND remote_id LIKE 'authorities/%%')"""


class Candidate(NamedTuple):
    key: int
    record_id: str
    path: str | None  # in Koha's API
    format: Format
    syntax: str
    encoding: str
    raw: bytes
    person_id: str
    merged: str  # the person's published MARCXML


class Push(NamedTuple):
    id: int
    record_id: str
    path: str | None
    old: bytes
    new: bytes


def candidates(db: Db, source: str, record_ids: Collection[str], after: int, limit: int) -> list[Candidate]:
    """Live person records with their published persons, in the order of their keys; all, if none is named."""
    query = f"""
        SELECT r.key, r.record_id, {_KOHA_PATH}, r.format, r.syntax, r.encoding, r.raw, a.person_id, a.marcxml
        FROM source_record r
        JOIN membership m ON m.key = r.key AND m.live
        JOIN authority a ON a.person_id = m.person_id AND r.key = ANY(a.keys) AND NOT a.deleted
        WHERE r.source = %s AND r.key > %s AND NOT r.deleted AND NOT r.derived
          AND (%s OR r.record_id = ANY(%s::text[]))
        ORDER BY r.key LIMIT %s
    """
    values = [source, after, not record_ids, list(record_ids), limit]
    return [Candidate(*row) for row in db.execute(query, values)]


def unsettled_persons(db: Db) -> set[str]:
    """Persons whose published record does not yet reflect what has been harvested or decided.

    A record that differs only by a push does not count, so one library can be pushed to after another.
    """
    query = """
        SELECT person_id FROM pending JOIN membership USING (key) JOIN source_record r USING (key)
        WHERE NOT EXISTS (SELECT FROM push WHERE key = r.key AND confirmed_at >= r.received_at)
        UNION SELECT person_id FROM pending_merge
        UNION SELECT person_id FROM draft
    """
    return {person_id for (person_id,) in db.execute(query)}


def pushed_fields(db: Db, keys: Iterable[int]) -> dict[int, list[Field]]:
    """Everything that Imena has ever added to these records, or may have."""
    return _fields(db, "SELECT key, additions FROM push WHERE key = ANY(%s::bigint[])", keys)


def standing_fields(db: Db, keys: Iterable[int]) -> dict[int, list[Field]]:
    """The additions of each record's latest push that went through and was not restored."""
    query = """
        SELECT DISTINCT ON (key) key, additions FROM push
        WHERE key = ANY(%s::bigint[]) AND confirmed_at IS NOT NULL AND restored_at IS NULL ORDER BY key, id DESC
    """
    return _fields(db, query, keys)


def unconfirmed_fields(db: Db, keys: Iterable[int]) -> dict[int, list[Field]]:
    """The additions of pushes whose answer never came."""
    query = """
        SELECT key, additions FROM push
        WHERE key = ANY(%s::bigint[]) AND confirmed_at IS NULL AND restored_at IS NULL
    """
    return _fields(db, query, keys)


def _fields(db: Db, query: str, keys: Iterable[int]) -> dict[int, list[Field]]:
    fields: dict[int, list[Field]] = {}
    for key, additions in db.execute(query, [key_array(keys)]):
        fields.setdefault(key, []).extend(msgspec.json.decode(additions, type=list[Field]))
    return fields


def begin(db: Db, key: int, began_at: datetime, old: bytes, new: bytes, additions: list[Field]) -> int:
    query = "INSERT INTO push (key, began_at, old, new, additions) VALUES (%s, %s, %s, %s, %s) RETURNING id"
    return int(one(db, query, [key, began_at, old, new, msgspec.json.encode(additions).decode()]))


def confirm(db: Db, push_id: int, saved: bytes) -> None:
    db.execute("UPDATE push SET confirmed_at = now(), new = %s WHERE id = %s", [saved, push_id])


def cancel(db: Db, push_id: int) -> None:
    """Koha refused, so nothing was written."""
    db.execute("DELETE FROM push WHERE id = %s", [push_id])


def mark_restored(db: Db, push_id: int) -> None:
    db.execute("UPDATE push SET restored_at = now() WHERE id = %s", [push_id])


def restorable(db: Db, source: str, record_ids: Collection[str]) -> list[Push]:
    """The latest push of each record named or, if none is, what stands of the source's latest command."""
    query = f"""
        WITH standing AS (
            SELECT p.id, r.record_id, {_KOHA_PATH} AS path, p.old, p.new, p.began_at
            FROM push p JOIN source_record r USING (key) WHERE r.source = %s AND p.restored_at IS NULL)
        SELECT DISTINCT ON (record_id) {", ".join(Push._fields)} FROM standing
        WHERE CASE WHEN %s THEN began_at = (SELECT max(began_at) FROM standing)
                   ELSE record_id = ANY(%s::text[]) END
        ORDER BY record_id, id DESC
    """
    return [Push(*row) for row in db.execute(query, [source, not record_ids, list(record_ids)])]
