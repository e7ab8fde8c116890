"""Person ids, and which records belong to each."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime

from imena.store.bulk import batched, copy_in, key_array, stream
from imena.store.connection import Db, one

_MEMBERSHIP = {"key": "bigint", "person_id": "text", "live": "boolean", "former_ids": "text[]"}


def seats(db: Db, keys: Iterable[int]) -> Iterator[tuple[int, str, bool, list[str]]]:
    query = f"SELECT {', '.join(_MEMBERSHIP)} FROM membership WHERE key = ANY(%s::bigint[])"
    return stream(db, query, [key_array(keys)])


def standing(db: Db, ids: Iterable[str]) -> Iterator[tuple[str, float, bool, str | None]]:
    query = "SELECT id, extract(epoch FROM created_at)::float8, retired, replaced_by FROM person WHERE id = ANY(%b)"
    for batch in batched(ids, 20_000):
        yield from db.execute(query, [batch], binary=True).fetchall()


def taken(db: Db, ids: list[str]) -> set[str]:
    if not one(db, "SELECT EXISTS (SELECT FROM person)"):
        return set()
    return {person_id for person_id, *_ in standing(db, ids)}


def of_record(db: Db, key: int) -> str | None:
    person_id: str | None = one(db, "SELECT person_id FROM membership WHERE key = %s AND live", [key])
    return person_id


def records_of(db: Db, person_id: str) -> list[int]:
    query = "SELECT key FROM membership WHERE person_id = %s AND live ORDER BY key"
    return [key for (key,) in db.execute(query, [person_id])]


def reseat(db: Db, moved: Iterable[int], new: Mapping[int, tuple[str, bool, Sequence[str]]]) -> None:
    db.execute("DELETE FROM membership WHERE key = ANY(%s::bigint[])", [key_array(moved)])
    rows = ((key, person_id, live, list(former)) for key, (person_id, live, former) in sorted(new.items()))
    copy_in(db, "membership", _MEMBERSHIP, rows)


def mint(db: Db, ids: Iterable[str]) -> None:
    copy_in(db, "person", {"id": "text"}, ((person_id,) for person_id in sorted(ids)))


def revive(db: Db, ids: list[str]) -> set[str]:
    """Returns the persons that they redirected to, whose records must stop naming them."""
    successors = db.execute("SELECT replaced_by FROM person WHERE id = ANY(%s)", [ids]).fetchall()
    db.execute("UPDATE person SET retired = false, replaced_by = NULL WHERE id = ANY(%s)", [ids])
    return {successor for (successor,) in successors if successor}


def retire(db: Db, successors: Mapping[str, str | None]) -> set[str]:
    """Redirect ids, or withdraw those with no successor. Returns every id whose record must be written anew."""
    moves = "unnest(%s::text[], %s::text[]) AS move(old, new)"
    pairs = [list(successors), list(successors.values())]
    shortcuts = f"""
        UPDATE person SET replaced_by = new FROM {moves}
        WHERE replaced_by = old AND new IS NOT NULL RETURNING id, old, new
    """
    direct = f"""
        UPDATE person SET retired = true, replaced_by = new FROM {moves}, person was
        WHERE person.id = old AND was.id = old AND (NOT was.retired OR was.replaced_by IS DISTINCT FROM new)
        RETURNING person.id, was.replaced_by, new
    """
    rows = db.execute(shortcuts, pairs).fetchall() + db.execute(direct, pairs).fetchall()
    return {person_id for row in rows for person_id in row if person_id}


def add_events(db: Db, events: Iterable[tuple[str, str, str | None]]) -> None:
    copy_in(db, "person_event", {"person_id": "text", "event": "text", "other_id": "text"}, events)


def queue_merge(db: Db, ids: Iterable[str]) -> None:
    copy_in(db, "pending_merge", {"person_id": "text"}, ((person_id,) for person_id in ids))


def queue_merge_of_referrers(db: Db, moved: Iterable[int]) -> None:
    """A 500 holds the person id of the record that it points to, so it changes when that record moves."""
    if one(db, "SELECT EXISTS (SELECT FROM related)"):
        query = """
            INSERT INTO pending SELECT 'merge', related.key
            FROM related JOIN source_record referrer USING (key)
            JOIN source_record target ON (target.source, target.record_id) = (referrer.source, related.record_id)
            WHERE target.key IN (SELECT unnest(%s::bigint[]))
        """
        db.execute(query, [key_array(moved)])


def queue_merge_of_all(db: Db) -> None:
    db.execute("INSERT INTO pending_merge SELECT id FROM person")


def take_merges(db: Db) -> list[str]:
    query = """
        WITH persons AS (DELETE FROM pending_merge RETURNING person_id),
             records AS (DELETE FROM pending WHERE stage = 'merge' RETURNING key)
        SELECT person_id FROM persons UNION SELECT person_id FROM membership JOIN records USING (key) ORDER BY 1
    """
    return [person_id for (person_id,) in db.execute(query).fetchall()]


def for_merging(db: Db, ids: list[str]) -> list[tuple[str, datetime, bool, str | None, bytes | None]]:
    """Each id with its date, its retirement and the digest of its published record."""
    query = """
        SELECT id, created_at, retired, replaced_by, (SELECT digest FROM authority WHERE person_id = id)
        FROM person WHERE id = ANY(%b) ORDER BY id
    """
    return db.execute(query, [ids], binary=True).fetchall()


def members(db: Db, ids: list[str]) -> list[tuple[str, int, str, str, str, str, str]]:
    query = """
        SELECT person_id, p.* FROM membership m, LATERAL (
            SELECT key, source, record_id, heading, person, unimarc FROM prepared WHERE key = m.key LIMIT 1) p
        WHERE person_id = ANY(%b) AND live
    """
    return db.execute(query, [ids], binary=True).fetchall()


def retired_into(db: Db, ids: list[str]) -> list[tuple[str, str]]:
    query = "SELECT replaced_by, id FROM person WHERE replaced_by = ANY(%b) ORDER BY id"
    return db.execute(query, [ids]).fetchall()


def related_persons(db: Db, keys: Iterable[int]) -> list[tuple[int, str, str]]:
    """For each record's 500s: its key, the record id pointed to, and that record's person."""
    query = """
        SELECT related.key, related.record_id, person_id
        FROM related JOIN source_record referrer USING (key)
        JOIN source_record target ON (target.source, target.record_id) = (referrer.source, related.record_id)
        JOIN membership ON membership.key = target.key AND live
        WHERE related.key = ANY(%s::bigint[])
    """
    return db.execute(query, [key_array(keys)]).fetchall()


def sizes(db: Db) -> dict[int, int]:
    """How many persons have each number of records."""
    query = """
        SELECT size, count(*) FROM (SELECT count(*) AS size FROM membership WHERE live GROUP BY person_id) persons
        GROUP BY size ORDER BY size
    """
    return dict(db.execute(query).fetchall())
