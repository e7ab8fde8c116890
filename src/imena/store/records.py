"""Source records as received, with their history."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import msgspec

from imena.errors import ImenaError
from imena.marc.received import Format, Item, Received, Rejected, Unchanged, Withdrawn, digest
from imena.store import pending, rejected
from imena.store.bulk import copy_in, key_array, stream
from imena.store.connection import Db, one

_BATCH = 5000
_COLUMNS = {
    "key": "bigint",
    "source": "text",
    "record_id": "text",
    "bibliographic": "boolean",
    "derived": "boolean",
    "kind": "text",
    "format": "text",
    "syntax": "text",
    "encoding": "text",
    "raw": "bytea",
    "digest": "bytea",
    "version": "text",
    "deleted": "boolean",
    "mark": "bytea",
    "faults": "text",
}
_HISTORY = "key, format, syntax, encoding, raw, version, deleted, received_at"

Identity = tuple[str, bool]  # a record's id, and whether it is bibliographic


class Tally(msgspec.Struct):
    """read = persons + other + bibliographic + deleted + rejected. The rest says what the store made of them."""

    read: int = 0
    persons: int = 0
    other: int = 0
    bibliographic: int = 0
    deleted: int = 0
    rejected: int = 0
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    older: int = 0
    withdrawn: int = 0  # stored records that are now deleted, announced or found missing

    def __add__(self, other: "Tally") -> "Tally":
        pairs = zip(msgspec.structs.astuple(self), msgspec.structs.astuple(other), strict=True)
        return Tally(*(a + b for a, b in pairs))

    def __str__(self) -> str:
        kinds = f"{self.persons:,} persons, {self.other:,} other kinds"
        kinds += f", {self.bibliographic:,} bibliographic" if self.bibliographic else ""
        return f"{self.read:,} read: {kinds}, {self.deleted:,} deleted, {self.rejected:,} rejected"


class Stored(NamedTuple):
    key: int
    source: str
    record_id: str
    format: Format
    syntax: str
    encoding: str
    raw: bytes
    faults: str | None


class _Known(NamedTuple):
    key: int
    digest: bytes
    encoding: str
    version: str
    deleted: bool
    derived: bool
    mark: bytes


def save(
    db: Db,
    source: str,
    items: Iterable[Item | Unchanged],
    *,
    origin: str,
    bibliographic: bool = False,
    derived: bool = False,
    complete: bool = False,
) -> Tally:
    """Store what was read, and queue the work that it causes.

    An unchanged record causes none, and an older version never replaces a newer one.
    `bibliographic` says which kind a bare deletion means; a whole record shows its own.
    `complete` says that the library has these records now, so that a deleted one returns whatever its version.
    """
    db.execute("INSERT INTO source (name) VALUES (%s) ON CONFLICT DO NOTHING", [source])
    tally = Tally()
    batch: dict[Identity, Received | Withdrawn] = {}
    broken: list[Rejected] = []
    for item in items:
        tally.read += 1
        if isinstance(item, Rejected):
            tally.rejected += 1
            broken.append(item)
            continue
        _count(tally, item)
        if isinstance(item, Unchanged):
            tally.unchanged += 1
            continue
        identity = (
            item.record_id,
            item.kind == "bibliographic" if isinstance(item, Received) else bibliographic,
        )
        if identity in batch or len(batch) == _BATCH:
            _save_batch(db, source, batch, derived, complete, tally)
            batch = {}
        batch[identity] = item
    _save_batch(db, source, batch, derived, complete, tally)
    if rejected.add(db, source, origin, broken) or tally.added or tally.changed or tally.withdrawn:
        _revise(db, source)
    return tally


def _count(tally: Tally, item: Received | Withdrawn | Unchanged) -> None:
    if not isinstance(item, Unchanged) and (isinstance(item, Withdrawn) or item.deleted):
        tally.deleted += 1
    elif item.kind == "person":
        tally.persons += 1
    elif item.kind == "bibliographic":
        tally.bibliographic += 1
    else:
        tally.other += 1


def _save_batch(
    db: Db,
    source: str,
    batch: dict[Identity, Received | Withdrawn],
    derived: bool,
    complete: bool,
    tally: Tally,
) -> None:
    if not batch:
        return
    known = _known(db, source, [record_id for record_id, _ in batch])
    new, gone, restamped = [], [], []
    replaced: dict[int, tuple[object, ...]] = {}
    for identity, item in batch.items():
        old = known.get(identity)
        if old is None:
            new.append((source, *identity, derived, *_content(item)))
        elif item.version and item.version < old.version and not (old.derived or (complete and old.deleted)):
            tally.older += 1
        elif _is_unchanged(item, old):
            tally.unchanged += 1
            mark = (isinstance(item, Received) and item.mark) or old.mark
            if item.version > old.version or mark != old.mark:
                restamped.append((old.key, max(item.version, old.version), mark))
        elif isinstance(item, Withdrawn):
            gone.append(old.key)
            restamped.append((old.key, item.version or old.version, b""))
        else:
            replaced[old.key] = (derived, *_content(item))
            tally.withdrawn += item.deleted and not old.deleted
    tally.added += len(new)
    tally.changed += len(replaced)
    tally.withdrawn += len(gone)
    _insert(db, new)
    _replace(db, replaced)
    _delete(db, gone)
    _update(db, ("version", "mark"), restamped)
    rejected.outdate_records(db, source, [record_id for record_id, _ in batch])


def _is_unchanged(item: Received | Withdrawn, old: _Known) -> bool:
    if isinstance(item, Withdrawn):
        return old.deleted
    return (digest(item.raw), item.encoding, item.deleted) == (old.digest, old.encoding, old.deleted)


def _content(item: Received | Withdrawn) -> tuple[object, ...]:
    if isinstance(item, Withdrawn):
        # Remembered though the record was never seen, so that an older version cannot arrive as live.
        return "other", "", "", "", b"", b"", item.version, True, b"", None
    faults = msgspec.json.encode(item.faults).decode() if item.faults else None
    described = item.kind, item.format, item.syntax, item.encoding
    return *described, item.raw, digest(item.raw), item.version, item.deleted, item.mark, faults


def _known(db: Db, source: str, record_ids: list[str]) -> dict[Identity, _Known]:
    # The lateral join keeps to the index while the table grows without statistics.
    query = """
        SELECT r.* FROM unnest(%b::text[]) wanted, LATERAL (
            SELECT record_id, bibliographic, key, digest, encoding, version, deleted, derived, mark
            FROM source_record WHERE source = %s AND record_id = wanted LIMIT 2) r
    """
    return {
        row[:2]: _Known(*row[2:]) for row in db.execute(query, [record_ids, source], binary=True).fetchall()
    }


def _insert(db: Db, rows: list[tuple[object, ...]]) -> None:
    if not rows:
        return
    keys = one(
        db, "SELECT array_agg(nextval('source_record_key_seq')) FROM generate_series(1, %s)", [len(rows)]
    )
    copy_in(db, "source_record", _COLUMNS, ((key, *row) for key, row in zip(keys, rows, strict=True)))
    pending.add_received(db, keys)


def _replace(db: Db, contents: dict[int, tuple[object, ...]]) -> None:
    if contents:
        _archive(db, list(contents))
        _update(
            db, list(_COLUMNS)[4:], [(key, *row) for key, row in contents.items()], ", received_at = now()"
        )
        pending.add_received(db, contents)


def _update(db: Db, columns: Sequence[str], rows: Sequence[Sequence[object]], more: str = "") -> None:
    """Each row is a key, and then a value for each column."""
    if rows:
        arrays = ", ".join(f"%b::{_COLUMNS[column]}[]" for column in ("key", *columns))
        query = f"""
            UPDATE source_record SET {", ".join(f"{column} = new.{column}" for column in columns)}{more}
            FROM unnest({arrays}) new (key, {", ".join(columns)})
            WHERE source_record.key = new.key AND source_record.key = ANY(%s::bigint[])
        """
        values = [list(each) for each in zip(*rows, strict=True)]
        db.execute(query, [*values, key_array(values[0])])


def _delete(db: Db, keys: list[int]) -> None:
    if keys:
        _archive(db, keys)
        query = "UPDATE source_record SET deleted = true, received_at = now() WHERE key = ANY(%s::bigint[])"
        db.execute(query, [key_array(keys)])
        pending.add_received(db, keys)


def _archive(db: Db, keys: list[int]) -> None:
    query = f"""
        INSERT INTO source_record_history ({_HISTORY})
        SELECT {_HISTORY} FROM source_record WHERE key = ANY(%s::bigint[]) AND NOT derived
    """
    db.execute(query, [key_array(keys)])


def _revise(db: Db, source: str) -> None:
    db.execute("UPDATE source SET revision = revision + 1 WHERE name = %s", [source])


def withdraw(db: Db, source: str, record_ids: Collection[str], *, bibliographic: bool = False) -> int:
    """Mark records deleted that the library no longer has. Their bytes stay."""
    query = """
        SELECT key FROM source_record
        WHERE source = %s AND bibliographic = %s AND record_id = ANY(%s) AND NOT deleted
    """
    keys = [key for (key,) in db.execute(query, [source, bibliographic, list(record_ids)])]
    if keys:
        _delete(db, keys)
        _revise(db, source)
    return len(keys)


def live_ids(db: Db, source: str, *, bibliographic: bool = False, derived: bool = False) -> set[str]:
    query = """
        SELECT record_id FROM source_record
        WHERE source = %s AND bibliographic = %s AND derived = %s AND NOT deleted
    """
    return {record_id for (record_id,) in stream(db, query, [source, bibliographic, derived])}


def by_mark(db: Db, source: str, at_most: int) -> dict[bytes, Unchanged]:
    """The live records that came in files."""
    query = """
        SELECT mark, record_id, kind, digest FROM source_record
        WHERE source = %s AND NOT deleted AND mark <> '' LIMIT %s
    """
    rows = stream(db, query, [source, at_most])
    return {mark: Unchanged(record_id, kind, content) for mark, record_id, kind, content in rows}


def touch(db: Db, keys: Iterable[int]) -> None:
    """Have these person records prepared again, because something else known of them has changed."""
    pending.add(db, "prepare", keys)


def find(db: Db, source: str, record_id: str) -> int:
    """The key of a live person record."""
    query = "SELECT key, kind, deleted FROM source_record WHERE (source, record_id, bibliographic) = (%s, %s, false)"
    row = db.execute(query, [source, record_id]).fetchone()
    if row is None:
        sources = [name for (name,) in db.execute("SELECT name FROM source ORDER BY name")]
        if source not in sources:
            raise ImenaError(
                f"There is no source {source}. Sources with records: {', '.join(sources) or 'none'}."
            )
        raise ImenaError(f"{source} has no authority record {record_id}.")
    key, kind, deleted = row
    if deleted or kind != "person":
        raise ImenaError(f"{source}:{record_id} is {'deleted' if deleted else 'not the record of a person'}.")
    return int(key)


def labels(db: Db, keys: Iterable[int]) -> dict[int, str]:
    """SOURCE:ID for each key."""
    query = "SELECT key, source || ':' || record_id FROM source_record WHERE key = ANY(%s::bigint[])"
    return dict(db.execute(query, [key_array(keys)]).fetchall())


def live_persons(db: Db, keys: Iterable[int]) -> Iterator[Stored]:
    query = f"""
        SELECT {", ".join(Stored._fields)} FROM source_record
        WHERE key = ANY(%s::bigint[]) AND kind = 'person' AND NOT deleted
    """
    return map(Stored._make, db.execute(query, [key_array(keys)], binary=True).fetchall())
