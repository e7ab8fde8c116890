import os
import subprocess
from datetime import UTC, datetime

import pytest
from lxml import etree
from sickle import Sickle

from imena.pipeline import decisions
from imena.store import authorities
from tests.libraries import key
from tests.web.sample import SHEVCHENKO, Reader, person_of

LIST = "verb=ListRecords&metadataPrefix=marcxml"
ERRORS = {
    "": "badVerb",
    "verb=Identify&verb=Identify": "badVerb",
    "verb=Identify&set=x": "badArgument",
    "verb=ListRecords": "badArgument",
    f"{LIST}&from=2024-02-30": "badArgument",
    f"{LIST}&from=2024-01-01&until=2025-01-01T00:00:00Z": "badArgument",
    f"{LIST}&resumptionToken=x": "badArgument",
    f"{LIST}&until=2000-01-01": "noRecordsMatch",
    f"{LIST}&set=x": "noSetHierarchy",
    "verb=ListSets": "noSetHierarchy",
    "verb=ListRecords&metadataPrefix=mods": "cannotDisseminateFormat",
    "verb=ListRecords&resumptionToken=junk": "badResumptionToken",
    "verb=ListIdentifiers&resumptionToken=%00я": "badResumptionToken",
    "verb=GetRecord&metadataPrefix=marcxml&identifier=oai:imena.invalid:x": "idDoesNotExist",
    'verb=GetRecord&metadataPrefix=marcxml&identifier=invalid"id': "badArgument",
}


def ask(reader, query):
    return etree.fromstring(reader.get(f"/oai?{query}").content)


def harvest(reader, query):
    """Each person id, in order, with its record."""
    while True:
        reply = ask(reader, query)
        for record in reply.iterfind("{*}ListRecords/{*}record"):
            yield record.findtext("{*}header/{*}identifier").split(":")[-1], record
        if not (token := reply.findtext(".//{*}resumptionToken")):
            return
        query = f"verb=ListRecords&resumptionToken={token}"


def person_count(store):
    with store.snapshot() as db:
        return authorities.latest(db).figures["persons"]


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_sickle_harvests(address, published, method, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    client = Sickle(f"{address}/oai", http_method=method)
    assert client.Identify().deletedRecord == "persistent"
    assert [each.metadataPrefix for each in client.ListMetadataFormats()] == ["marcxml", "oai_dc"]
    identifiers = [header.identifier for header in client.ListIdentifiers(metadataPrefix="marcxml")]
    assert len(set(identifiers)) == person_count(published) > 10
    for prefix in ("marcxml", "oai_dc"):
        assert [
            record.header.identifier for record in client.ListRecords(metadataPrefix=prefix)
        ] == identifiers
    identifier = f"oai:imena.invalid:{person_of(published, 'kyiv:1')}"
    assert client.GetRecord(identifier=identifier, metadataPrefix="oai_dc").metadata["title"][0] == SHEVCHENKO


@pytest.mark.parametrize("prefix", ["marcxml", "oai_dc"])
def test_oai_pmh_harvests(address, published, require, prefix):
    command = [require("oai_pmh"), "--metadataPrefix", prefix, f"{address}/oai"]
    result = subprocess.run(
        command, capture_output=True, timeout=300, env=os.environ | {"no_proxy": "127.0.0.1"}
    )
    assert result.returncode == 0, result.stderr
    assert result.stdout.count(b"identifier: oai:imena.invalid:") == person_count(published)


def merge_two(store):
    before = {person_of(store, "kyiv:4"), person_of(store, "lviv:3")}
    decisions.judge(store, "same", key(store, "kyiv:4"), key(store, "lviv:3"), by="reviewer")
    kept = person_of(store, "kyiv:4")
    return kept, (before - {kept}).pop()


def test_a_partner_fetches_only_the_changes_and_learns_of_a_merge(store):
    with store.transaction() as db:  # as if it were published last night
        db.execute("UPDATE edition SET published_at = published_at - interval '1 day'")
        db.execute("UPDATE authority SET changed_at = changed_at - interval '1 day'")
    reader = Reader(store)
    visited = ask(reader, LIST).findtext("{*}responseDate")
    kept, retired = merge_two(store)
    changes = dict(harvest(reader, f"{LIST}&from={visited}"))
    assert changes.keys() == {kept, retired}
    assert changes[retired].find("{*}header").get("status") == "deleted"
    cancelled = changes[kept].iterfind(".//{*}datafield[@tag='035']/{*}subfield[@code='z']")
    assert [number.text for number in cancelled] == [f"(Imena){retired}"]
    stamp = changes[kept].findtext(".//{*}datestamp")
    assert dict(harvest(reader, f"{LIST}&from={stamp}&until={stamp}")).keys() == changes.keys()


def test_a_change_in_mid_harvest_loses_nobody(store):
    reader = Reader(store)
    everyone = dict(harvest(reader, LIST)).keys()
    harvesting = harvest(reader, LIST)
    first = next(harvesting)
    _, retired = merge_two(store)
    harvested = dict([first, *harvesting])
    assert harvested.keys() == everyone
    assert harvested[retired].find("{*}header").get("status") == "deleted"


def test_the_response_date_does_not_pass_a_publication_under_way(store):
    with store.transaction() as db:
        [(began,)] = db.execute("SELECT now()")
        db.execute("SELECT pg_sleep(1)")
        stamp = ask(Reader(store), "verb=Identify").findtext("{*}responseDate")
    assert datetime.fromisoformat(stamp) <= began.astimezone(UTC)


@pytest.mark.parametrize(("query", "code"), ERRORS.items())
def test_errors(reader, query, code):
    assert ask(reader, query).find("{*}error").get("code") == code


def test_replies_are_valid(store, schema):
    reader = Reader(store)
    records = [
        f"verb=GetRecord&metadataPrefix=marcxml&identifier=oai:imena.invalid:{n}" for n in merge_two(store)
    ]
    others = ["verb=Identify", "verb=ListMetadataFormats", "verb=ListIdentifiers&metadataPrefix=oai_dc"]
    for query in [*records, *others, *ERRORS]:
        schema.assertValid(ask(reader, query))
    for _, record in harvest(reader, LIST):
        schema.assertValid(record.getroottree())
