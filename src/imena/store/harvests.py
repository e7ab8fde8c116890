"""Checkpoints, unfinished harvests, and where each harvested record came from."""

from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any, NamedTuple

from psycopg.types.json import Jsonb

from imena.store.bulk import stream
from imena.store.connection import Db, one
from imena.store.records import Identity


class Remote(NamedTuple):
    remote_id: str
    record_id: str | None
    bibliographic: bool | None
    datestamp: str
    gone: bool


class DroppedFile(NamedTuple):
    stamp: str
    digest: str
    damaged: bool
    compared: bool


def now(db: Db) -> datetime:
    """The clock that `seen_at` goes by."""
    moment: datetime = one(db, "SELECT now()")
    return moment


def note_attempt(db: Db, source: str) -> None:
    query = """
        INSERT INTO source (name, last_attempt) VALUES (%s, now())
        ON CONFLICT (name) DO UPDATE SET last_attempt = now()
    """
    db.execute(query, [source])


def note_success(db: Db, source: str) -> None:
    db.execute("UPDATE source SET last_success = now(), last_error = NULL WHERE name = %s", [source])


def note_failure(db: Db, source: str, error: str) -> None:
    storable = error.replace("\0", "").encode(errors="backslashreplace").decode()
    db.execute("UPDATE source SET last_error = %s WHERE name = %s", [storable, source])


def checkpoint(db: Db, source: str) -> Any:
    return one(db, "SELECT checkpoint FROM source WHERE name = %s", [source]) or {}


def put_checkpoint(db: Db, source: str, value: Any) -> None:
    db.execute("UPDATE source SET checkpoint = %s WHERE name = %s", [Jsonb(value), source])


def unfinished_run(db: Db, source: str, label: str) -> Any:
    return one(db, "SELECT run FROM harvest_run WHERE source = %s AND label = %s", [source, label])


def put_run(db: Db, source: str, label: str, run: Any) -> None:
    query = """
        INSERT INTO harvest_run VALUES (%s, %s, %s)
        ON CONFLICT (source, label) DO UPDATE SET run = excluded.run
    """
    db.execute(query, [source, label, Jsonb(run)])


def end_run(db: Db, source: str, label: str) -> None:
    db.execute("DELETE FROM harvest_run WHERE source = %s AND label = %s", [source, label])


def live_count(db: Db, source: str, bibliographic: bool) -> int:
    query = """
        SELECT count(*) FROM source_record
        WHERE source = %s AND bibliographic = %s AND NOT deleted AND NOT derived
    """
    return int(one(db, query, [source, bibliographic]))


def revision(db: Db, source: str) -> int:
    return int(one(db, "SELECT revision FROM source WHERE name = %s", [source]))


def extents(db: Db, source: str) -> dict[str, tuple[int, int]]:
    """For each of Koha's lists, such as authorities: how many of its ids are live, and the highest."""
    query = """
        SELECT split_part(remote_id, '/', 1), count(*), max(split_part(remote_id, '/', 2)::bigint)
        FROM remote_record WHERE source = %s AND NOT gone AND remote_id ~ '^(authorities|biblios)/[0-9]{1,18}$'
        GROUP BY 1
    """
    return {path: (count, highest) for path, count, highest in db.execute(query, [source])}


def remotes(db: Db, source: str, remote_ids: Collection[str]) -> dict[str, Remote]:
    # The lateral join keeps to the index while the table grows without statistics.
    query = f"""
        SELECT r.* FROM unnest(%s::text[]) wanted, LATERAL (
            SELECT {", ".join(Remote._fields)} FROM remote_record
            WHERE source = %s AND remote_id = wanted LIMIT 1) r
    """
    return {row[0]: Remote(*row) for row in db.execute(query, [list(remote_ids), source])}


def holders(db: Db, source: str, record_ids: Collection[str]) -> dict[Identity, list[str]]:
    """The remote ids of the live records that have each of these ids."""
    query = """
        SELECT r.* FROM unnest(%s::text[]) wanted, LATERAL (
            SELECT record_id, bibliographic, remote_id FROM remote_record
            WHERE source = %s AND record_id = wanted AND NOT gone OFFSET 0) r
    """
    found: dict[Identity, list[str]] = {}
    for record_id, bibliographic, remote_id in db.execute(query, [list(record_ids), source]):
        found.setdefault((record_id, bibliographic), []).append(remote_id)
    return found


def put_remotes(db: Db, source: str, rows: Collection[Remote]) -> None:
    if not rows:
        return
    query = """
        INSERT INTO remote_record
        SELECT %s, * FROM unnest(%s::text[], %s::text[], %s::boolean[], %s::text[], %s::boolean[])
        ON CONFLICT (source, remote_id) DO UPDATE
        SET (record_id, bibliographic, datestamp, gone, seen_at) =
            (excluded.record_id, excluded.bibliographic, excluded.datestamp, excluded.gone, now())
    """
    db.execute(query, [source, *map(list, zip(*rows, strict=True))])


