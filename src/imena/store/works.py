"""Works, the names in them, and the ties from those names to person records."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from imena.store.bulk import copy_in, key_array
from imena.store.connection import Db, one
from imena.store.records import Stored

Address = tuple[str, str]  # a person record's source and id


class WorkRow(NamedTuple):
    key: int
    source: str
    record_id: str
    book: str
    union_id: str


class MentionRow(NamedTuple):
    work: int
    place: int
    source: str
    name_key: str
    mention: str
    person_source: str = ""
    person_record: str = ""
    tied_by: str = ""

    @property
    def address(self) -> Address:
        return self.person_source, self.person_record


class UseRow(NamedTuple):
    """A mention with its work."""

    person_source: str
    person_record: str
    mention: str
    book: str
    source: str
    record_id: str
    union_id: str


class PersonRecord(NamedTuple):
    key: int
    derived: bool
    deleted: bool


_MENTION = ", ".join(MentionRow._fields)


def exist(db: Db) -> bool:
    return bool(one(db, "SELECT EXISTS (SELECT FROM work)"))


def live_records(db: Db, keys: Iterable[int]) -> list[Stored]:
    query = (
        f"SELECT {', '.join(Stored._fields)} FROM source_record WHERE key = ANY(%s::bigint[]) AND NOT deleted"
    )
    return list(map(Stored._make, db.execute(query, [key_array(keys)], binary=True).fetchall()))


def remove(db: Db, keys: Iterable[int]) -> list[MentionRow]:
    """Forget these works, and give back the mentions that they had."""
    wanted = [key_array(keys)]
    query = """
        WITH gone AS (DELETE FROM work WHERE key = ANY(%s::bigint[]) RETURNING key, union_id)
        INSERT INTO changed_work SELECT * FROM gone
    """
    db.execute(query, wanted)
    db.execute("DELETE FROM edition_block WHERE work = ANY(%s::bigint[])", wanted)
    query = f"DELETE FROM mention WHERE work = ANY(%s::bigint[]) RETURNING {_MENTION}"
    return list(map(MentionRow._make, db.execute(query, wanted).fetchall()))


def add(
    db: Db, works: list[WorkRow], mentions: Iterable[MentionRow], blocks: Iterable[tuple[int, int]]
) -> None:
    copy_in(db, "work", dict.fromkeys(WorkRow._fields, "text") | {"key": "bigint"}, works)
    copy_in(db, "edition_block", {"block": "bigint", "work": "bigint"}, blocks)
    _add_mentions(db, mentions)
    note_changed(db, (work.key for work in works))


def note_changed(db: Db, keys: Iterable[int]) -> None:
    query = "INSERT INTO changed_work SELECT key, union_id FROM work WHERE key = ANY(%s::bigint[])"
    db.execute(query, [key_array(keys)])


def _add_mentions(db: Db, mentions: Iterable[MentionRow]) -> None:
    columns = dict.fromkeys(MentionRow._fields, "text") | {"work": "bigint", "place": "integer"}
    copy_in(db, "mention", columns, mentions)


def name_keys(db: Db) -> set[str]:
    return {name_key for (name_key,) in db.execute("SELECT DISTINCT name_key FROM mention")}


def name_keys_in(db: Db, sources: Collection[str]) -> set[str]:
    query = "SELECT DISTINCT name_key FROM mention WHERE source = ANY(%b::text[])"
    return {name_key for (name_key,) in db.execute(query, [list(sources)])}


def mentions_named(db: Db, name_keys: list[str]) -> list[MentionRow]:
    query = f"SELECT {_MENTION} FROM mention WHERE name_key = ANY(%b::text[])"
    return list(map(MentionRow._make, db.execute(query, [name_keys], binary=True).fetchall()))


def retie(db: Db, mentions: list[MentionRow]) -> None:
    query = """
        DELETE FROM mention USING unnest(%s::bigint[], %s::integer[]) old (work, place)
        WHERE (mention.work, mention.place) = (old.work, old.place)
    """
    db.execute(query, [key_array(row.work for row in mentions), key_array(row.place for row in mentions)])
    _add_mentions(db, mentions)
    note_changed(db, (row.work for row in mentions))


def uses(db: Db, addresses: Collection[Address]) -> list[UseRow]:
    """In an order that does not depend on when the records came."""
    query = """
        SELECT m.person_source, m.person_record, m.mention, w.book, w.source, w.record_id, w.union_id
        FROM unnest(%b::text[], %b::text[]) wanted (source, record_id)
        JOIN mention m ON (m.person_source, m.person_record) = (wanted.source, wanted.record_id)
        JOIN work w ON w.key = m.work
        ORDER BY w.source, w.record_id, m.place
    """
    return list(map(UseRow._make, db.execute(query, _columns(addresses), binary=True).fetchall()))


def addresses(db: Db, keys: Iterable[int]) -> dict[Address, PersonRecord]:
    query = "SELECT source, record_id, key, derived, deleted FROM source_record WHERE key = ANY(%s::bigint[])"
    return {row[:2]: PersonRecord(*row[2:]) for row in db.execute(query, [key_array(keys)]).fetchall()}


def person_records(db: Db, addresses: Collection[Address]) -> dict[Address, PersonRecord]:
    query = """
        SELECT r.* FROM unnest(%b::text[], %b::text[]) wanted (source, record_id), LATERAL (
            SELECT source, record_id, key, derived, deleted FROM source_record
            WHERE (source, record_id, bibliographic) = (wanted.source, wanted.record_id, false) LIMIT 1) r
    """
    return {row[:2]: PersonRecord(*row[2:]) for row in db.execute(query, _columns(addresses)).fetchall()}


def _columns(addresses: Collection[Address]) -> list[list[str]]:
    return [[source for source, _ in addresses], [record_id for _, record_id in addresses]]


def hand_over(db: Db, old: int, new: int) -> None:
    """Let a record inherit the person id and the librarians' decisions of the one that it replaces."""
    keys = {"old": old, "new": new}
    query = """
        UPDATE membership SET key = %(new)s
        WHERE key = %(old)s AND NOT EXISTS (SELECT FROM membership WHERE key = %(new)s)
    """
    db.execute(query, keys)
    db.execute("UPDATE judgement SET a = %(new)s WHERE a = %(old)s AND b <> %(new)s", keys)
    db.execute("UPDATE judgement SET b = %(new)s WHERE b = %(old)s AND a <> %(new)s", keys)
    db.execute("UPDATE heading_choice SET key = %(new)s WHERE key = %(old)s", keys)


