import csv
import json

from tests.enrich.stand_ins import Identity, isni


def test_enrich_status_and_review(imena, consortium, services):
    services.identities += [
        Identity("Hale", "Anna", 1901, 0, isni(1)),
        Identity("King", "John", isni=isni(2)),
    ]
    consortium.receive("lviv", {"1": [f"010 $a{isni(1)}", "200 $aHale$bAnna"], "2": ["200 $aKing$bJohn"]})
    consortium.store.home.settings_file.write_text("")

    said = imena("enrich", "--service", "isni").stderr
    assert "contact" in said and "ISNI: 2 found, 0 not found, 0 waiting" in said
    assert set(services.asked) == {"isni"}
    covered = json.loads(imena("status", "--json").stdout)["enrichment"]
    assert (covered["isni"]["found"], covered["isni"]["budget_left"], covered["viaf"]["found"]) == (2, 998, 0)

    [row] = csv.DictReader(imena("enrich", "candidates").stdout.splitlines())
    assert (row["record"], row["identifier"]) == ("lviv:2", f"isni:{isni(2)}")
    assert "not a valid" in imena("enrich", "accept", "lviv:2", "isni:12", check=False).stderr
    imena("enrich", "accept", row["record"], row["identifier"])
    consortium.consolidate()
    assert isni(2) in consortium.published("2")


def test_an_outage_fails_and_says_what_is_left(imena, consortium, services):
    consortium.receive("lviv", {"1": [f"010 $a{isni(1)}", "200 $aHale$bAnna"]})
    services.faults["isni"] = [(503, b"", {})]
    result = imena("enrich", "--service", "isni", check=False)
    assert result.returncode == 1 and "1 waiting" in result.stderr and "HTTP 503" in result.stderr


def test_a_run_asks_only_when_enrichment_is_switched_on(imena, consortium, services):
    consortium.receive("lviv", {"1": [f"010 $a{isni(1)}", "200 $aHale$bAnna"]})
    imena("run")
    assert not services.asked
    consortium.configure("enabled = true")
    imena("run")
    assert services.values("isni") == [isni(1)]