def live_remote_ids(db: Db, source: str) -> list[str]:
    query = "SELECT remote_id FROM remote_record WHERE source = %s AND NOT gone"
    return [remote_id for (remote_id,) in stream(db, query, [source])]


def lost_ids(db: Db, source: str, bibliographic: bool, listed_since: datetime | None) -> list[str]:
    """Live records announced as deleted and, after a complete listing, those that it did not show."""
    # EXCEPT needs no statistics to be quick, and these tables may have been filled a moment ago.
    values = {"source": source, "bibliographic": bibliographic, "since": listed_since}
    own = "source = %(source)s AND bibliographic = %(bibliographic)s"
    live = f"SELECT record_id FROM source_record WHERE {own} AND NOT deleted AND NOT derived"
    held = f"SELECT record_id FROM remote_record WHERE {own} AND NOT gone"
    if listed_since:
        query = f"{live} EXCEPT {held} AND seen_at >= %(since)s"
    else:
        announced = f"SELECT record_id FROM remote_record WHERE {own} AND gone"
        query = f"{live} AND record_id = ANY(ARRAY({announced})) EXCEPT {held}"
    return sorted(record_id for (record_id,) in db.execute(query, values))


def mark_unlisted(db: Db, source: str, bibliographic: bool, listed_since: datetime) -> list[str]:
    """After a complete listing: what it did not show is gone. Returns those remote ids."""
    query = """
        UPDATE remote_record SET gone = true
        WHERE source = %s AND coalesce(bibliographic = %s, true) AND NOT gone AND seen_at < %s
        RETURNING remote_id
    """
    return [remote_id for (remote_id,) in db.execute(query, [source, bibliographic, listed_since])]


def outdate_rejections(db: Db, source: str, origins: Collection[str]) -> None:
    """These records or files have come again, or are gone, so what was wrong with them is past."""
    query = "UPDATE rejected_record SET current = false WHERE source = %s AND current AND origin = ANY(%s)"
    if db.execute(query, [source, list(origins)]).rowcount:
        db.execute("UPDATE source SET revision = revision + 1 WHERE name = %s", [source])


def hides_records(db: Db, source: str, origin: str, last_position: int) -> bool:
    """Whether a file just read had an unreadable part with no id, or broke off."""
    query = """
        SELECT EXISTS (SELECT FROM rejected_record
            WHERE source = %s AND origin = %s AND current AND (record_id = '' OR position >= %s))
    """
    return bool(one(db, query, [source, origin, last_position]))


def dropped_files(db: Db, source: str) -> dict[str, DroppedFile]:
    query = f"SELECT path, {', '.join(DroppedFile._fields)} FROM dropped_file WHERE source = %s"
    return {path: DroppedFile(*rest) for path, *rest in db.execute(query, [source])}


def put_file(db: Db, source: str, path: str, file: DroppedFile, held: Collection[Identity]) -> None:
    forget_files(db, source, [path])
    authority_ids = [record_id for record_id, bibliographic in held if not bibliographic]
    bibliographic_ids = [record_id for record_id, bibliographic in held if bibliographic]
    db.execute(
        "INSERT INTO dropped_file VALUES (%s, %s, %s, %s, %b::text[], %b::text[], %s, %s)",
        [
            source,
            path,
            file.stamp,
            file.digest,
            authority_ids,
            bibliographic_ids,
            file.damaged,
            file.compared,
        ],
    )


def restamp_file(db: Db, source: str, path: str, stamp: str) -> None:
    db.execute("UPDATE dropped_file SET stamp = %s WHERE source = %s AND path = %s", [stamp, source, path])


def forget_files(db: Db, source: str, paths: Iterable[str]) -> None:
    db.execute("DELETE FROM dropped_file WHERE source = %s AND path = ANY(%s)", [source, list(paths)])


def ids_in_no_file(db: Db, source: str, bibliographic: bool) -> list[str]:
    query = f"""
        SELECT record_id FROM source_record
        WHERE source = %s AND bibliographic = %s AND NOT deleted AND NOT derived
        EXCEPT SELECT unnest({_ids_column(bibliographic)}) FROM dropped_file WHERE source = %s
    """
    return sorted(record_id for (record_id,) in db.execute(query, [source, bibliographic, source]))


def credit_to_file(db: Db, source: str, path: str, bibliographic: bool, record_ids: list[str]) -> None:
    """Count these records as held by the file until it is read again or removed."""
    column = _ids_column(bibliographic)
    query = f"UPDATE dropped_file SET {column} = {column} || %b::text[] WHERE source = %s AND path = %s"
    db.execute(query, [record_ids, source, path])


def mark_compared(db: Db, source: str) -> None:
    db.execute("UPDATE dropped_file SET compared = true WHERE source = %s AND NOT compared", [source])


def _ids_column(bibliographic: bool) -> str:
    return "bibliographic_ids" if bibliographic else "authority_ids"
