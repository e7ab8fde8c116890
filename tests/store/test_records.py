from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.script import ScriptDirectory

from imena.errors import BusyError
from imena.marc.received import Received, Rejected, Withdrawn
from imena.marc.record import Record
from imena.store import dump, pending, records, rejected, schema


def person(record_id, raw, version="", kind="person"):
    return Received(raw, "iso2709", "utf-8", Record(""), "unimarc", kind, record_id, 1, version=version)


def save(store, *items):
    """Returns the tally, and how many records it left to prepare."""
    with store.transaction() as db:
        return records.save(db, "lib", items, origin="file"), len(pending.take(db, "prepare"))


def query(store, text):
    with store.snapshot() as db:
        return db.execute(text).fetchall()


def test_counts_add_up_and_a_rejected_record_keeps_its_bytes(store):
    items = person("1", b"a"), person("2", b"b", kind="other"), person("1", b"c", kind="bibliographic")
    tally, _ = save(store, *items, Withdrawn("3", 4), Rejected(b"\xff\0", 5, "no leader\0"))
    assert str(tally) == "5 read: 1 persons, 1 other kinds, 1 bibliographic, 1 deleted, 1 rejected"
    assert query(store, "SELECT position, raw FROM rejected_record") == [(5, b"\xff\0")]
    assert len(query(store, "SELECT FROM source_record")) == 4


def test_a_change_keeps_history_and_an_unchanged_record_causes_no_work(store):
    assert save(store, person("1", b"first"))[1] == 1
    assert save(store, person("1", b"first"))[1] == 0
    assert save(store, person("1", b"second"), person("1", b"third"))[1] == 1
    assert query(store, "SELECT raw FROM source_record") == [(b"third",)]
    assert query(store, "SELECT raw FROM source_record_history") == [(b"first",), (b"second",)]


def test_an_older_version_neither_overwrites_nor_revives(store):
    save(store, person("1", b"new", "20250101000000"), Withdrawn("2", 2, "20250101000000"))
    tally, work = save(store, person("1", b"old", "20200101000000"), person("2", b"old", "20200101000000"))
    assert (tally.older, work) == (2, 0)
    assert query(store, "SELECT raw FROM source_record WHERE NOT deleted") == [(b"new",)]


def test_a_mended_record_leaves_the_list_of_rejects(store):
    save(store, Rejected(b"bad", 1, "no heading", "1"))
    save(store, Rejected(b"bad", 1, "no heading", "1"))
    with store.snapshot() as db:
        assert len(list(rejected.listing(db))) == 1
    save(store, person("1", b"good"))
    assert query(store, "SELECT raw, current FROM rejected_record") == [(b"bad", False)]


def test_a_failed_transaction_gives_its_work_back(store):
    with store.transaction() as db:
        pending.add(db, "link", [2, 1, 2])
    with pytest.raises(ZeroDivisionError), store.transaction() as db:
        len(pending.take(db, "link")) / 0
    with store.transaction() as db:
        assert pending.take(db, "link") == [1, 2]


def test_a_lock_says_who_holds_it(store):
    def try_lock():
        with store.lock("run", wait=False):
            return True

    with ThreadPoolExecutor() as other:
        with (
            store.lock("run"),
            store.lock("run"),
            pytest.raises(BusyError, match=r"held by imena process \d+"),
        ):
            other.submit(try_lock).result()
        assert other.submit(try_lock).result()


def test_migrations_have_one_head_and_it_is_the_format_version():
    assert ScriptDirectory(str(schema.MIGRATIONS)).get_heads() == [f"{schema.FORMAT_VERSION:04d}"]


def test_no_table_that_a_backup_carries_refers_to_a_derived_one(store):
    references = query(
        store,
        "SELECT conrelid::regclass::text, confrelid::regclass::text FROM pg_constraint WHERE contype = 'f'",
    )
    assert references
    assert [
        table for table, target in references if target in dump.DERIVED and table not in dump.DERIVED
    ] == []
