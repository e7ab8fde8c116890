"""A night does only what its changes call for, and ends where a full run would."""

import shutil

import pytest

from imena import api
from imena.marc import read
from imena.pipeline import export, stages
from imena.pipeline.ingest import ingest_sources
from imena.store import pending, prepared
from tests import consortium
from tests.libraries import clusters, consolidate, load, person_ids, rows, write_library

FRANKO = "$aФранко$bІ. Я.$gІван Якович$f1856-1916"
KOSACH = "$aКосач$bЛ. П.$gЛариса Петрівна$f1871-1913"


@pytest.fixture
def home(home):
    home.settings_file.write_text("[nightly]\nrefresh_below = 0\nrefresh_after = 100.0\n")
    return home


def links(store):
    with store.snapshot() as db:
        return sorted(db.execute("SELECT least(a, b), greatest(a, b), weight FROM link"))


def test_nights_end_in_the_clusters_of_a_full_run_with_the_same_frequencies(store):
    libraries = consortium.libraries(600)
    first = consolidate(store, **libraries)
    for seed in (2, 3):
        libraries = consortium.after_a_night(libraries, 15, seed)
        load(store, **libraries)
        stages.prepare(store)
        assert 100 < stages.link(store)["records"] <= 135
        assert stages.cluster(store)["records"] < len(first) / 2
        assert stages.merge(store)["persons"] < len(set(first.values())) / 2
    nightly, nightly_links = consolidate(store), links(store)
    review = rows(store.home.output / "review.csv")
    assert clusters(nightly) != clusters(first)

    shutil.rmtree(store.home.work)
    with store.transaction() as db:
        db.execute("TRUNCATE link, component, doubt")
        pending.add(db, "link", prepared.keys(db))
    assert stages.consolidate(store, out=store.home.output)["changed"] == 0
    assert links(store) == nightly_links
    assert consolidate(store) == nightly
    assert rows(store.home.output / "review.csv") == review


def test_the_order_of_arrival_does_not_matter(store, tmp_path):
    libraries = consortium.libraries(300)
    backwards = {name: dict(reversed(lines.items())) for name, lines in reversed(libraries.items())}
    api.consolidate(consortium.write(tmp_path, backwards), tmp_path / "out")
    assert consolidate(store, **libraries) == person_ids(tmp_path / "out")


def test_only_the_changed_records_of_a_file_are_parsed(store, monkeypatch):
    load(store, a={1: FRANKO, 2: KOSACH, 3: FRANKO})
    parsed = []
    receive = read.receive_element
    monkeypatch.setattr(read, "receive_element", lambda *given: parsed.append(1) or receive(*given))
    tally = load(store, a={1: FRANKO, 2: FRANKO, 4: KOSACH})["a"]
    assert len(parsed) == 2
    assert (tally.read, tally.persons, tally.unchanged, tally.changed, tally.added, tally.withdrawn) == (
        3,
        3,
        1,
        1,
        1,
        1,
    )
    assert load(store, a={1: FRANKO, 2: KOSACH, 3: FRANKO})["a"].changed == 2


def test_a_known_record_that_is_repeated_or_loses_its_id_is_read_again(store, tmp_path):
    path = write_library(tmp_path / "a.xml", {1: FRANKO})
    ingest_sources(store, [path])
    write_library(path, {1: FRANKO, "1": FRANKO})
    tally = ingest_sources(store, [path])["a"]
    assert (tally.unchanged, tally.rejected) == (1, 1)
    write_library(path, {1: KOSACH, "1": FRANKO})
    tally = ingest_sources(store, [path])["a"]
    assert (tally.persons, tally.changed, tally.added) == (2, 1, 1)


def test_workers_export_the_same_files_as_one_process(store, tmp_path, monkeypatch):
    consolidate(store, **consortium.libraries(50))
    monkeypatch.setattr(export, "_PARALLEL_FROM", 0)
    export.export(store, tmp_path / "parallel")
    alone, parallel = (
        {path.name: path.suffix == ".xlsx" or path.read_bytes() for path in folder.rglob("*.*")}
        for folder in (store.home.output, tmp_path / "parallel")
    )
    assert parallel == alone
    assert {"authorities.xml", "east.html", "south.xlsx"} <= alone.keys()
