import logging

import pytest

from imena.home import Home
from imena.pipeline import search, search_terms, stages
from imena.store.connection import one, open_store
from tests.libraries import load
from tests.web.conftest import database, new_home
from tests.web.sample import ISNI, LIBRARIES, Reader, person_of, words


def surnames(forms):
    return [form.split()[0] for form in forms]


@pytest.mark.parametrize(
    "text",
    [
        *("Шевченко", "Shevchenko", "Ševčenko", "Szewczenko", "Schewtschenko", "шевченко тарас григорьевич"),
        *("Taras Shevchenko", "Шевченко, Т. Г.", "Т.Шевченко", "Шевченко 1814", "Шевч*", "Дармограй"),
        *("Shevchneko", "Шевчнко Тарас", "Шeвчeнкo"),  # two slips, and Latin look-alikes
        *(ISNI, "0000 0001 2103 2683", f"https://isni.org/isni/{ISNI}", "odesa:1", "(odesa)1"),
    ],
)
def test_any_form_finds_the_one_person(reader, text):
    assert surnames(reader.found(text)) == ["Шевченко"]


def test_a_close_match_says_that_it_is_one(reader):
    assert "No exact match" in reader.text("/", q="Shevchneko")
    assert "No exact match" in reader.text("/", q="Шевченко, Тарас, 1814-1862")
    assert "No exact match" not in reader.text("/", q="Shevchenko")


def test_an_erroneous_variant_finds_but_is_not_shown(reader, published):
    [form] = reader.found("Чевченок")
    assert "No exact match" not in reader.text("/", q="Чевченок")
    path = f"/person/{person_of(published, 'kyiv:1')}"
    assert "Чевченок" not in form + reader.text(path) + reader.get(f"{path}.jsonld").text
    assert "Чевченок" in reader.get(f"{path}.xml").text


def test_namesakes_are_told_apart_and_the_best_held_comes_first(reader):
    assert reader.found("Franko") == ["Франко Іван Якович", "Франко Тарас Іванович"]
    assert reader.found("Franko T.") == ["Франко Тарас Іванович"]
    assert reader.found("Франко І.")[0] == "Франко Іван Якович"


@pytest.mark.parametrize(
    "text",
    ["Nobodyski", "'", "\\", "a & | !b:*", "\0", "*", "%", "я" * 5000, "東京", "а б в г д " * 30, "²", "(:"],
)
def test_odd_text_finds_nobody_and_breaks_nothing(reader, text):
    assert "Nobody was found" in reader.text("/", q=text)


def test_when_there_are_too_many_the_bearers_of_the_surname_are_kept(store, monkeypatch):
    load(store, odesa={1: "$aЯрас$bОлег | 400 #1$aТарас$bОлег"})
    stages.consolidate(store, force=True)
    with store.transaction() as db:
        db.execute("CLUSTER search_person USING search_person_order")  # as after a first build: he comes last
    monkeypatch.setattr(search, "MOST_MATCHES", 1)
    assert surnames(Reader(store).found("Тарас")) == ["Ярас"]
    assert "Found: more than 1." in Reader(store).text("/", q="Тарас")


def test_headings_are_browsed_in_ukrainian_order_and_list_form(reader):
    forms = [words(link) for link in reader.page("/browse").xpath("//ul[@class='persons']//a")]
    assert surnames(forms)[:5] == ["Грінченко", "Ґалаґан", "Єфремов", "Ільченко", "Палій"]
    assert forms[4] == "Палій Семен Пилипович (справжнє прізвище — Гурко)"
    assert words(reader.page("/browse", start="Д").xpath("//ul[@class='persons']//a")[0]).startswith(
        "Єфремов"
    )


def test_browsing_page_by_page_meets_everyone_once(published):
    with published.snapshot() as db:
        everyone = search.browse(db, "", 100).persons
        shelves = [search.browse(db, "", 5)]
        while shelves[-1].following:
            shelves.append(search.browse(db, "", 5, person_id=shelves[-1].following))
    assert [person for shelf in shelves for person in shelf.persons] == everyone
    assert [shelf.previous for shelf in shelves] == [None, *(s.persons[0].person_id for s in shelves[:-1])]


def test_a_night_indexes_only_what_changed(store, caplog):
    caplog.set_level(logging.INFO, "imena")
    variants = " | ".join(f"400 #1$aСтусенко{'в' * n}$bВасиль" for n in range(40))
    kyiv = LIBRARIES["kyiv"] | {7: f"$aСтус$bВасиль | {variants} | 400 #1$5e$aПетрик$bВасиль"}
    load(store, kyiv=kyiv)
    stages.consolidate(store, force=True)
    stages.consolidate(store)
    assert [line.split(" (")[0] for line in caplog.messages if "Indexed" in line] == [
        "Indexed for search: 1 persons"
    ]
    reader = Reader(store)
    assert not reader.found("Грінченко")
    [form] = reader.found("Stus")
    assert "псевдонім — Петрик" in form and len(form) < 150  # the list has no room for forty variants


def test_an_index_made_by_other_code_is_made_again(store, monkeypatch):
    with store.transaction() as db:
        db.execute("DELETE FROM search_person")
    monkeypatch.setattr(search_terms, "VERSION", "next")
    search.refresh_index(store)
    assert surnames(Reader(store).found("Shevchneko")) == ["Шевченко"]


def test_a_temporary_store_gets_no_index(store):
    with store.transaction() as db:
        db.execute("DELETE FROM search_state")
    store.home = Home(store.home.path, temporary=True)
    stages.consolidate(store)
    with store.snapshot() as db:
        assert one(db, "SELECT count(*) FROM search_state") == 0


def test_search_needs_no_extension(published):
    with published.snapshot() as db:
        assert one(db, "SELECT array_agg(extname::text) FROM pg_extension") == ["plpgsql"]


def test_a_home_that_has_published_nothing_can_be_visited(new_database, tmp_path):
    with database(new_database()), open_store(new_home(tmp_path)) as store:
        reader = Reader(store).log_in("operator")
        assert "Nothing has been published yet." in reader.text("/")
        assert not reader.found("Шевченко")
        for path in (
            "/browse",
            "/review",
            "/decisions",
            "/identifiers",
            "/overview",
            "/metrics",
            "/sru?query=x",
        ):
            assert reader.get(path).status_code == 200
        assert "noRecordsMatch" in reader.get("/oai?verb=ListRecords&metadataPrefix=marcxml").text
