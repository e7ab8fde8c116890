"""What the replies do to records, clusters and the published file."""

import json

import pytest

from imena.pipeline.enrich import candidates, decide
from tests.enrich.stand_ins import Identity, isni, item, statement, time

ENGLISH = "100 $a20250401aengy50      ba0"


@pytest.fixture
def franko(services):
    who = Identity("Franko", "Ivan", 1856, 1916, isni(1), "9" * 22, "Q901", "n79000001")
    who.labels = {
        "uk": "Іван Франко",
        "en": "Ivan Yakovych Franko",
        "ru": "Иван Франко",
        "mul": "Iwan Franko",
    }
    who.aliases = {"uk": ["Каменяр", "Джеджалик Мирон"]}
    who.claims = {
        "P569": [time("+1856-08-27", 11)],
        "P21": [item("Q6581097")],
        "P27": [item("Q212")],
        "P1412": [item("Q8798"), item("Q188")],
    }
    services.identities.append(who)
    return who


def night(consortium, *services):
    for service in services or ("isni", "wikidata", "viaf"):
        assert not consortium.enrich(service).failed
    return consortium.consolidate()["persons"]


def faults(consortium, record_id):
    [(text,)] = consortium.rows("SELECT faults FROM prepared WHERE record_id = %s", record_id)
    found = json.loads(text or "[]")
    return {code: rest for code, *rest in found if code.startswith(("identifier-", "outside-", "bad-isni"))}


def offered(consortium):
    with consortium.store.snapshot() as db:
        return [(c.record_id, c.value, c.reason) for c in candidates(db)]


def test_the_merged_record_gains_what_the_services_know(consortium, franko):
    consortium.receive("lviv", {"1": [f"010 $a{franko.isni}", "200 $aФранко$bІ.$gІван"]})
    night(consortium)
    record = consortium.published("1")
    for line in [
        f"010 $a{franko.isni}",
        f"035 $a(viaf){franko.viaf}",
        "035 $a(wikidata)Q901",
        "035 $a(DLC)n79000001",
        "101 $aukr$ager",
        "102 $aUA",
        "104 $a 1856     $b 1916     ",
        "120 $ab",
        "640 $f 18560827 ",
        "$8ukreng$aFranko$bIvan$f1856-1916",  # the Library of Congress's form, not the label
        "$8ukrrus$aФранко$bИ.$gИван",
        "$8ukrpol$aFranko$bIwan",
        "810 $aWikidata, Q901",
        "856 $uhttps://en.wikipedia.org/wiki/Ivan_Yakovych_Franko",
    ]:
        assert line in record
    assert "Каменяр" not in record and "Джеджалик" not in record and "\n400" not in record
    assert not faults(consortium, "1")

    consortium.wait(days=365)
    night(consortium)
    assert consortium.published("1") == record


def test_a_library_wins_and_the_conflict_is_reported(consortium, franko):
    fields = [f"010 $a{franko.isni}", "101 $apol", "102 $aAT", "120 $aaa", "200 $aФранко$bІван$f1855-1916"]
    consortium.receive("lviv", {"1": fields})
    night(consortium)
    record = consortium.published("1")
    assert all(line in record for line in ("101 $apol\n", "102 $aAT\n", "120 $aa"))
    assert "1856" not in record
    found = faults(consortium, "1")
    assert set(found) == {"outside-dates", "outside-sex", "outside-country", "outside-languages"}
    assert found["outside-dates"] == ["200$f", "1855-1916", "Wikidata: 1856-1916"]


@pytest.mark.parametrize("other", ["$aКостенко$bЛіна", "$aФранко$bТарас", "$aФранко$bІван$f1961-"])
def test_a_wrong_isni_does_not_merge_two_people(consortium, franko, other):
    consortium.receive("lviv", {"1": [f"010 $a{franko.isni}", "200 $aФранко$bІван$f1856-1916"]})
    consortium.receive("kyiv", {"2": [f"010 $a{franko.isni}", f"200 {other}"]})
    assert night(consortium) == 2
    assert franko.isni in consortium.published("1")
    assert franko.isni not in consortium.published("2") and "Q901" not in consortium.published("2")
    assert faults(consortium, "2") == {
        "identifier-misfit": ["010$a", f"isni {franko.isni}", "Franko, Ivan, 1856-1916"]
    }


def test_a_merge_made_on_a_wrong_isni_is_taken_back(consortium, franko):
    consortium.receive("lviv", {"1": [f"010 $a{franko.isni}", "200 $aКоваленко$bІ."]})
    consortium.receive("kyiv", {"2": [f"010 $a{franko.isni}", "200 $aКоваленко$bІ."]})
    assert consortium.consolidate()["persons"] == 1
    night(consortium)
    assert consortium.rows("SELECT count(*) FROM authority WHERE strpos(marcxml, %s) > 0", franko.isni) == [
        (0,)
    ]


