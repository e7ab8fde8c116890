"""Budgets, quotas, batches and failures, with a real store and stand-in services."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from imena.store import lookups
from tests.enrich.stand_ins import WEB_PAGE, Identity, isni, item, sru, statement

DIAGNOSTIC = b"<searchRetrieveResponse><numberOfRecords>0</numberOfRecords><diagnostics><diagnostic>busy"
DIAGNOSTIC += b"</diagnostic></diagnostics></searchRetrieveResponse>"
MAXLAG = json.dumps({"error": {"code": "maxlag", "info": "lagged"}}).encode()


def crowd(consortium, services, count):
    """So many persons whom every service knows, each in one record with an ISNI."""
    syllables = ["ba", "ko", "mi", "ru", "sel", "tan", "dov", "zip", "fle", "gor", "wen", "chu"]
    for n in range(count):
        surname = f"{syllables[n % 12]}{syllables[n // 12]}ton".title()
        services.identities.append(
            Identity(surname, "Anna", 1800 + n, 0, isni(n + 1), str(n + 1), f"Q{n + 900}")
        )
    records = {
        w.isni: [f"010 $a{w.isni}", f"200 $a{w.surname}$bAnna$f{w.dates}"] for w in services.identities
    }
    consortium.receive("lviv", records)


def counts(outcome):
    return outcome.found, outcome.not_found, outcome.waiting


def test_a_backlog_drains_over_days_with_nothing_asked_twice(consortium, services):
    crowd(consortium, services, 60)
    consortium.configure("[enrich.isni]\ndaily_budget = 25")

    assert counts(consortium.enrich("isni")) == (25, 0, 35)
    assert consortium.enrich("isni").answered == 0
    covered = consortium.coverage("isni")
    assert (covered["budget_used"], covered["budget_left"], covered["backlog_days"]) == (25, 0, 2)
    for expected in [(50, 0, 10), (60, 0, 0), (60, 0, 0)]:
        consortium.wait(days=1)
        assert counts(consortium.enrich("isni")) == expected

    assert sorted(services.values("isni")) == [who.isni for who in services.identities]
    assert [len(request) for request in services.asked["isni"]] == [10, 10, 5, 10, 10, 5, 10]
    assert all("authorities@library.example" in agent for agent in services.agents)


def test_parallel_tasks_cannot_overspend(consortium, services):
    crowd(consortium, services, 60)
    consortium.configure("[enrich.isni]\ndaily_budget = 35")
    with ThreadPoolExecutor() as pool:
        outcomes = list(pool.map(consortium.enrich, ["isni"] * 3))
    assert sum(outcome.answered for outcome in outcomes) == 35
    assert len(services.values("isni")) == len(set(services.values("isni"))) == 35


def test_the_budget_holds_even_without_the_lock(consortium):
    def reserve(_):
        with consortium.store.transaction() as db:
            return lookups.reserve(db, "isni", consortium.today.date(), 95, 10)

    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(reserve, range(24))) == 95


def test_the_quota_stops_the_day_and_is_not_taken_for_not_found(consortium, services):
    crowd(consortium, services, 40)
    services.quota = 14

    outcome = consortium.enrich("isni")
    assert counts(outcome) == (14, 0, 26) and not outcome.failed and "quota" in outcome.stopped
    consortium.enrich("isni")
    assert len(services.asked["isni"]) == 2
    assert consortium.coverage("isni")["budget_left"] == 0

    services.quota = None
    consortium.wait(days=1)
    assert counts(consortium.enrich("isni")) == (40, 0, 0)


@pytest.mark.parametrize(("service", "route"), [("isni", "isni"), ("wikidata", "sparql"), ("viaf", "viaf")])
def test_failures_are_never_stored_as_not_found(consortium, services, service, route):
    crowd(consortium, services, 2)
    failures = [
        (503, b""),
        (500, b""),
        (200, WEB_PAGE),
        (403, WEB_PAGE),
        (404, WEB_PAGE),
        (200, b""),
        (200, b"{}"),
    ]
    for status, body in [*failures, (200, DIAGNOSTIC), (200, sru([], total=2)), (200, sru([])[:-20])]:
        services.faults[route] = [(status, body, {})] * 5
        outcome = consortium.enrich(service)
        assert counts(outcome) == (0, 0, 2) and outcome.failed, (status, body)
    assert services.url in consortium.coverage(service)["last_error"]

    services.faults.clear()
    assert counts(consortium.enrich(service)) == (2, 0, 0)
    assert not consortium.coverage(service)["last_error"]


def test_lookups_that_keep_failing_do_not_block_the_rest(consortium, services):
    crowd(consortium, services, 4)
    for _ in range(3):
        services.faults["viaf"] = [(500, b"", {})] * 3
        consortium.enrich("viaf")
    consortium.enrich("viaf")
    assert services.values("viaf") == [f"ISNI|{isni(n)}" for n in (4, 1, 2, 3)]


def test_replies_are_kept_as_received_and_refreshed_when_old(consortium, services):
    consortium.receive("lviv", {"1": [f"010 $a{isni(7)}", "200 $aKing$bAnna"]})
    consortium.configure("refresh_days = 30")
    assert counts(consortium.enrich("isni")) == (0, 1, 0)
    assert consortium.rows("SELECT body, received_at FROM reply") == [(sru([]), consortium.today)]

    services.identities.append(Identity("King", "Anna", isni=isni(7)))
    consortium.wait(days=29)
    assert consortium.enrich("isni").answered == 0
    consortium.wait(days=2)
    services.faults["isni"] = [(503, b"", {})]
    assert counts(consortium.enrich("isni")) == (0, 1, 0)
    assert counts(consortium.enrich("isni")) == (1, 0, 0)
    consortium.wait(minutes=1)
    assert consortium.enrich("isni", refresh=True).answered == 1
    assert consortium.rows("SELECT received_at FROM reply") == [(consortium.today,)]


def test_wikidata_is_asked_in_batches_and_a_cut_off_answer_in_smaller_ones(consortium, services):
    crowd(consortium, services, 120)
    services.most_values = 60
    assert counts(consortium.enrich("wikidata")) == (120, 0, 0)
    assert [len(request) for request in services.asked["sparql"]] == [100, 50, 50, 20]
    assert [len(request) for request in services.asked["api"]] == [50, 50, 20]


def test_maxlag_and_429_are_waited_out(consortium, services):
    crowd(consortium, services, 1)
    consortium.configure(retries=1)
    services.faults["sparql"] = [(429, WEB_PAGE, {"Retry-After": 0})]
    services.faults["api"] = [(200, MAXLAG, {"Retry-After": 1})]
    outcome = consortium.enrich("wikidata")
    assert counts(outcome) == (1, 0, 0) and not outcome.failed


def test_a_long_retry_after_binds_later_runs(consortium, services):
    crowd(consortium, services, 1)
    services.faults["sparql"] = [(429, WEB_PAGE, {"Retry-After": 3600})]
    assert consortium.enrich("wikidata").failed
    assert "left alone" in consortium.enrich("wikidata").stopped
    assert not services.asked
    consortium.wait(hours=2)
    assert counts(consortium.enrich("wikidata")) == (1, 0, 0)


def test_an_item_that_could_not_be_read_is_still_waiting(consortium, services):
    crowd(consortium, services, 1)
    services.faults["api"] = [(200, MAXLAG, {})]
    assert consortium.enrich("wikidata").waiting == 1
    consortium.wait(minutes=1)
    assert counts(consortium.enrich("wikidata")) == (1, 0, 0)
    assert len(services.asked["sparql"]) == 1


def test_a_person_is_asked_for_once_however_many_records_and_runs(consortium, services):
    claims = {"P27": [item("Q4000")]}
    services.identities.append(
        Identity("Moore", "Anna", 1901, 1980, isni(1), "11", "Q901", "n79000001", claims=claims)
    )
    services.terms["Q4000"] = {"P297": [statement("NZ")]}
    heading = "200 $aMoore$bAnna$f1901-1980"
    consortium.receive("lviv", {"1": [f"010 $a{isni(1)}", heading]})
    consortium.receive("kyiv", {"2": [f"010 $a{isni(1)}", "035 $a(DLC)n79000001", heading]})
    consortium.receive("odesa", {"3": [heading]})
    for _ in range(2):
        consortium.consolidate()
        for service in ("isni", "wikidata", "viaf"):
            assert counts(consortium.enrich(service)) == (1, 0, 0)
    expected = {"isni": [[isni(1)]], "sparql": [[isni(1)]], "api": [["Q901"], ["Q4000"]], "viaf": [["11"]]}
    assert services.asked == expected
    assert "102 $aNZ" in consortium.published("3")


def test_the_budget_goes_to_doubtful_pairs_and_then_to_the_most_used(consortium, services):
    crowd(consortium, services, 6)
    used = services.identities[3]
    consortium.receive("kyiv", {"again": [f"010 $a{used.isni}", f"200 $a{used.surname}$bAnna$f{used.dates}"]})
    consortium.consolidate()
    with consortium.store.transaction() as db:
        db.execute("DELETE FROM doubt")
        db.execute("INSERT INTO doubt VALUES (5, 6, 0.5, 1, '')")
    consortium.configure("[enrich.isni]\ndaily_budget = 3")
    consortium.enrich("isni")
    assert services.values("isni") == [isni(5), isni(6), isni(4)]


def test_a_search_that_the_budget_cannot_cover_waits(consortium, services):
    crowd(consortium, services, 2)
    consortium.receive("kyiv", {"1": ["200 $aKing$bJohn"]})
    consortium.configure("[enrich.isni]\ndaily_budget = 11")
    outcome = consortium.enrich("isni")
    assert counts(outcome) == (2, 0, 1) and "budget" in outcome.stopped
    assert consortium.coverage("isni")["budget_used"] == 2


def test_numbers_are_still_asked_for_while_the_search_is_down(consortium, services):
    crowd(consortium, services, 2)
    consortium.receive("kyiv", {name: [f"200 $a{name}$bJohn"] for name in ("King", "Hale", "Moore", "Ford")})
    with consortium.store.transaction() as db:  # so that the searches go first
        db.execute("INSERT INTO doubt VALUES (3, 4, 0.5, 1, ''), (5, 6, 0.5, 1, '')")
    services.faults["viaf"] = [(400, b"", {})] * 3
    outcome = consortium.enrich("viaf")
    assert counts(outcome) == (2, 0, 4) and "search is unavailable" in outcome.stopped
