import zipfile

import pytest

from imena.errors import ImenaError
from imena.home import Home
from imena.pipeline import decisions
from imena.pipeline.backup import back_up, rebuild, restore
from imena.pipeline.export import export
from imena.store.connection import open_store
from tests.libraries import consolidate, key, rows

FRANKO = "$aФранко$bІ. Я.$gІван Якович$f1856-1916"
PATON = "$aПатон$bЄ. О.$gЄвген Оскарович$f1870-1953"


def outputs(store):
    export(store, store.home.output)
    return {
        name: (store.home.output / name).read_bytes()
        for name in ("authorities.xml", "review.csv", "redirects.csv")
    }


def fill(store):
    consolidate(store, a={1: FRANKO, 2: PATON, 3: "$aМирон"}, b={1: FRANKO, 2: "$aПатон$bЄ."})
    decisions.judge(store, "same", key(store, "a:1"), key(store, "a:3"), by="tester")


def test_a_backup_carries_the_embedded_store_to_an_outside_server(tmp_path, new_database, monkeypatch):
    first = Home(tmp_path / "first")
    first.create()
    first.settings_file.write_text('[publish]\nagency = "Consortium"\n')
    with open_store(first) as store:
        fill(store)
        expected = outputs(store)
        back_up(store, tmp_path / "backup.zip")

    monkeypatch.setenv("IMENA_DATABASE_URL", new_database())
    assert restore(Home(tmp_path / "second"), tmp_path / "backup.zip")["judgement"] == 1
    with open_store(Home(tmp_path / "second")) as store:
        assert rebuild(store)["changed"] == 0
        assert outputs(store) == expected
        assert len(consolidate(store, c={1: PATON})) == 6
        assert (
            decisions.judge(store, "different", key(store, "a:1"), key(store, "c:1"), by="tester").number == 2
        )
        decisions.undo(store, 1, by="tester")
        outputs(store)
        assert rows(store.home.output / "redirects.csv") == []


def test_a_rebuild_changes_nothing(store):
    fill(store)
    expected = outputs(store)
    assert rebuild(store)["changed"] == 0
    assert outputs(store) == expected


def test_a_restore_never_overwrites_and_refuses_what_it_cannot_read(store, tmp_path):
    fill(store)
    path = tmp_path / "backup.zip"
    back_up(store, path)
    with pytest.raises(ImenaError, match="already holds records"):
        restore(store.home, path)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(ImenaError, match=r"backup\.zip is not a whole Imena backup"):
        restore(store.home, path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("manifest.json", '{"format": 99, "imena": "9.0", "columns": {}}')
    with pytest.raises(ImenaError, match="newer Imena"):
        restore(store.home, path)


def test_a_judgement_between_restore_and_rebuild_waits_for_the_rebuild(
    store, tmp_path, new_database, monkeypatch
):
    before = consolidate(store, a={1: FRANKO, 2: PATON}, b={1: FRANKO, 2: PATON}, c={1: FRANKO})
    back_up(store, tmp_path / "backup.zip")
    monkeypatch.setenv("IMENA_DATABASE_URL", new_database())
    restore(Home(tmp_path / "second"), tmp_path / "backup.zip")
    with open_store(Home(tmp_path / "second")) as second:
        assert not decisions.judge(
            second, "different", key(second, "a:1"), key(second, "b:2"), by="tester"
        ).applied
        rebuild(second)
        assert consolidate(second) == before
