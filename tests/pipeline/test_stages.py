import os
from pathlib import Path

import pytest
from msgspec.structs import replace

from imena.errors import ImenaError
from imena.home import Home
from imena.marc.validate import problems
from imena.pipeline import stages
from imena.pipeline.check import RefusedError
from imena.pipeline.export import export
from imena.pipeline.ingest import ingest_sources
from imena.pipeline.status import status
from tests.libraries import authorities, clusters, consolidate, load, person_ids, rows, write_library

SKOVORODA = "$aСковорода$bГ. С.$gГригорій Савич$f1722-1794"
FRANKO = "$aФранко$bІ. Я.$gІван Якович$f1856-1916"
KOSACH = "$aКосач$bЛ. П.$gЛариса Петрівна$f1871-1913"
UKRAINKA = "$aУкраїнка$bЛ.$gЛеся$f1871-1913"


def crowd(count):
    """Persons whom nothing connects."""
    syllables = ["Бар", "Вен", "Гуд", "Дим", "Жол", "Кут", "Лоп", "Мех", "Пащ", "Рис"]
    surnames = [f"{first}{second.lower()}енко" for first in syllables for second in syllables]
    return {n: f"$a{surnames[n]}$bІван$f{1000 + 9 * n}-{1005 + 9 * n}" for n in range(count)}


def test_a_rerun_and_a_rebuild_of_the_links_change_nothing(store, tmp_path):
    consolidate(store, a={1: SKOVORODA, 2: FRANKO}, b={7: FRANKO})
    first = (store.home.output / "authorities.xml").read_bytes()
    assert stages.consolidate(store)["changed"] == 0
    stages.forget_frequencies(store)
    assert stages.consolidate(store, out=tmp_path / "again")["changed"] == 0
    assert (tmp_path / "again" / "authorities.xml").read_bytes() == first


def test_adding_a_library_keeps_the_ids_and_touches_only_its_persons(store):
    before = consolidate(store, m={1: SKOVORODA, 2: FRANKO})
    untouched = authorities(store.home.output)[before["m:1"]]
    after = consolidate(store, a={1: FRANKO, 2: KOSACH})
    assert after.items() >= before.items()
    assert after["a:1"] == before["m:2"]
    published = authorities(store.home.output)
    assert published[before["m:1"]] == untouched
    assert published[before["m:2"]].leader[5] == "c"
    assert all(problems(record) == [] for record in published.values())


def test_a_retired_id_redirects_and_comes_back_when_the_merge_is_gone(store):
    apart = consolidate(store, a={1: KOSACH}, b={1: UKRAINKA})
    assert apart["a:1"] != apart["b:1"]
    joined = consolidate(store, b={1: f"{UKRAINKA} | 400 #1$5f{KOSACH}"})
    (kept,) = set(joined.values())
    (retired,) = set(apart.values()) - {kept}
    assert rows(store.home.output / "redirects.csv") == [{"retired_id": retired, "person_id": kept}]
    assert f"(Imena){retired}" in [f.first("z") for f in authorities(store.home.output)[kept].tagged("035")]
    assert consolidate(store, b={1: UKRAINKA}) == apart
    assert rows(store.home.output / "redirects.csv") == []


def test_a_record_that_leaves_its_file_is_withdrawn_and_keeps_its_id_for_its_return(store):
    both = consolidate(store, a={1: SKOVORODA, 2: FRANKO})
    assert consolidate(store, a={1: SKOVORODA}) == {"a:1": both["a:1"]}
    assert status(store)["sources"]["a"]["deleted"] == 1
    assert consolidate(store, a={1: SKOVORODA, 2: FRANKO}) == both


def test_a_related_name_points_to_its_person_and_is_not_merged(store):
    ids = consolidate(store, a={1: f"{UKRAINKA} | 500 #1$32$5f{KOSACH}", 2: KOSACH})
    assert len(clusters(ids)) == 2
    assert authorities(store.home.output)[ids["a:1"]].first("500", "3") == ids["a:2"]
    consolidate(store, a={1: f"{UKRAINKA} | 500 #1$32$5f{KOSACH}"})
    assert authorities(store.home.output)[ids["a:1"]].first("500", "3") == ""


def test_the_check_keeps_the_last_good_file_until_forced(store, tmp_path):
    whole = consolidate(store, a=crowd(60))
    with pytest.raises(RefusedError, match="fall from 60 to 10"):
        consolidate(store, a=crowd(10))
    export(store, tmp_path / "held")
    assert person_ids(tmp_path / "held") == person_ids(store.home.output) == whole
    assert status(store)["persons"] == 60
    assert status(store)["unpublished"]
    assert len(consolidate(store, force=True)) == 10


