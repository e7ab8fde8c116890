import subprocess
import unicodedata

import pytest

from imena.errors import ImenaError
from imena.marc.charsets import canonical, decode, decode_text
from imena.marc.read import parse
from imena.marc.received import BrokenRecordError, Fault, Rejected
from tests.marc.samples import RUSSIANS, SPELLINGS, UKRAINIANS, as_iso2709, codes, fields_of, person, read


@pytest.mark.parametrize("spell", SPELLINGS)
@pytest.mark.parametrize(
    ("encoding", "records"),
    [
        *(
            (name, UKRAINIANS)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "koi8-u")
        ),
        *((name, RUSSIANS) for name in ("cp1251", "cp866", "koi8-r")),
    ],
)
def test_the_bytes_decide_the_character_set(spell, encoding, records):
    items = read(spell(records).decode().encode(encoding))
    assert fields_of(items) == fields_of(records)
    assert [parse(item.raw, item.syntax, item.encoding) for item in items] == [item.record for item in items]


@pytest.mark.parametrize("spell", SPELLINGS)
def test_decomposed_letters_are_composed(spell):
    data = unicodedata.normalize("NFD", spell(UKRAINIANS).decode()).encode()
    assert fields_of(read(data)) == fields_of(UKRAINIANS)


@pytest.mark.parametrize("spell", SPELLINGS)
@pytest.mark.parametrize("mistaken_for", ["latin-1", "cp1251"])
def test_utf8_encoded_twice_is_mended(spell, mistaken_for):
    items = read(spell(UKRAINIANS).decode(mistaken_for).encode())
    assert fields_of(items) == fields_of(UKRAINIANS)
    assert "encoded-twice" in codes(items[0])


def test_real_text_is_not_taken_for_twice_encoded():
    records = [person("1", "$aРільке$bРі$cСі$f«Рё»"), person("2", "$aÑ»$bCAFÉ… É’")]
    assert fields_of(read(as_iso2709(records))) == fields_of(records)


def test_one_field_encoded_twice_leaves_the_others_alone():
    garbled = "Корея".encode().decode("cp1251")
    [item] = read(as_iso2709([person("1", f"$aРі$bСин Ман$c{garbled}")]))
    assert item.record.field("200").values("abc") == ["Рі", "Син Ман", "Корея"]


def test_a_false_declaration_is_reported(caplog):
    [item] = read(as_iso2709([person("1", "$aФранко", "20250401aukry0189    ca0")]))
    assert item.faults == (Fault("encoding-mismatch", "100$a", "Windows-1251", "UTF-8"),)
    assert "declared as Windows-1251 but read as UTF-8" in caplog.text


def test_records_of_one_file_may_differ():
    text = as_iso2709(RUSSIANS[:1]).decode()
    items = read(b"".join(text.encode(name) for name in ("cp1251", "cp866", "utf-8", "koi8-r")))
    assert fields_of(items) == fields_of(RUSSIANS[:1]) * 4


def test_an_override_wins_and_replaces_nothing():
    data = as_iso2709(RUSSIANS).decode().encode("mac-cyrillic")
    assert fields_of(read(data, encoding="MacCyrillic")) == fields_of(RUSSIANS)
    assert all("is not UTF-8 text" in item.reason for item in read(data, encoding="utf8"))


@pytest.mark.parametrize("spell", SPELLINGS)
def test_a_bad_byte_in_utf8_sets_only_its_record_aside(spell):
    first, damaged, last = read(spell(UKRAINIANS).replace("Квітка".encode(), b"\xd0\xff" + "вітка".encode()))
    assert isinstance(damaged, Rejected)
    assert "0xD0" in damaged.reason and "--encoding" in damaged.reason and b"\xff" in damaged.raw
    assert fields_of([first, last]) == fields_of(UKRAINIANS[::2])


def test_iso5426_puts_the_accent_first():
    data = as_iso2709([person("1", "$aDvo?r?ak$bAnton?in", "20250401afrey0103    ba0")])
    [item] = read(data.replace(b"?r", b"\xcfr").replace(b"?", b"\xc2"))
    assert item.record.field("200").subfields == [("a", "Dvořák"), ("b", "Antonín")]
    assert not item.faults


def test_marc8_with_cyrillic_as_yaz_writes_it(require, tmp_path):
    records = [*UKRAINIANS, person("4", "$aDvořák$bAntonín"), person("5", "$aΚαζαντζακης$c村上")]
    # yaz leaves out a composed ř.
    spelt = [*records[:3], person("4", unicodedata.normalize("NFD", "$aDvořák$bAntonín")), records[4]]
    (tmp_path / "utf8.mrc").write_bytes(as_iso2709(spelt))
    command = [require("yaz-marcdump"), "-f", "utf8", "-t", "marc8", "-o", "marc", tmp_path / "utf8.mrc"]
    items = read(subprocess.run(command, capture_output=True, check=True).stdout)
    assert fields_of(items) == fields_of(records)
    assert {item.encoding for item in items} == {"marc-8"}


def test_marc8_refuses_a_byte_that_it_lacks():
    with pytest.raises(BrokenRecordError, match="0xFF"):
        decode(b"Ivan \xff", "marc-8")


def test_names_of_character_sets():
    assert [canonical(name) for name in ("Windows-1251", "win1251", "MARC8", "ISO 5426", "")] == [
        "cp1251", "cp1251", "marc-8", "iso5426", "",
    ]  # fmt: skip
    for name in ("klingon", "base64"):
        with pytest.raises(ImenaError, match=name):
            canonical(name)


def test_a_whole_text_file():
    assert decode_text("Прізвище;Ім'я".encode("cp1251"), "list.csv") == ("Прізвище;Ім'я", "cp1251")
    with pytest.raises(ImenaError, match=r"list\.csv"):
        decode_text(b"\xff", "list.csv", "utf-8")
