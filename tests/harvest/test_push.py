import pytest

from imena.errors import ImenaError
from imena.harvest.koha_records import exact
from imena.marc.write import text
from imena.pipeline.decisions import judge, undo
from imena.pipeline.push import push, restore
from imena.pipeline.stages import consolidate
from imena.store import pushes, records
from tests.harvest.library import Library
from tests.harvest.standins import Answer, KohaServer, datafield, marc21_person, person

ISNI = "000000012150090X"
LOCAL = datafield("999", a="shelf  12", _9="x")
RICH = person(
    "a",
    dates="1856-1916",
    more=datafield("010", a=ISNI)
    + datafield("340", a="Письменник")
    + datafield("400", " 0", a="Мирон")
    + datafield("700", " 1", _8="ukreng", a="Franko", b="Ivan"),
)


@pytest.fixture
def koha():
    with KohaServer() as server:
        server.put(1, person("1", "Франко", "Иван Яковлевич", more=LOCAL).replace("aukry", "arusy"))
        server.put(2, person("2", "Стус", "Василь"))
        yield server


@pytest.fixture
def library(store, koha, tmp_path, monkeypatch):
    monkeypatch.setenv("KOHA_SECRET", koha.secret)
    (tmp_path / "rich.xml").write_text(RICH)
    Library(store, "files", tmp_path / "rich.xml", name="rich").harvest()
    return Library(store, "koha", koha.url, user=koha.user, secret_env="KOHA_SECRET", allow_push=True)


def publish(library, verdict=None):
    library.harvest()
    consolidate(library.store)
    if verdict:
        with library.store.transaction() as db:
            pair = records.find(db, "lib", "1"), records.find(db, "rich", "a")
        return judge(library.store, verdict, *pair, by="test")


def lines(koha):
    return text(exact(koha.records["1"][0].encode())).splitlines()[1:]


def results(changes):
    return [(change.record_id, change.result) for change in changes]


def test_differences_are_only_shown_until_the_source_allows_it_and_the_flag_is_given(library, koha, imena):
    publish(library, "same")
    koha.requests.clear()
    shown = imena("push", "lib")
    assert f"+ =010  \\\\$a{ISNI}" in shown.stdout and "1 would be written" in shown.stderr
    library.configure(allow_push=False)
    with pytest.raises(ImenaError, match="allow_push"):
        list(push(library.store, "lib", write=True))
    with pytest.raises(ImenaError, match="kind koha"):
        list(push(library.store, "rich"))
    assert koha.requests == []


def test_a_push_keeps_the_librarys_own_work_and_can_be_restored(library, koha):
    publish(library, "same")
    before = lines(koha)
    assert results(push(library.store, "lib", write=True)) == [("1", "written")]
    after = lines(koha)
    assert "=200  \\1$aФранко$bИван Яковлевич$f1856-1916" in after
    assert [line for line in before if line not in after] == ["=200  \\1$aФранко$bИван Яковлевич"]
    assert [line[1:4] for line in after[2:]] == [
        "010",
        "035",
        "100",
        "200",
        "340",
        "400",
        "700",
        "700",
        "999",
    ]

    with library.store.transaction() as db:
        assert pushes.unsettled_persons(db) == set()  # another library can be pushed to at once
    publish(library)
    assert results(push(library.store, "lib", write=True)) == []
    assert results(restore(library.store, "lib")) == [("1", "shown")] and lines(koha) == after
    assert results(restore(library.store, "lib", write=True)) == [("1", "written")]
    assert [line for line in lines(koha) if not line.startswith("=005")] == before
    assert results(restore(library.store, "lib", write=True)) == []


def test_what_was_pushed_is_no_evidence_and_is_taken_back_after_a_split(library, koha, store):
    def prepared():
        with store.transaction() as db:
            return db.execute("SELECT person, forms FROM prepared WHERE record_id = '1'").fetchone()

    decision = publish(library, "same")
    before, own = prepared(), lines(koha)
    list(push(store, "lib", write=True))
    undo(store, decision.number, by="test")
    publish(library, "different")
    assert ISNI in library.text("1") and prepared() == before
    list(push(store, "lib", write=True))
    assert [line for line in lines(koha) if not line.startswith("=005")] == own


def test_a_librarians_later_work_is_never_overwritten(library, koha, store):
    publish(library, "same")
    koha.put(1, koha.records["1"][0].replace("shelf", "case"))
    (change,) = push(store, "lib", write=True)
    assert "changed since the harvest" in change.reason
    library.harvest()
    (change,) = push(store, "lib", write=True)
    assert "not published yet" in change.reason and koha.saves == 0

    publish(library)
    list(push(store, "lib", write=True))
    koha.put(1, koha.records["1"][0].replace(datafield("340", a="Письменник"), ""))
    assert results(restore(store, "lib", write=True)) == [("1", "skipped")]
    publish(library)
    assert results(push(store, "lib")) == []  # the note that was removed is not offered again


def test_a_marc21_site_gets_marc21(library, koha):
    koha.marc21 = True
    koha.put(1, marc21_person("1", "Franko, Ivan"))
    publish(library, "same")
    assert results(push(library.store, "lib", ["1"], write=True)) == [("1", "written")]
    assert [line for line in lines(koha)[2:] if not line.startswith("=035")] == [
        f"=024  7\\$a{ISNI}$2isni",
        "=100  1\\$aFranko, Ivan$d1856-1916",
        "=400  1\\$aФранко, Іван,$d1856-1916",
        "=400  0\\$aМирон",
    ]


def test_a_refused_write_leaves_nothing_and_one_whose_answer_is_lost_can_be_restored(library, koha, store):
    publish(library, "same")
    koha.permissions.remove("editauthorities")
    with pytest.raises(ImenaError, match="editauthorities"):
        list(push(store, "lib", write=True))
    assert results(restore(store, "lib")) == []

    koha.permissions.add("editauthorities")
    koha.spoil = lambda request, _: Answer(status=504) if request.method == "PUT" else None
    with pytest.raises(ImenaError, match="Stopped at record 1"):
        list(push(store, "lib", write=True))
    koha.spoil = lambda *_: None
    assert koha.saves == 1 and results(restore(store, "lib", write=True)) == [("1", "written")]
    assert ISNI not in koha.records["1"][0]
