"""What users stored with any release opens whole with this one."""

import csv
import gzip
import io
import json
import re
import zipfile

import psycopg
import pytest

from imena.errors import ImenaError
from imena.pipeline import decisions
from imena.pipeline.backup import back_up, rebuild, restore
from imena.pipeline.export import export
from imena.store.connection import open_store
from imena.store.schema import FORMAT_VERSION
from tests.libraries import consolidate, person_ids
from tests.store.save_release import OUTPUTS, RELEASES

SAVED = sorted(RELEASES.glob("format-*"))


def connect(home):
    return psycopg.connect(home.database_url.replace("+psycopg", ""))


def load_store(release, home):
    sql = gzip.decompress((release / "store.sql.gz").read_bytes()).decode()
    with connect(home) as db:
        # Leaves out psql's own commands, and settings that an older server does not know.
        db.execute(re.sub(r"(?m)^(\\(un)?restrict |SET transaction_timeout).*$", "", sql))


def restore_backup(release, home):
    restore(home, release / "backup.zip")


def saved(release, name):
    return gzip.decompress((release / f"{name}.gz").read_bytes())


def tables(backup):
    """Each kept table's rows, as {column: value}."""
    with zipfile.ZipFile(backup) as archive:
        return {
            table: [
                dict(zip(columns, row.split(b"\t"), strict=True))
                for row in archive.read(f"{table}.tsv").splitlines()
            ]
            for table, columns in json.loads(archive.read("manifest.json"))["columns"].items()
        }


def test_a_store_of_the_current_format_is_saved():
    assert RELEASES / f"format-{FORMAT_VERSION}" in SAVED


@pytest.mark.parametrize("release", SAVED, ids=lambda path: path.name)
@pytest.mark.parametrize("load", [load_store, restore_backup])
def test_a_saved_store_opens_whole_and_goes_on_working(release, load, home, tmp_path):
    load(release, home)
    with open_store(home) as store:
        back_up(store, tmp_path / "now.zip")
        now = tables(tmp_path / "now.zip")
        for table, rows in tables(release / "backup.zip").items():
            assert len(now[table]) == len(rows), table
            assert all(any(row.items() <= kept.items() for kept in now[table]) for row in rows), table
        assert all(now[table] for table in ("source_record_history", "rejected_record", "judgement", "reply"))

        export(store, home.output)
        assert all((home.output / name).read_bytes() == saved(release, name) for name in OUTPUTS)

        before = list(csv.DictReader(io.StringIO(saved(release, "concordance.csv").decode())))
        rebuild(store)
        ids = consolidate(store, newcomer={1: "$aПатон$bЄ. О.$gЄвген Оскарович$f1870-1953"})
        redirects = (home.output / "redirects.csv").read_text()
        # A better model may move a record, but no id may cease to resolve.
        assert all(row["person_id"] in ids.values() or row["person_id"] in redirects for row in before)
        assert len(ids) == len(before) + 1
        assert ids["own:2"] == ids["own:3"] != ids["own:1"] == ids["newcomer:1"]
        assert ids["own:4"] != ids["other:2"]
        decisions.undo(store, 1, by="tester")
        export(store, home.output)
        assert person_ids(home.output)["own:2"] != person_ids(home.output)["own:3"]


def columns_and_indexes(db):
    return db.execute("""
        SELECT table_name || '.' || column_name || ' ' || udt_name FROM information_schema.columns
        WHERE table_schema = 'public'
        UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' ORDER BY 1
    """).fetchall()


@pytest.mark.parametrize("release", SAVED, ids=lambda path: path.name)
def test_migrations_end_in_the_tables_of_a_new_store(release, store, new_database, monkeypatch):
    """Fails when a released migration has been edited."""
    monkeypatch.setenv("IMENA_DATABASE_URL", new_database())
    load_store(release, store.home)
    with open_store(store.home) as migrated, migrated.snapshot() as old, store.snapshot() as new:
        assert columns_and_indexes(old) == columns_and_indexes(new)


def test_a_store_from_a_newer_release_is_refused_and_left_alone(store):
    with store.transaction() as db:
        db.execute("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(ImenaError, match="written by a newer Imena"), open_store(store.home):
        pass
    with store.snapshot() as db:
        assert db.execute("SELECT version_num FROM alembic_version").fetchall() == [("9999",)]
