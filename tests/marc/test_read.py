import json
import re

import pytest

from imena.errors import ImenaError
from imena.marc import containers
from imena.marc.read import parse, read_file
from imena.marc.received import Rejected
from tests.marc.samples import (
    SPELLINGS,
    UKRAINIANS,
    as_iso2709,
    as_json,
    as_marcxml,
    as_mrk,
    codes,
    fields_of,
    person,
    read,
    record,
)

CLEAN = fields_of(UKRAINIANS)
FIRST, SECOND, THIRD = (as_iso2709([one]) for one in UKRAINIANS)


@pytest.mark.parametrize("gap", [b"\n", b"\r\n", b"\x00\x00", b"  ", b"\xef\xbb\xbf", b"\x1a"])
def test_what_lies_between_records_is_passed_over(gap):
    assert fields_of(read(gap.join([FIRST, SECOND, THIRD, b""]))) == CLEAN


@pytest.mark.parametrize("length", [b"00000", b"99999", b"00030", b"     "])
def test_a_wrong_length_is_only_reported(length):
    items = read(FIRST + length + SECOND[5:] + THIRD)
    assert fields_of(items) == CLEAN
    assert [codes(item) for item in items] == [set(), {"wrong-length"}, set()]


@pytest.mark.parametrize("leader", [b" " * 24, b""])
def test_a_blank_or_missing_leader(leader):
    items = read(FIRST + leader + SECOND[24:] + THIRD)
    assert fields_of(items) == CLEAN
    assert (items[1].kind, codes(items[1])) == ("person", {"missing-leader"})


def test_fields_stored_out_of_directory_order():
    swapped = SECOND[:24] + SECOND[36:48] + SECOND[24:36] + SECOND[48:]
    [item] = read(swapped)
    assert item.record.fields == [CLEAN[1][1], CLEAN[1][0], CLEAN[1][2]]


@pytest.mark.parametrize(
    "broken", [SECOND[:90], SECOND[:30], SECOND[:27] + b"xx" + SECOND[29:], b"not a record\x1d"]
)
def test_a_broken_record_keeps_its_bytes_and_reading_goes_on(broken):
    first, rejected, third = read(FIRST + broken + THIRD)
    assert (rejected.raw, rejected.position) == (broken, 2)
    assert fields_of([first, third]) == CLEAN[::2]


def test_a_lost_terminator_loses_no_record():
    assert fields_of(read(FIRST[:-1] + SECOND + THIRD[:-1])) == CLEAN


@pytest.mark.parametrize("spell", SPELLINGS)
@pytest.mark.parametrize("blank", "#-")
def test_signs_for_blanks(spell, blank):
    spelt = person("1", "$aФранко", f"20250401aukry50{blank * 6}ca0")
    spelt.fields[2].indicators = blank + "1"
    data = spell([spelt]).replace(b'ind1=" "', f'ind1="{blank}"'.encode())
    assert fields_of(read(data)) == fields_of([person("1", "$aФранко")])


@pytest.mark.parametrize("spell", SPELLINGS)
def test_look_alike_subfield_codes(spell):
    [item] = read(spell([person("1", "$аФранко$BІ.$списьменник")]))
    assert item.record.field("200").subfields == [("a", "Франко"), ("b", "І."), ("c", "письменник")]
    assert [fault.suggestion for fault in item.faults] == ["$a", "$b", "$c"]


def test_a_heading_for_each_script_is_kept():
    [item] = read(as_mrk([person("1", "$7ca$aФранко\n=200  \\1$7ba$aFranko")]))
    assert (item.kind, [field.first("a") for field in item.record.tagged("200")]) == (
        "person",
        ["Франко", "Franko"],
    )


def test_a_made_id_depends_on_neither_order_nor_syntax():
    records = [person("", "$aФранко"), person("", "$aСтус")]
    ids = [item.record_id for item in read(as_iso2709(records))]
    assert [item.record_id for item in read(as_marcxml(records[::-1]))] == ids[::-1]
    assert len({item.record_id for item in read(as_json(records * 3))}) == 6


def test_a_repeated_001_loses_nobody():
    franko, stus = person(" 7 ", "$aФранко"), person("7", "$aСтус")
    first, second, repeat = read(as_iso2709([franko, stus, stus]))
    assert first.record_id == "7"
    assert re.fullmatch("7~[0-9a-f]{12}", second.record_id) and codes(second) == {"repeated-id"}
    assert "exact repeat" in repeat.reason


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("=200  \\\\$aHugo$bVictor", ("unimarc", "person")),
        ("=LDR  00000nam  2200000   4500|=100  \\\\$a20250401aukry50      ca0|=200  \\1$aСтус", ("unimarc", "person")),
        ("=100  \\\\$a20121025              frey50       |=152  \\\\$bCO|=210  02$aUNESCO", ("unimarc", "other")),
        ("=220  \\\\$aMedici", ("unimarc", "other")),
        ("=LDR  00000nx   2200000   4500|=200  1\\$aКобзар$fШевченко|=210  \\\\$aКиїв", ("unimarc", "bibliographic")),
        ("=100  1\\$aFranko, Ivan", ("marc21", "person")),
        ("=100  3\\$aMedici family", ("marc21", "other")),
        ("=100  1\\$aFranko, Ivan.$tMoses", ("marc21", "other")),
        ("=110  2\\$aUNESCO", ("marc21", "other")),
        ("=LDR  00000nz  a2200000n  4500|=100  1\\$aFranko, Ivan|=245  10$aMoses", ("marc21", "bibliographic")),
        ("=LDR  00000nx  a2200000n  4500|=004  17|=852  \\\\$aStacks", ("marc21", "other")),
    ],
)  # fmt: skip
def test_fields_tell_the_format_and_the_kind(lines, expected):
    [item] = read(lines.replace("|", "\n").encode())
    assert (item.format, item.kind) == expected


