import socket

import pytest
from lxml import etree
from prometheus_client.parser import text_string_to_metric_families

from imena.errors import ImenaError
from imena.pipeline import stages
from imena.pipeline.export import export
from imena.web.differences import marked
from tests.libraries import key, load
from tests.web.sample import ISNI, LIBRARIES, MARKUP, SHEVCHENKO, TOKEN, Reader, person_of, words


@pytest.fixture
def shevchenko(published):
    return f"/person/{person_of(published, 'kyiv:1')}"


def test_a_persons_page(reader, shevchenko):
    page = reader.page(shevchenko)
    assert words(page.find(".//h1")) == SHEVCHENKO
    for shown in ("Pseudonyms Дармограй", "Поет і художник", "odesa:1", "Why they were joined", "$aШевченко"):
        assert shown in words(page)
    assert f"https://isni.org/isni/{ISNI}" in page.xpath("//a/@href")
    assert "Перевірити в архіві" not in words(page)  # a cataloguer's note
    assert "Joined:" in reader.text(page.xpath("//a[text()='Evidence']/@href")[0])


def test_a_persons_page_lists_the_works_and_who_holds_them(reader, shevchenko):
    works = [words(item) for item in reader.page(shevchenko).xpath("//*[@class='works']//li")]
    assert works == ["2015 Кобзар author · Held by: kyiv-books b1, lviv-books b1"]


def test_the_same_address_gives_marcxml_and_json_ld(reader, shevchenko):
    marc = reader.get(shevchenko, headers={"Accept": "text/html;q=0.5, application/marcxml+xml"})
    assert shevchenko.endswith(etree.fromstring(marc.content).findtext("{*}controlfield[@tag='001']"))
    linked = reader.get(shevchenko, headers={"Accept": "application/ld+json"})
    assert linked.headers["content-type"] == "application/ld+json"
    facts = linked.json()
    assert (facts["@id"], facts["birthDate"]) == (f"http://testserver{shevchenko}", "1814")
    assert facts["sameAs"] == [f"https://isni.org/isni/{ISNI}"]


def test_a_withdrawn_person_is_gone_and_not_unknown(store):
    path = f"/person/{person_of(store, 'kyiv:7')}"
    load(store, kyiv={n: line for n, line in LIBRARIES["kyiv"].items() if n != 7})
    stages.consolidate(store, force=True)
    assert Reader(store).get(path).status_code == 410


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/person/x", 404),
        ("/person/%00", 404),
        ("/x", 404),
        ("/?q=x&offset=-1", 400),
        ("/compare?a=0&b=0", 404),
    ],
)
def test_a_wrong_address_gets_a_page(reader, path, status):
    reply = reader.get(path)
    assert (reply.status_code, "<h1>" in reply.text) == (status, True)


def test_record_text_is_escaped_and_nothing_comes_from_outside(store, reviewer):
    reviewer.log_in(MARKUP)
    a, b = key(store, "lviv:4"), key(store, "kyiv:7")
    reviewer.submit("/decisions/judge", a=a, b=b, verdict="different", reason=MARKUP)
    person = f"/person/{person_of(store, 'lviv:4')}"
    for path in (
        person,
        "/?q=Markup",
        f"/?q={MARKUP}",
        "/browse",
        f"/review?a={a}&b={b}",
        "/decisions?decision=1",
    ):
        page = reviewer.page(path)
        assert MARKUP in words(page.find(".//main")) + "".join(page.xpath("//input/@value")), path
        assert page.xpath("//script/@src") == ["/static/keys.js"] and len(page.xpath("//script")) == 1
        assert not page.xpath("//a[starts-with(@href, 'javascript')]")
        assert all(each.startswith("/") for each in page.xpath("//@src | //link[@rel='stylesheet']/@href"))
        assert "default-src 'self'" in reviewer.get(path).headers["content-security-policy"]


def test_differences_are_marked_by_kind():
    pieces = marked("Шевченко, Тарас Г., 1814", ["Shevchenko, Тарас Hryhorovych, 1815"])
    assert [piece for piece in pieces if piece.difference] == [
        ("Шевченко", "alike"),
        ("Г", "alike"),
        ("1814", "different"),
    ]


def test_the_overview_links_the_reports_and_metrics_agree_with_it(store, reviewer):
    export(store, store.home.output)
    page = reviewer.page("/overview")
    reports = page.xpath("//a[starts-with(@href, '/reports/')]/@href")
    assert {"/reports/report.html", "/reports/quality/kyiv.html"} <= set(reports)
    assert all(reviewer.get(report).status_code == 200 for report in reports)
    assert reviewer.get("/reports/concordance.csv").status_code == 404
    assert len(page.xpath("//svg[@class='chart']")) == 4

    text = Reader(store).get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
    samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    metrics = {
        (each.name.removeprefix("imena_"), *sorted(each.labels.values())): each.value for each in samples
    }
    names = ("persons", "records", "review_backlog", "largest_cluster")
    assert [float(words(tile)) for tile in page.xpath("//dl//dd")] == [metrics[name,] for name in names]
    assert metrics["source_records", "kyiv", "persons"] == 10
    assert metrics["enrichment_budget_left", "isni"] > 0


def test_an_outage_is_not_taken_for_an_empty_file(store, monkeypatch):
    def fail():
        raise ImenaError("PostgreSQL (in a private folder) failed")

    reader = Reader(store)
    monkeypatch.setattr(store, "snapshot", fail)
    for path in ("/?q=Franko", "/oai?verb=Identify", '/reconcile?queries={"q":{"query":"Franko"}}'):
        reply = reader.get(path)
        assert reply.status_code == 503 and "private" not in reply.text
    assert "info:srw/diagnostic/1/2<" in reader.get("/sru?query=Franko").text


def test_a_busy_port_gives_one_message(imena):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = imena("serve", "--port", port, check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert (
        result.stderr
        == f"Error: Cannot listen on port {port}: address already in use. Choose another with --port.\n"
    )
