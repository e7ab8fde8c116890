import csv
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from imena.errors import ImenaError
from imena.pipeline import decisions, stages
from imena.pipeline.decisions import ConflictError
from imena.pipeline.export import export
from imena.pipeline.review import read_answers, write_queue
from imena.pipeline.status import status
from tests.libraries import authorities, clusters, consolidate, key, load, person_ids, rows

KONSTANTINOVICH = "$aТолстой$bА. К.$gАлексей Константинович$f1817-1875"
NIKOLAEVICH = "$aТолстой$bА. Н.$gАлексей Николаевич$f1883-1945"
EITHER = "$aТолстой$bА.$gАлексей"
FRANKO = "$aФранко$bІ. Я.$gІван Якович$f1856-1916"


@pytest.fixture
def ids(store):
    return consolidate(
        store, a={1: KONSTANTINOVICH, 2: NIKOLAEVICH, 3: FRANKO}, b={1: EITHER, 3: FRANKO}, c={3: FRANKO}
    )


def judge(store, verdict, a, b):
    return decisions.judge(store, verdict, key(store, a), key(store, b), by="tester", reason="checked")


def published(store):
    export(store, store.home.output)
    return person_ids(store.home.output)


def test_a_judgement_takes_effect_at_once_and_can_be_undone(store, ids):
    assert len(rows(store.home.output / "review.csv")) == 2
    decision = judge(store, "same", "a:2", "b:1")
    assert decision.applied
    assert {"a:2", "b:1"} in clusters(published(store))
    assert status(store)["persons"] == 3
    decisions.undo(store, decision.number, by="tester")
    assert published(store) == ids
    assert "checked, undone by tester" in decisions.history(store)[0]
    with pytest.raises(ImenaError, match="undone already"):
        decisions.undo(store, decision.number, by="tester")


def test_judgements_bind_whole_clusters_through_later_harvests(store, ids):
    judge(store, "different", "a:3", "b:3")
    judge(store, "same", "a:1", "a:3")
    later = consolidate(store, b={1: EITHER, 3: f"{FRANKO} | 340 ##$aПоет"}, d={3: FRANKO})
    assert later["a:1"] == later["a:3"] != later["b:3"]


def test_a_split_lasts_and_the_larger_part_keeps_the_id(store, ids):
    decision = decisions.split_off(store, key(store, "a:3"), by="tester")
    stages.forget_frequencies(store)
    after = consolidate(store)
    assert after["b:3"] == after["c:3"] == ids["a:3"] != after["a:3"]
    decisions.undo(store, decision.number, by="tester")
    assert published(store) == ids


def test_a_contradiction_is_refused_with_its_chain(store, ids):
    judge(store, "same", "a:3", "b:3")
    judge(store, "same", "b:3", "c:3")
    with pytest.raises(ConflictError, match=r"(?s)a:3 and b:3 are same.*b:3 and c:3 are same"):
        judge(store, "different", "a:3", "c:3")
    judge(store, "different", "c:3", "a:1")
    with pytest.raises(ConflictError, match=r"(?s)Decision 1.*Decision 2.*c:3 and a:1 are different"):
        judge(store, "same", "a:3", "a:1")
    assert judge(store, "same", "b:3", "a:3").number == 1


def test_a_chosen_heading_leads_until_undone(store, ids):
    judge(store, "same", "a:2", "b:1")
    decision = decisions.choose_heading(store, key(store, "b:1"), by="tester")
    person_id = published(store)["b:1"]
    assert authorities(store.home.output)[person_id].first("200", "g") == "Алексей"
    decisions.undo(store, decision.number, by="tester")
    published(store)
    assert authorities(store.home.output)[person_id].first("200", "g") == "Алексей Николаевич"


def test_a_judgement_made_during_a_run_goes_out_with_it(store, ids):
    load(store, d={3: FRANKO})
    with store.lock(stages.RUN_LOCK), ThreadPoolExecutor() as librarian:
        for stage in (stages.prepare, stages.link, stages.cluster, stages.merge):
            stage(store)
        assert not librarian.submit(judge, store, "same", "a:2", "b:1").result().applied
        assert published(store) == ids
        stages.publish(store)
    assert {"a:2", "b:1"} in clusters(person_ids(store.home.output))


def test_answers_come_back_from_a_workbook(store, ids, tmp_path):
    path = tmp_path / "queue.xlsx"
    assert write_queue(store, path) == 2
    book = openpyxl.load_workbook(path)
    header, *pairs = book.active.iter_rows()
    answer = [cell.value for cell in header].index("answer")
    for row in pairs:
        row[answer].value = "Так" if any("Николаевич" in str(cell.value) for cell in row) else "different"
    book.save(path)
    assert read_answers(store, path, "tester") == (2, True)
    assert {"a:2", "b:1"} in clusters(published(store))
    assert rows(store.home.output / "review.csv") == []


def test_one_bad_answer_stops_them_all_and_is_named(store, ids, tmp_path):
    path = tmp_path / "queue.csv"
    write_queue(store, path)
    with path.open(encoding="utf-8-sig") as file:
        pairs = list(csv.DictReader(file))
    with path.open("w", encoding="cp1251", errors="ignore", newline="") as file:
        writer = csv.DictWriter(file, pairs[0], delimiter=";")
        writer.writeheader()
        writer.writerows([pairs[0] | {"answer": "same"}, pairs[1] | {"answer": "perhaps"}])
    with pytest.raises(ImenaError, match=r"queue.csv, row 3: .*perhaps"):
        read_answers(store, path, "tester")
    assert decisions.history(store) == []