def test_a_person_needs_a_name_unless_deleted():
    nameless, deleted = person("1", "$a $f1900-"), record("=LDR  00000dz  a2200000n  4500\n=001  2")
    first, second = read(as_iso2709([nameless, deleted]))
    assert (first.record_id, first.reason) == ("1", "the heading in field 200 has no name in it")
    assert second.deleted


@pytest.mark.parametrize(
    ("changed", "version"),
    [("20240102030405.0", "20240102030405"), ("20240102", "20240102000000"), ("soon", "")],
)
def test_the_version_comes_from_005(changed, version):
    assert read(f"=005  {changed}\n=200  \\1$aСтус".encode())[0].version == version


@pytest.mark.parametrize("line_end", [b"\r\n", b" \n", b"\r", b"\n\n", b"\r\r\n"])
def test_mrk_line_ends(line_end):
    assert fields_of(read(as_mrk(UKRAINIANS).replace(b"\n", line_end))) == CLEAN


def test_mrk_mnemonics():
    [item] = read(b"=100  1\\$aDvo{caron}r{acute}ak, Ren{eacute}$cKe{dollar}ha {unknown}")
    assert item.record.fields[0].subfields == [("a", "Dvořák, René"), ("c", "Ke$ha {unknown}")]


@pytest.mark.parametrize(
    "wrap",
    [
        lambda records: "\n".join(map(json.dumps, records)),
        lambda records: json.dumps(records, indent=2, sort_keys=True),
        lambda records: json.dumps({"total": 3, "records": records}),
        lambda records: json.dumps(json.dumps(records)),
        lambda records: f"// exported today\n{json.dumps(records)}",
    ],
)
def test_json_however_it_is_wrapped(wrap):
    assert fields_of(read(wrap(json.loads(as_json(UKRAINIANS))).encode())) == CLEAN


def test_a_damaged_json_line_is_set_aside():
    lines = as_json(UKRAINIANS).split(b"\n")
    assert fields_of(read(b"\n".join([lines[0], lines[1][:100], lines[2]]))) == [CLEAN[0], None, CLEAN[2]]


@pytest.mark.parametrize("spell", SPELLINGS)
def test_records_may_straddle_blocks(spell, monkeypatch):
    for size in range(100, 140):
        monkeypatch.setattr(containers, "BLOCK_BYTES", size)
        assert fields_of(read(spell(UKRAINIANS))) == CLEAN


IRBIS = """#920: ATHRA
#400: ^5F^AШаргей^BА. И.
#{tag}: ^АКондратюк^bЮ. В.^GЮрий Васильевич^1инженер^F1897-1942^7ca^8rus^91^!1
#1: 77
#1119: 7ef4
*****
#920: PAZK
#700: ^AШевченко^BТ. Г.^4070 авт.
#10: ^A5-86150-048-7
#200: ^AКобзарь
#903: 84-51
*****
"""


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251", "utf-16"])
@pytest.mark.parametrize("tag", ["200", "210"])
def test_irbis_becomes_unimarc(tag, encoding):
    author, book = read(IRBIS.format(tag=tag).replace("\n", "\r\n").encode(encoding))
    assert (author.kind, author.record_id, book.kind, book.record_id) == (
        "person",
        "77",
        "bibliographic",
        "84-51",
    )
    assert (
        author.record.fields[1:4]
        == record(
            r"""=100  \\$a00000000crusy50      ca0
        =200  \1$aКондратюк$bЮ. В.$gЮрий Васильевич$cинженер$f1897-1942$7ca$8rus
        =400  \1$5f$aШаргей$bА. И."""
        ).fields
    )
    assert (book.record.first("010", "a"), book.record.first("700", "4")) == ("5-86150-048-7", "070")
    assert parse(author.raw, author.syntax, author.encoding) == author.record


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"<!DOCTYPE html><html><body>Log in<br></body></html>", "web page"),
        (b"<rss/>", "<rss>"),
        (b'{"error": "no"}', "no MARC-in-JSON"),
        (bytes(range(256)), "not ISO 2709"),
        (b'<record format="INTERMARC"><leader/></record>', "INTERMARC"),
        (b"=008  121119\n=100  \\\\$w.0..b.ger.$aHugo$mVictor", "INTERMARC"),
    ],
)
def test_a_useless_file_is_refused_by_name(data, message):
    with pytest.raises(ImenaError, match=f"^sample: .*{message}"):
        read(data)


def test_a_missing_file(tmp_path):
    with pytest.raises(ImenaError, match=r"absent\.mrc: No such file"):
        list(read_file(tmp_path / "absent.mrc"))


def test_an_unreadable_subfield_code_is_not_guessed():
    [item] = read(as_iso2709([person("1", "$aФранко$щІван")]))
    assert isinstance(item, Rejected) and "'щ'" in item.reason and item.record_id == "1"