def test_two_retired_isnis_of_one_person_merge(consortium, services, franko):
    franko.retired = (isni(2), isni(3))
    consortium.receive("lviv", {"1": [f"010 $a{isni(2)}", "200 $aФранко$bІ."]})
    consortium.receive("kyiv", {"2": [f"010 $a{isni(3)}", ENGLISH, "200 $aFranko$bIvan"]})
    assert consortium.consolidate()["persons"] == 2
    assert night(consortium, "isni") == 1
    record = consortium.published("1")
    assert f"010 $a{franko.isni}" in record and f"$y{isni(2)}" in record and f"$y{isni(3)}" in record
    assert faults(consortium, "1") == {"identifier-retired": ["010$a", f"isni {isni(2)}", franko.isni]}
    assert len(services.asked["isni"]) == 1


def test_viaf_and_wikidata_redirects_are_followed(consortium, franko):
    franko.retired = ("123", "Q77")
    consortium.receive("lviv", {"1": ["035 $a(viaf)123", "035 $a(wikidata)Q77", "200 $aФранко$bІван"]})
    night(consortium)
    record = consortium.published("1")
    assert all(
        part in record
        for part in (f"$a(viaf){franko.viaf}", "$z(viaf)123", "$a(wikidata)Q901", "$z(wikidata)Q77")
    )


def test_a_ukrainian_and_an_english_record_meet_through_wikidata(consortium, services):
    labels = {"uk": "Леся Українка", "en": "Larysa Kosach"}
    services.identities.append(Identity("Kosach", "Larysa", 1871, 1913, isni(5), item="Q905", labels=labels))
    consortium.receive("lviv", {"1": [f"010 $a{isni(5)}", "200 $aУкраїнка$bЛеся"]})
    consortium.receive("london", {"2": [ENGLISH, "200 $aKosach$bLarysa$f1871-1913"]})
    consortium.configure("[enrich.wikidata]\nsearch = false")
    assert consortium.consolidate()["persons"] == 2
    assert night(consortium, "wikidata") == 1
    assert not services.asked["search"]


def test_a_new_record_is_verified_from_what_is_stored(consortium, services, franko):
    consortium.receive("lviv", {"1": [f"010 $a{franko.isni}", "200 $aФранко$bІван"]})
    night(consortium)
    services.asked.clear()
    consortium.receive("kyiv", {"2": [f"010 $a{franko.isni}", "200 $aКостенко$bЛіна"]})
    assert consortium.consolidate()["persons"] == 2
    assert "identifier-misfit" in faults(consortium, "2") and not services.asked


def test_a_bad_check_character_is_not_asked_for_and_an_unknown_number_is_reported(consortium, services):
    consortium.configure("[enrich.isni]\nsearch = false")
    consortium.receive("lviv", {"1": [f"010 $a{isni(8)[:-1]}0", "200 $aKing$bAnna"]})
    consortium.receive("lviv", {"2": [f"010 $a{isni(9)}", "200 $aMoore$bJohn"]})
    night(consortium, "isni")
    assert services.values("isni") == [isni(9)]
    assert (set(faults(consortium, "1")), set(faults(consortium, "2"))) == (
        {"bad-isni"},
        {"identifier-unknown"},
    )


@pytest.mark.parametrize("service", ["isni", "wikidata", "viaf"])
def test_a_swap_is_corrected_and_reported(consortium, services, service):
    services.identities.append(Identity("Thackeray", "Edmund", 1901, 0, isni(4), "44", "Q904"))
    consortium.receive("lviv", {"1": [f"010 $a{isni(4)}", ENGLISH, "200 $aEdmund$bThackeray"]})
    night(consortium, service)
    assert "$aThackeray$bEdmund" in consortium.published("1") and isni(4) in consortium.published("1")
    assert faults(consortium, "1") == {"outside-swapped": ["200", "Edmund, Thackeray", "Thackeray, Edmund"]}


def test_a_label_with_the_surname_first_is_no_swap(consortium, services):
    claims = {"P27": [item("Q28")]}
    services.identities.append(
        Identity("", "", isni=isni(4), item="Q904", labels={"en": "Szabo Magda"}, claims=claims)
    )
    consortium.receive("lviv", {"1": [f"010 $a{isni(4)}", ENGLISH, "200 $aSzabo$bMagda"]})
    night(consortium, "wikidata")
    assert "$aSzabo$bMagda" in consortium.published("1") and not faults(consortium, "1")


