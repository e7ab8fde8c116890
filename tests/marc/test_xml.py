import re

import pytest

from imena.errors import ImenaError
from imena.marc.read import parse, parse_xml, read_element
from imena.marc.received import Rejected, Withdrawn
from imena.marc.write import marcxml
from tests.marc.samples import UKRAINIANS, as_marcxml, fields_of, person, read, record

CLEAN = fields_of(UKRAINIANS)
FILE = as_marcxml(UKRAINIANS).decode()
ONE = marcxml(UKRAINIANS[0])
SLIM = 'xmlns="http://www.loc.gov/MARC21/slim"'


def oai(*records):
    return f'<OAI-PMH xmlns="urn:oai"><ListRecords>{"".join(records)}</ListRecords></OAI-PMH>'


def oai_record(number, content, status=""):
    header = f"<identifier>oai:lib.example:{number}</identifier><datestamp>2025-03-04</datestamp>"
    return f"<record><header{status}>{header}</header><metadata>{content}</metadata></record>"


def sru(content):
    return f"<s:reply xmlns:s='urn:srw'><s:record><s:recordData>{content}</s:recordData></s:record></s:reply>"


@pytest.mark.parametrize(
    "document",
    [
        FILE.replace(SLIM, ""),
        FILE.replace(SLIM, 'xmlns="info:lc/xmlns/marcxchange-v2"'),
        re.sub("<(/?)(?=[a-z])", r"<\1mx:", FILE).replace("xmlns=", "xmlns:mx="),
        FILE.replace("><", ">\r\n  <"),
        FILE.replace("<record>", "<!-- <record> --><record>").replace("Шевченко", "<![CDATA[Шевченко]]>"),
        "\n\n" + FILE.replace("UTF-8", "UTF-16"),
        "".join(as_marcxml([one]).decode() for one in UKRAINIANS),
        oai(oai_record(1, FILE.partition("?>")[2])),
    ],
)
def test_any_spelling_of_the_same_records(document):
    assert fields_of(read(document.encode())) == CLEAN


def test_raw_is_the_same_in_every_envelope():
    indented = ONE.replace("><", ">\n\t<").replace("<record>", f"<record {SLIM}>")
    packed = ONE.replace("<", "&lt;")
    documents = [ONE, FILE, oai(oai_record(1, indented)), sru(indented), sru(packed)]
    raws = {read(document.encode())[0].raw for document in documents}
    assert raws == {read_element(parse_xml(indented.encode()), 1).raw}


def test_oai_headers_give_versions_missing_ids_and_deletions():
    page = oai(oai_record(5, marcxml(person("", "$aСтус"))), oai_record(6, "", ' status="deleted"'))
    live, gone = read(page.encode())
    assert (live.record_id, live.version) == ("5", "20250304000000")
    assert gone == Withdrawn("6", 2, "20250304000000")


def test_a_diagnostic_in_place_of_a_record():
    [item] = read(sru("<diagnostic><message>Record withheld</message></diagnostic>").encode())
    assert "Record withheld" in item.reason


def test_an_empty_reply_is_no_failure_but_an_error_reply_is():
    assert read(b"<collection/>") == read(b'<OAI-PMH><error code="noRecordsMatch"/></OAI-PMH>') == []
    with pytest.raises(ImenaError, match="badVerb"):
        read(b'<OAI-PMH><error code="badVerb"/></OAI-PMH>')


def test_dublin_core_takes_the_shape_of_unimarc():
    content = """<o:dc xmlns:o="urn:o" xmlns="http://purl.org/dc/elements/1.1/"><title>Кобзар</title>
        <creator>Шевченко, Тарас, 1814-1861</creator><creator>Леся Українка</creator><date>2014</date>
        <contributor>Rich, Vera</contributor><identifier>ISBN 978-966-01-0437-2</identifier></o:dc>"""
    [item] = read(oai(oai_record(9, content)).encode())
    assert (item.format, item.kind, item.record_id) == ("dc", "bibliographic", "9")
    assert (
        item.record.fields
        == record(
            r"""=010  \\$a978-966-01-0437-2
        =200  1\$aКобзар
        =210  \\$d2014
        =700  \1$aШевченко$bТарас$f1814-1861
        =701  \0$aЛеся Українка
        =702  \1$aRich$bVera"""
        ).fields
    )
    assert parse(item.raw, item.syntax, item.encoding) == item.record


@pytest.mark.parametrize(
    "damage",
    [
        lambda xml: xml.replace("Квітка", "Квітка & Co"),
        lambda xml: xml.replace("Квітка", "Квітка<b>"),
        lambda xml: xml.replace("Квітка", "\x01"),
        lambda xml: xml.replace("Квітка", "<i>" * 300 + "</i>" * 300),
        lambda xml: xml.removesuffix("</record>"),
        lambda xml: xml.removeprefix("<record>"),
        lambda xml: xml[:150],
    ],
)
def test_only_the_ill_formed_record_is_set_aside(damage):
    second = marcxml(UKRAINIANS[1])
    items = read(FILE.replace(second, damage(second)).encode())
    assert fields_of(items) == [CLEAN[0], None, CLEAN[2]]
    assert (items[1].raw.decode().strip(), items[1].record_id) == (damage(second), "2")


def test_a_file_cut_short(caplog):
    assert fields_of(read(FILE[:-60].encode())) == [*CLEAN[:2], None]
    caplog.clear()
    assert fields_of(read(FILE.removesuffix("</collection>\n").encode())) == CLEAN
    assert "cut short" in caplog.text


@pytest.mark.parametrize("definition", ['"Inner"', 'SYSTEM "{uri}"'])
def test_entities_are_never_resolved(definition, tmp_path):
    (tmp_path / "private.txt").write_text("Private")
    doctype = (
        f"<!DOCTYPE collection [<!ENTITY e {definition.format(uri=(tmp_path / 'private.txt').as_uri())}>]>"
    )
    data = FILE.replace("<collection", doctype + "<collection").replace("Квітка", "&e;").encode()
    first, second, third = read(data)
    assert isinstance(second, Rejected) and "never resolved" in second.reason and b"&e;" in second.raw
    assert fields_of([first, third]) == CLEAN[::2]
    with pytest.raises(ImenaError, match="never resolved"):
        parse_xml(data)


def test_the_strict_parser_takes_a_large_page_whole_and_refuses_a_damaged_one():
    page = oai(oai_record(1, ONE) * 20_000, "<resumptionToken>next</resumptionToken>").encode()
    assert len(page) > 10_000_000
    assert parse_xml(page).findtext(".//{*}resumptionToken") == "next"
    with pytest.raises(ImenaError, match="not well-formed"):
        parse_xml(page[:-5])
