import io
import subprocess

import pymarc
import pytest
from lxml import etree

from imena.marc import write
from imena.marc.conform import conforming
from imena.marc.record import Field
from imena.marc.validate import problems
from tests.marc.samples import UKRAINIANS, as_iso2709, as_json, as_marcxml, person, read


def valid_person(*fields):
    record = person("1", "$aФранко$bІван")
    record.fields += [*fields, Field("801", " 0", [("a", "UA"), ("b", "NBUV")])]
    return record


def too_long():
    variants = [Field("400", " 1", [("a", f"Франко {number}")]) for number in range(1500)]
    sources = [Field("810", "  ", [("a", "Джерело " * 50)]) for _ in range(200)]
    return valid_person(Field("340", "  ", [("a", "ї" * 6000), ("2", "own")]), *variants, *sources)


def test_pymarc_reads_what_we_write():
    for records in (
        list(pymarc.MARCReader(as_iso2709(UKRAINIANS))),
        pymarc.parse_xml_to_array(io.BytesIO(as_marcxml(UKRAINIANS)), strict=True),
        list(pymarc.JSONReader(as_json(UKRAINIANS).decode())),
    ):
        assert [record["200"]["a"] for record in records] == [one.first("200", "a") for one in UKRAINIANS]


def test_the_kind_of_entity_survives():
    family = person("1", "$aMedici")
    family.leader = "00000cx  e22000003  45  "
    assert write.iso2709(family)[0][5:10] == b"cx  e"


def test_shortening_gives_up_sources_before_names():
    record = too_long()
    data, was_shortened = write.iso2709(record)
    [item] = read(data)
    assert was_shortened and 99_000 < len(data) <= 99_999 and not item.faults
    assert len(list(item.record.tagged("400"))) == 1500
    assert 0 < len(list(item.record.tagged("810"))) < 200
    assert item.record.first("340", "a").endswith("ї…") and item.record.first("340", "2") == "own"
    assert "MARCXML" in item.record.first("830", "a")
    assert problems(item.record) == []
    assert read(as_marcxml([record]))[0].record.fields == too_long().fields


@pytest.mark.parametrize(("letters", "is_shortened"), [(9994, False), (9995, True)])
def test_the_longest_field(letters, is_shortened):
    assert write.iso2709(valid_person(Field("340", "  ", [("a", "a" * letters)])))[1] == is_shortened


def awkward():
    record = valid_person(Field("400", "|1", [("a", "A & <B>\x1e\x00")]), Field("005", data="20250101"))
    record.leader = ""
    return record


def test_yaz_has_no_complaint(require, tmp_path):
    (tmp_path / "out.mrc").write_bytes(as_iso2709([*UKRAINIANS, too_long(), awkward()]))
    result = subprocess.run([require("yaz-marcdump"), "-n", tmp_path / "out.mrc"], capture_output=True)
    assert (result.returncode, result.stdout, result.stderr) == (0, b"", b"")


def test_the_xml_is_valid_marcxml(shared):
    schema = etree.XMLSchema(etree.parse(shared / "samples/schemas/MARC21slim.xsd"))
    schema.assertValid(etree.fromstring(as_marcxml([*UKRAINIANS, awkward()])))


@pytest.mark.parametrize(
    ("field", "problem"),
    [
        (Field("990", "  ", [("a", "local")]), None),
        (Field("200", " 1", [("7", "ba"), ("a", "Franko")]), None),
        (Field("200", " 1", [("a", "Franko")]), "not for another script"),
        (Field("001", data="2"), "001 is repeated"),
        (Field("010", "  ", [("a", "0000 0001")]), "not an ISNI"),
        (Field("104", "  ", [("a", "1856")]), "coded date"),
        (Field("400", " 0", [("a", "Мирон"), ("b", "І.")]), "only with second indicator 1"),
        (Field("400", " 1", [("a", "Мирон"), ("a", "Джеджалик")]), "400$a is repeated"),
        (Field("700", "1 ", [("a", "Franko")]), "indicators"),
        (Field("810", "  ", [("a", "")]), "810$a is empty"),
    ],
)
def test_validation(field, problem):
    found = problems(valid_person(field))
    assert [problem in sentence for sentence in found] == ([True] if problem else [])


def test_mandatory_fields():
    assert problems(UKRAINIANS[0]) == ["mandatory field 801 is missing"]


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        (Field("801", "  ", [("b", "BnF")]), [[("b", "BnF")]]),
        (
            Field("810", "  ", [("a", "1"), ("b", "p. 2"), ("a", "3")]),
            [[("a", "1"), ("b", "p. 2")], [("a", "3")]],
        ),
        (
            Field("856", "4 ", [("z", "See"), ("u", "1"), ("u", "2")]),
            [[("z", "See"), ("u", "1")], [("u", "2")]],
        ),
    ],
)
def test_a_field_is_made_valid_with_nothing_lost(field, expected):
    assert problems(valid_person(field))
    assert [part.subfields for part in conforming(field)] == expected
    assert problems(valid_person(*conforming(field))) == []
