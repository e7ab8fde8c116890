import json

import pytest

from tests.web.sample import ISNI, SHEVCHENKO, person_of


def reconcile(reader, text, **properties):
    query = {"query": text, "properties": [{"pid": pid, "v": value} for pid, value in properties.items()]}
    return reader.post("/reconcile", data={"queries": json.dumps({"q0": query})}).json()["q0"]["result"]


def test_the_manifest_leads_to_the_pages_and_the_suggestions(reader):
    reply = reader.get("/reconcile")
    manifest = reply.json()
    assert reply.headers["access-control-allow-origin"] == "*"
    entity = manifest["suggest"]["entity"]
    [person] = reader.get(entity["service_url"] + entity["service_path"], params={"prefix": "Шевч"}).json()[
        "result"
    ]
    assert person["name"] == SHEVCHENKO
    assert SHEVCHENKO in reader.text(manifest["view"]["url"].replace("{{id}}", person["id"]))
    assert reader.get("/reconcile?callback=jsonp1").text == f"jsonp1({reply.text})"


@pytest.mark.parametrize(
    ("text", "properties", "record"),
    [
        ("Taras Shevchenko", {}, "kyiv:1"),
        ("Франко, Іван Якович (1856-1916)", {}, "kyiv:2"),
        (ISNI, {}, "kyiv:1"),
        ("Олексій Толстой", {"born": 1817.0}, "kyiv:5"),
        ("Шевченко Т.", {"identifier": ISNI}, "kyiv:1"),
    ],
)
def test_a_sure_match(reader, published, text, properties, record):
    best, *others = reconcile(reader, text, **properties)
    assert (best["id"], best["match"]) == (person_of(published, record), True)
    assert not any(other["match"] for other in others)


@pytest.mark.parametrize(
    ("text", "properties"),
    [
        ("Олексій Толстой", {}),
        ("Шевченко Т.", {}),
        ("Тарас Шевченко", {"dates": "1950-2010"}),
        ("Франко", {}),
    ],
)
def test_doubt_is_left_to_the_user(reader, text, properties):
    results = reconcile(reader, text, **properties)
    assert results and not any(each["match"] for each in results)


def test_a_wrong_identifier_does_not_overrule_the_name(reader, published):
    assert reconcile(reader, "Іван Франко", identifier=ISNI)[0]["id"] == person_of(published, "kyiv:2")


@pytest.mark.parametrize("text", ["", "???", "1814", "\0", "Nobodyski"])
def test_a_cell_without_a_known_name_has_no_candidates(reader, text):
    assert reconcile(reader, text) == []


@pytest.mark.parametrize("queries", ["{", "[]", '{"q": {"query": 1}}'])
def test_a_malformed_batch_is_refused_in_json(reader, queries):
    reply = reader.post("/reconcile", data={"queries": queries})
    assert reply.status_code == 400 and "queries" in reply.json()["error"]
