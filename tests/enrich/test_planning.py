"""The plan of what to ask follows the store's changes, and is left alone when there are none."""

import pytest

from imena.enrich import plan
from imena.pipeline import stages
from imena.store import persons, records
from tests.enrich.stand_ins import Identity, isni

PLAN = [
    "SELECT * FROM lookup_need ORDER BY key, kind, value",
    "SELECT lookup_queue::text FROM lookup_queue ORDER BY kind, value",
    "SELECT * FROM identifier_candidate ORDER BY key, value",
    "SELECT found, not_found, waiting, candidates FROM lookup_service",
]


@pytest.fixture
def planned(monkeypatch):
    """The keys of the records that have been read for a plan."""
    keys, read = set(), plan._as_stated
    monkeypatch.setattr(plan, "_as_stated", lambda member, rules: keys.add(member.key) or read(member, rules))
    return keys


@pytest.fixture
def lviv(consortium, services):
    services.identities += [
        Identity("Hale", "Anna", 1901, 0, isni(1)),
        Identity("King", "John", isni=isni(2)),
    ]
    library = {
        "1": [f"010 $a{isni(1)}", "200 $aHale$bAnna"],
        "2": ["200 $aKing$bJohn"],
        "3": [f"010 $a{isni(3)}", "200 $aMoore$bPaul"],
    }
    consortium.receive("lviv", library)


def seat(consortium, person_ids):
    with consortium.store.transaction() as db:
        persons.reseat(db, person_ids, {key: (person_id, True, ()) for key, person_id in person_ids.items()})


def test_only_changed_persons_are_planned_again(consortium, services, lviv, planned):
    consortium.enrich("isni")
    consortium.enrich("isni")  # the records are prepared again with their answers
    planned.clear()
    services.asked.clear()

    consortium.wait(days=1)
    outcome = consortium.enrich("isni")
    assert (outcome.found, outcome.not_found) == (2, 1)
    assert not planned and not services.asked

    consortium.receive("lviv", {"3": [f"010 $a{isni(4)}", "200 $aMoore$bPaul"]})
    consortium.enrich("isni")
    assert planned == {3} and services.values("isni") == [isni(4)]


def test_a_record_that_is_split_from_its_identified_person_is_searched_for(consortium, services, lviv):
    stages.prepare(consortium.store)
    seat(consortium, {1: "a", 2: "a"})
    consortium.enrich("isni")
    consortium.enrich("isni")
    assert services.values("isni") == [isni(1), isni(3)]
    seat(consortium, {1: "b"})
    consortium.enrich("isni")
    assert services.values("isni")[2:] == ["King John"]


def test_a_plan_kept_up_to_date_is_the_plan_made_afresh(consortium, services, lviv):
    def doubt():
        with consortium.store.transaction() as db:
            db.execute("INSERT INTO doubt VALUES (2, 4, 0.5, 1, '')")

    def withdraw():
        with consortium.store.transaction() as db:
            records.withdraw(db, "lviv", ["2", "3"], bibliographic=False)

    def newcomers():
        consortium.receive("kyiv", {str(n): [f"010 $a{isni(n)}", "200 $aHale$bAnna"] for n in range(1, 20)})

    consortium.configure("[enrich.isni]\ndaily_budget = 15")
    consortium.enrich("isni")
    for change in (newcomers, doubt, lambda: seat(consortium, {1: "a", 5: "a"}), withdraw):
        before = [consortium.rows(query) for query in PLAN]
        change()
        consortium.enrich("isni")
        kept = [consortium.rows(query) for query in PLAN]
        with consortium.store.transaction() as db:
            db.execute("DELETE FROM lookup_plan")
        consortium.enrich("isni")
        assert before != kept == [consortium.rows(query) for query in PLAN]
    assert consortium.coverage("isni")["waiting"]


def test_new_settings_make_a_new_plan(consortium, lviv):
    consortium.configure("[enrich.isni]\nsearch = false")
    assert consortium.enrich("isni").found == 1
    consortium.configure()
    assert consortium.enrich("isni").found == 2
