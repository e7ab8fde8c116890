"""Records that could not be read, with their bytes and the reason."""

from collections.abc import Collection, Iterator

from imena.marc.received import Rejected, digest
from imena.store.connection import Db, one


def add(db: Db, source: str, origin: str, records: list[Rejected]) -> int:
    """Returns how many were not listed already."""
    if not records:
        return 0
    outdate_records(db, source, [record.record_id for record in records if record.record_id])
    query = """
        INSERT INTO rejected_record (source, origin, position, digest, record_id, reason, raw)
        VALUES (%s, %s, %s, %s, %s, %s, %s)
        ON CONFLICT (source, origin, position, digest) DO UPDATE SET current = true, reason = excluded.reason
        WHERE NOT rejected_record.current
    """
    cursor = db.cursor()
    cursor.executemany(
        query,
        [
            (source, origin, r.position, digest(r.raw), _storable(r.record_id), _storable(r.reason), r.raw)
            for r in records
        ],
    )
    return cursor.rowcount


def _storable(text: str) -> str:
    return text.replace("\0", "\\0").encode(errors="backslashreplace").decode()


def outdate_records(db: Db, source: str, record_ids: Collection[str]) -> None:
    """The library has sent these records again."""
    if one(db, "SELECT EXISTS (SELECT FROM rejected_record WHERE source = %s AND current)", [source]):
        query = (
            "UPDATE rejected_record SET current = false WHERE source = %s AND current AND record_id = ANY(%s)"
        )
        db.execute(query, [source, list(record_ids)])


def outdate(db: Db, source: str, origin: str | None = None) -> None:
    """A file, or with no origin the whole source, is being read afresh. The bytes stay."""
    query = "UPDATE rejected_record SET current = false WHERE source = %s AND current AND origin = coalesce(%s, origin)"
    if db.execute(query, [source, origin]).rowcount:
        db.execute("UPDATE source SET revision = revision + 1 WHERE name = %s", [source])


def ids(db: Db, source: str) -> set[str]:
    query = "SELECT record_id FROM rejected_record WHERE source = %s AND current AND record_id <> ''"
    return {record_id for (record_id,) in db.execute(query, [source])}


def listing(db: Db) -> Iterator[tuple[str, int, str, str, str]]:
    query = """
        SELECT source, position, reason, record_id, origin FROM rejected_record
        WHERE current ORDER BY source, origin, position
    """
    return iter(db.execute(query))