def test_the_check_refuses_a_swollen_person_and_a_flood_but_not_a_new_library(store):
    consolidate(store, a=crowd(10))
    assert len(consolidate(store, b=crowd(60))) == 70
    with pytest.raises(RefusedError, match="rise from 60 to 100"):
        consolidate(store, b=crowd(100))
    with pytest.raises(RefusedError, match="largest person would grow from 2 records to 30"):
        consolidate(store, b=crowd(60), c=dict.fromkeys(range(30), FRANKO))


def test_an_oversized_record_is_whole_in_xml_and_shortened_in_iso_2709(store, caplog):
    notes = " | ".join(f"340 ##$a{n} {'слово ' * 500}" for n in range(30))
    (person_id,) = consolidate(store, a={1: f"{FRANKO} | {notes}"}).values()
    assert len(list(authorities(store.home.output)[person_id].tagged("340"))) == 30
    short = authorities(store.home.output, "authorities.mrc")[person_id]
    assert problems(short) == []
    assert 0 < len(list(short.tagged("340"))) < 30
    assert f"whole in authorities.xml: {person_id}" in caplog.text


def test_new_settings_reach_every_record(store):
    (person_id,) = consolidate(store, a={1: FRANKO}).values()
    settings = store.home.settings
    store.home.settings = replace(settings, publish=replace(settings.publish, agency="Consortium"))
    consolidate(store)
    assert list(authorities(store.home.output)[person_id].tagged("801"))[-1].first("b") == "Consortium"


def test_an_export_mends_a_removed_file_and_a_full_disk_leaves_the_old_ones(store):
    consolidate(store, a={1: FRANKO})
    out = store.home.output
    (out / "review.csv").unlink()
    export(store, out)
    before = {path.name: path.read_bytes() for path in out.iterdir() if path.is_file()}
    assert "review.csv" in before
    if not Path("/dev/full").exists():
        pytest.skip("this system has no /dev/full")
    (out / ".concordance.csv.part").symlink_to("/dev/full")
    load(store, a={1: FRANKO, 2: KOSACH})
    with pytest.raises(ImenaError, match="No space left"):
        stages.consolidate(store, out=out)
    assert {path.name: path.read_bytes() for path in out.iterdir() if path.is_file()} == before
    assert len(consolidate(store)) == 2


def test_text_from_records_stays_text(store):
    consolidate(store, **{"<b>": {"=1+1": "$a=SUM(A1)$b<script>"}})
    assert "<b></a>" not in (store.home.output / "report.html").read_text(encoding="utf-8")
    (row,) = rows(store.home.output / "concordance.csv")
    assert not any(cell.startswith("=") for cell in row.values())


def test_a_deleted_record_returns_in_an_older_version_but_a_live_one_stays(store, caplog):
    newer, older = (f"{FRANKO} | 005 {year}0101000000.0" for year in (2025, 2020))
    both = consolidate(store, a={1: SKOVORODA, 2: newer})
    assert load(store, a={1: SKOVORODA, 2: older})["a"].older == 1
    assert "1 records are older" in caplog.text
    consolidate(store, a={1: SKOVORODA})
    assert consolidate(store, a={1: SKOVORODA, 2: older}) == both


def test_a_slip_in_a_librarys_settings_is_named_and_changes_no_record(store, caplog):
    entry = '[sources.a]\ncountry = "PL"\npriority = 2\n'
    store.home.settings_file.write_text(entry)
    store.home = Home(store.home.path)
    consolidate(store, a={1: FRANKO})
    store.home.settings_file.write_text(entry + "pasue = 1")
    store.home = Home(store.home.path)
    assert stages.consolidate(store)["changed"] == 0
    assert "did you mean `pause`" in caplog.text
    with pytest.raises(ImenaError, match="did you mean `pause`"):
        load(store, a={1: KOSACH})


def test_two_files_of_one_name_keep_their_rejections(store, tmp_path):
    paths = [tmp_path / folder / "a.xml" for folder in ("old", "new")]
    for number, path in enumerate(paths):
        path.parent.mkdir()
        write_library(path, {number: FRANKO, str(number): FRANKO})
    ingest_sources(store, paths)
    assert status(store)["sources"]["a"]["rejected"] == 2


def test_a_file_name_in_another_character_set_is_refused(store, tmp_path):
    path = write_library(tmp_path / os.fsdecode("львів.xml".encode("cp1251")), {1: FRANKO})
    with pytest.raises(ImenaError, match="is not in UTF-8"):
        ingest_sources(store, [path])