def test_a_wrong_heading_language_is_corrected_and_reported(consortium, franko):
    consortium.receive("lviv", {"1": [f"010 $a{franko.isni}", "200 $aФранко$bИван"]})
    night(consortium, "wikidata")
    assert faults(consortium, "1") == {"outside-language": ["200$8", "ukr: Франко, Иван", "rus"]}
    assert "$8ukrrus$aФранко$bИ.$gИван" in consortium.published("1")


def test_names_that_cannot_be_compared_leave_the_identifier_alone(consortium, franko):
    consortium.receive("lviv", {"1": [f"010 $a{franko.isni}", "200 $aפרנקו$bאיוואן"]})
    night(consortium, "isni")
    assert franko.isni in consortium.published("1") and "\n810" not in consortium.published("1")
    assert not faults(consortium, "1")


@pytest.mark.parametrize("service", ["isni", "wikidata", "viaf"])
def test_a_search_is_accepted_only_for_a_sole_fit_with_more_than_a_name(consortium, services, service):
    people = [("Hale", 1901), ("Hale", 1950), ("Moore", 1920), ("King", 1930), ("King", 0)]
    for n, (surname, born) in enumerate(people, 1):
        services.identities.append(Identity(surname, "Anna", born, 0, isni(n), str(n), f"Q90{n}"))
    headings = {"sure": "$aHale$bAnna$f1901-", "undated": "$aMoore$bAnna", "two": "$aKing$bAnna$f1930-"}
    consortium.receive("lviv", {name: [ENGLISH, f"200 {heading}"] for name, heading in headings.items()})
    night(consortium, service)
    assert isni(1) in consortium.published("sure")
    assert "\n010" not in consortium.published("undated") and "\n010" not in consortium.published("two")
    reasons = [(record, reason) for record, _, reason in offered(consortium)]
    assert reasons == [("undated", "only the name agrees"), *[("two", "2 candidates fit")] * 2]


def test_a_name_with_more_hits_than_were_read_goes_to_review(consortium, services):
    services.identities += [Identity("Hale", "Anna", 1700 + 20 * n, 0, isni(n)) for n in range(1, 13)]
    consortium.receive("lviv", {"1": [ENGLISH, "200 $aHale$bAnna$f1720-"]})
    night(consortium, "isni")
    assert offered(consortium) == [("1", isni(1), "the name has more hits than were read")]


def test_a_shared_book_confirms_a_search(consortium, services):
    services.identities.append(Identity("Hale", "Anna", isni=isni(1), isbn="0-306-40615-2"))
    consortium.receive("lviv", {"1": [ENGLISH, "200 $aHale$bAnna"]})
    book = ["010 $a9780306406157", "200 $aRivers of the northern plain", "700 $31$aHale$bAnna$4070"]
    consortium.receive("lviv", {"b1": ["100 $a20250401d2001    m  y0engy50      ba", *book]}, leader="nam")
    night(consortium, "isni")
    assert isni(1) in consortium.published("1")


def test_a_librarian_accepts_refuses_and_changes_her_mind(consortium, services):
    services.identities += [
        Identity("King", "Anna", 1930, 0, isni(1)),
        Identity("King", "Anna", 0, 0, isni(2)),
    ]
    consortium.receive("lviv", {"1": [ENGLISH, "200 $aKing$bAnna"]})
    night(consortium, "isni")
    assert consortium.coverage("isni")["candidates"] == 2

    decide(consortium.store, "lviv", "1", "isni", isni(2), accepted=False, by="reviewer")
    assert consortium.coverage("isni")["candidates"] == 1
    night(consortium, "isni")
    assert offered(consortium) == [("1", isni(1), "only the name agrees")]

    for accepted in (True, False):
        decide(consortium.store, "lviv", "1", "isni", isni(1), accepted=accepted, by="reviewer")
        assert not offered(consortium)
        consortium.consolidate()
        assert (isni(1) in consortium.published("1")) == accepted


def test_properties_are_configurable(consortium, franko):
    franko.claims["P99999"] = [statement("v-17")]
    franko.claims["P495"] = [item("Q36")]
    consortium.configure(
        '[enrich.wikidata]\nidentifiers = {local = "P99999"}\nproperties = {countries = ["P495"]}'
    )
    consortium.receive("lviv", {"1": [f"010 $a{franko.isni}", "200 $aФранко$bІван"]})
    night(consortium, "wikidata")
    assert "035 $a(local)v-17" in consortium.published("1") and "102 $aPL" in consortium.published("1")