def counts(db: Db) -> dict[str, int]:
    query = """
        SELECT * FROM
            (SELECT sum(records)::bigint, count(*), count(*) FILTER (WHERE records > 1)
             FROM (SELECT count(*) AS records FROM work GROUP BY union_id) u) editions,
            (SELECT count(*), count(*) FILTER (WHERE tied_by IN ('number', 'isni', 'heading')) FROM mention) names,
            (SELECT count(*) FROM source_record WHERE derived AND NOT deleted) provisional,
            (SELECT count(DISTINCT key) FROM changed_work) waiting
    """
    labels = ("records", "editions", "shared_editions", "names", "tied", "provisional", "waiting")
    return dict(zip(labels, db.execute(query).fetchall()[0], strict=True))


def queue_all(db: Db) -> None:
    db.execute("INSERT INTO pending SELECT 'catalogue', key FROM work")


def deleted_provisional(db: Db, keys: Iterable[int]) -> set[Address]:
    query = (
        "SELECT source, record_id FROM source_record WHERE key = ANY(%s::bigint[]) AND derived AND deleted"
    )
    return set(db.execute(query, [key_array(keys)]).fetchall())


def live_provisional(db: Db) -> set[Address]:
    return set(
        db.execute("SELECT source, record_id FROM source_record WHERE derived AND NOT deleted").fetchall()
    )
