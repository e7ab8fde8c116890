"""Replies that real servers sent."""

import json
from datetime import UTC, datetime

import pytest

from imena.errors import ImenaError
from imena.harvest.connect import harvester_for
from imena.harvest.credentials import Credentials
from imena.harvest.http import Client
from imena.harvest.protocol import Run
from imena.harvest.window import Window
from imena.marc.received import Rejected
from imena.settings.source import Source
from tests.harvest.standins import Answer, Server


@pytest.fixture
def sample(shared):
    return lambda name: (shared / "samples" / "replies" / name).read_bytes()


def first_page(kind, answer, window=None, credentials=None, **settings):
    run = Run("", window or Window(), datetime.now(UTC), "marc21")
    with Server(lambda request: Answer(answer(request))) as server, Client(retries=0) as client:
        harvester = harvester_for(Source(kind=kind, url=server.url, **settings), client, credentials)
        return next(harvester.pages(run, list)), run, server.requests


def kinds(entries):
    return [item and ("rejected" if isinstance(item, Rejected) else item.kind) for _, item, _ in entries]


@pytest.mark.parametrize(
    ("name", "expected", "token"),
    [
        ("oai-alma-listrecords.xml", ["bibliographic"] * 100, "fakeresumptiontoken"),
        ("oai-bibsys-marcxchange.xml", ["bibliographic"] * 7, ""),
        (
            "oai-czech-mzk-page1.xml",
            ["bibliographic"] * 10,
            "201408211302186999999999999999MZK01-VDK:MZK01-VDK",
        ),
        ("oai-czech-mzk-page2.xml", ["bibliographic"], ""),
        ("oai-czech-mzk-noRecordsMatch.xml", [], ""),
        ("oai-czech-nlk-deleted-header.xml", [None], ""),
        ("oai-dnb-gnd-empty.xml", [], ""),
        ("oai-dnb-gnd-listrecords.xml", ["person"], ""),
    ],
)
def test_oai_pages(sample, name, expected, token):
    entries, run, _ = first_page("oai", lambda _: sample(name))
    assert (kinds(entries), run.place, run.doubt) == (expected, token, "")
    assert run.server_time.year < 2024


@pytest.mark.parametrize(
    ("name", "since"),
    [
        ("oai-czech-nkc-identify.xml", "2020-01-02T03:00:00Z"),
        ("oai-identify-nonstandard-granularity.xml", "2020-01-02"),
    ],
)
def test_oai_granularities(sample, name, since):
    def answer(request):
        return sample(name if request.params["verb"] == "Identify" else "oai-dnb-gnd-empty.xml")

    _, _, requests = first_page("oai", answer, Window(datetime(2020, 1, 2, 3, tzinfo=UTC)))
    assert requests[-1].params["from"] == since


@pytest.mark.parametrize(
    ("name", "expected", "total"),
    [
        ("koha-sru-1.1-unimarc-bib.xml", ["bibliographic"], None),
        ("koha-sru-2.0-unimarc-bib.xml", ["bibliographic"], None),
        ("sru-sudoc-unimarc-bib.xml", ["bibliographic"] * 2, 2),
        ("sru-sudoc-unimarc-bib-packing-string.xml", ["bibliographic"] * 2, 2),
        ("sru-loc-marcxml.xml", ["bibliographic"] * 10, 2525),
        ("sru-bnf-intermarc-authority.xml", ["rejected"], 1),
        (
            "sru-bnf-unimarc-bib-marcxchange.xml",
            ["bibliographic"] * 45 + ["rejected"] + ["bibliographic"] * 4,
            118425,
        ),
    ],
)
def test_sru_pages(sample, name, expected, total):
    entries, run, _ = first_page("sru", lambda _: sample(name))
    assert (kinds(entries), run.promised) == (expected, total)


@pytest.mark.parametrize(
    ("kind", "name", "complaint"),
    [
        ("oai", "oai-badResumptionToken.xml", "badResumptionToken"),
        ("sru", "sru-bnf-diagnostic-130.xml", "problème de connexion"),
        ("sru", "sru-cerl-two-diagnostics.xml", r"7 \(version\).*7 \(query\)"),
    ],
)
def test_refusals(sample, kind, name, complaint):
    with pytest.raises(ImenaError, match=complaint):
        first_page(kind, lambda _: sample(name))


def test_a_koha_rest_record(sample):
    def answer(request):
        if request.headers["Accept"] == "application/json":
            return json.dumps([{"biblio_id": 133402}])
        return b"<collection>" + sample("koha-rest-public-biblio.xml") + b"</collection>"

    settings = {"auth": "basic", "records": "bibliographic"}
    (entry,), _, _ = first_page("koha", answer, credentials=Credentials("a", "b"), **settings)
    assert (entry.remote_id, entry.item.format, entry.item.record_id) == (
        "biblios/133402",
        "unimarc",
        "133402",
    )
