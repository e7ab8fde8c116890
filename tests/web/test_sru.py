import subprocess

import pytest
from lxml import etree

from tests.web.sample import ISNI, person_of

SOAP = """<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body>
<searchRetrieveRequest xmlns="http://www.loc.gov/zing/srw/"><version>1.1</version><query>Франко</query>
</searchRetrieveRequest></e:Body></e:Envelope>"""
DIAGNOSTICS = [
    ({"query": "Franko", "version": "2.0"}, 5),
    ({"operation": "scan", "scanClause": "Franko"}, 4),
    ({"operation": "searchRetrieve"}, 7),
    ({"query": "Franko", "startRecord": "0"}, 6),
    ({"query": "Franko", "colour": "red"}, 8),
    ({"query": "(Franko"}, 10),
    ({"query": "Franko and"}, 10),
    ({"query": "dc.date=1856"}, 16),
    ({"query": "dc.creator>Franko"}, 19),
    ({"query": '""'}, 27),
    ({"query": "F*"}, 29),
    ({"query": "Franko prox Ivan"}, 39),
    ({"query": "Franko", "startRecord": "3"}, 61),
    ({"query": "Franko", "recordSchema": "mods"}, 66),
    ({"query": "Franko", "recordPacking": "json"}, 71),
    ({"query": "Franko sortby dc.title"}, 80),
]


def ask(reader, **parameters):
    return etree.fromstring(reader.get("/sru", params=parameters).content)


def ids(reply):
    return [field.text for field in reply.iterfind(".//{*}controlfield[@tag='001']")]


@pytest.mark.parametrize("version", ["1.1", "1.2"])
@pytest.mark.parametrize("mode", ["soap", "get", "post"])
def test_zoomsh_searches_and_fetches(address, require, mode, version):
    commands = [f"set sru {mode}", f"set sru_version {version}", f"connect {address}/sru"]
    commands += [
        'search cql:bath.personalName="Franko"',
        "show 0 2",
        'search cql:"Шевченко" and "Тарас"',
        "show 0",
    ]
    result = subprocess.run(
        [require("zoomsh"), "-e", *commands, "quit"], capture_output=True, text=True, timeout=300
    )
    assert result.returncode == 0, result.stdout
    for expected in ("2 hits", "1 hits", "Іван Якович", "Тарас Іванович", ISNI):
        assert expected in result.stdout


@pytest.mark.parametrize(
    ("query", "records"),
    [
        ("Shevchneko", ["kyiv:1"]),
        ("Taras Shevchenko", ["kyiv:1"]),
        ('"Franko" and "T."', ["kyiv:3"]),
        ('dc.creator all "Франко Іван Якович"', ["kyiv:2"]),
        ('bath.name any "Грінченко Єфремов"', ["kyiv:7", "kyiv:8"]),
        ("Franko not Taras", ["kyiv:2"]),
        ("(Franko or Shevchenko) and 1814", ["kyiv:1"]),
        ('cql.serverChoice="Грінч*"', ["kyiv:7"]),
        ('bath.personalName="Тарас "Дармограй""', ["kyiv:1"]),  # Koha does not escape quotation marks
        (f"dc.identifier={ISNI}", ["kyiv:1"]),
        ('rec.id="lviv:2"', ["kyiv:2"]),
        ("Nobodyski", []),
    ],
)
def test_cql_finds(reader, published, query, records):
    reply = ask(reader, query=query)
    assert ids(reply) == [person_of(published, label) for label in records]
    assert reply.find("{*}diagnostics") is None


def test_a_record_is_fetched_by_its_id(reader, published):
    person_id = person_of(published, "kyiv:1")
    assert ids(ask(reader, query=f"rec.id={person_id}")) == [person_id]


def test_koha_counts_first_and_then_fetches_one_by_one(reader):
    count = ask(reader, query="Толстой", maximumRecords=0)
    assert (count.findtext("{*}numberOfRecords"), ids(count)) == ("3", [])
    replies = [ask(reader, query="Толстой", startRecord=n, maximumRecords=1) for n in (1, 2, 3)]
    assert [reply.findtext("{*}nextRecordPosition") for reply in replies] == ["2", "3", None]
    on_page = [
        path.split("/")[-1] for path in reader.page("/", q="Толстой").xpath("//ul[@class='persons']//a/@href")
    ]
    assert [ids(reply)[0] for reply in replies] == on_page


@pytest.mark.parametrize(("parameters", "number"), DIAGNOSTICS)
def test_diagnostics(reader, parameters, number):
    assert ask(reader, **parameters).findtext(".//{*}uri") == f"info:srw/diagnostic/1/{number}"


def test_every_index_in_explain_can_be_searched(reader):
    indexes = [f"{name.get('set')}.{name.text}" for name in ask(reader).iterfind(".//{*}map/{*}name")]
    assert "bath.personalName" in indexes
    for index in indexes:
        assert ids(ask(reader, query=f"{index}=Franko or {index}=kyiv:1")), index


@pytest.mark.parametrize("body", ["<unclosed>", "<other/>"])
def test_a_broken_envelope_gets_a_soap_fault(reader, body):
    reply = reader.post("/sru", content=body, headers={"Content-Type": "text/xml"})
    assert etree.fromstring(reply.content).findtext(".//faultcode") == "soap:Client"


def test_replies_are_valid(reader, schema):
    searches = [
        {"query": "Шевченко or Markup", "recordSchema": name} for name in ("marcxml", "marcxchange", "dc")
    ]
    others = [{}, {"query": "Franko", "recordPacking": "string"}, {"query": "\0\ufffe"}]
    for parameters in [*searches, *others, *(parameters for parameters, _ in DIAGNOSTICS)]:
        schema.assertValid(ask(reader, **parameters))
    envelope = etree.fromstring(
        reader.post("/sru", content=SOAP, headers={"Content-Type": "text/xml"}).content
    )
    schema.assertValid(envelope[0][0])
    assert len(ids(envelope)) == 2
