import csv
import io
import random
import zipfile
from datetime import date

import openpyxl
import pytest

from imena.errors import ImenaError
from imena.marc.describe import read_person
from imena.marc.read import parse, read_bytes
from imena.marc.received import Fault, Received, Rejected
from imena.names.display import display
from tests.libraries import authorities, person_ids, write_library

ISNI = "0000000121032683"
HEADER = ["ID", "Name", "Born", "Died", "Pseudonyms", "Maiden name", "ISNI"]
ROWS = [
    ["1", "Іван Якович Франко", "1856", "1916", "Мирон; Джеджалик", "", ISNI],
    ["2", "Бенцаль-Карп'як Олена", "1901", "1988", "", "Сівницька", ""],
    ["3", "Beethoven, Ludwig van", "1770", "1827", "", "", ""],
]


def as_csv(rows, separator=",", end="\n", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=end).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def read(data):
    return list(read_bytes(data if isinstance(data, bytes) else data.encode(), "list.csv"))


def names(data):
    return [[(n.relation, display(n)) for n in read_person(item.record)[0].names] for item in read(data)]


def headings(data):
    return [forms[0][1] for forms in names(data)]


def with_dates(spell):
    return [HEADER, *([*row[:2], spell(int(row[2])), spell(int(row[3])), *row[4:]] for row in ROWS)]


CLEAN = as_csv([HEADER, *ROWS])
SAVED = {
    "semicolons in Windows-1251": as_csv([HEADER, *ROWS], ";", "\r\n", "cp1251"),
    "tabs in UTF-16": as_csv([HEADER, *ROWS], "\t", "\r\n", "utf-16"),
    "bars in KOI8-U": as_csv([HEADER, *ROWS], "|", "\r", "koi8-u"),
    "a byte-order mark and sep=": b"\xef\xbb\xbfsep=;\n" + as_csv([HEADER, *ROWS], ";"),
    "a title and empty rows": as_csv([["Автори"], [], HEADER, [""] * 7, ROWS[0], HEADER, *ROWS[1:], []]),
    "Ukrainian headers": as_csv(
        [["Код", "ПІБ", "Рік народження", "Рік смерті", "Псевдоніми", "Дівоче прізвище", "isni"], *ROWS]
    ),
    "Russian headers": as_csv(
        [["КОД", "Ф.И.О.", "ГОД РОЖДЕНИЯ", "ГОД СМЕРТИ", "ПСЕВДОНИМЫ", "ДЕВИЧЬЯ ФАМИЛИЯ", "ISNI"], *ROWS]
    ),
    "dotted dates": as_csv(with_dates("01.02.{}".format)),
    "American dates": as_csv(with_dates("2/13/{}".format)),
    "dates in words": as_csv(with_dates("9 березня {} р.".format)),
    "grouped digits": as_csv(with_dates("{:,.2f}".format)),
    "exponents": as_csv(with_dates("{:.3E}".format)),
    "ids with a point": as_csv([HEADER, *([f"{row[0]}.0", *row[1:]] for row in ROWS)]),
    "an ISNI without its zeros": CLEAN.replace(ISNI.encode(), b"121032683"),
    "a workbook": as_xlsx([["Список"], [], *with_dates(float)]),
    "a workbook of dates": as_xlsx(with_dates(lambda year: date(year, 5, 1) if year > 1900 else year)),
    "two sheets": as_xlsx([HEADER, ROWS[0]], [HEADER, *ROWS[1:]]),
}


def test_a_row_becomes_a_record_with_its_kinds_of_variant():
    assert names(CLEAN) == [
        [("", "Франко, Іван Якович, 1856-1916"), ("e", "Мирон"), ("e", "Джеджалик")],
        [("", "Бенцаль-Карп'як, Олена, 1901-1988"), ("k", "Сівницька, Олена")],
        [("", "Beethoven, Ludwig van, 1770-1827")],
    ]
    first = read(CLEAN)[0]
    assert (first.record_id, first.record.first("010", "a")) == ("1", ISNI)


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_records(way):
    items = read(SAVED[way])
    assert [item.record for item in items] == [item.record for item in read(CLEAN)]
    assert all(parse(item.raw, item.syntax, item.encoding) == item.record for item in items)


@pytest.mark.parametrize(
    "text",
    [
        "Прізвище;Ім'я;По батькові;Роки життя\nШЕВЧЕНКО;Тарас;Григорович;1814–1861",
        "First name,Middle name,Last name,Dates\nТарас,Григорович,Шевченко,1814-1861",
        "Name\nШевченко, Тарас Григорович, 1814-1861",
        "№;Автор\n1;Тарас Григорович Шевченко (09.03.1814 — 10.03.1861)",
    ],
)
def test_one_name_column_or_several(text):
    assert headings(text) == ["Шевченко, Тарас Григорович, 1814-1861"]


def test_a_row_may_name_its_tradition():
    assert headings("Name,Tradition\nMao Zedong,Chinese\nMax Frisch,") == ["Mao, Zedong", "Frisch, Max"]


def test_a_column_of_variants_holds_whole_names():
    [forms] = names("Name;Variants\nТарас Шевченко;Chevtchenko, Tarass | Кобзар (псевдонім)")
    assert forms[1:] == [("e", "Кобзар"), ("", "Chevtchenko, Tarass")]


def test_a_made_id_outlives_sorting_and_new_variants():
    before = [item.record_id for item in read("Name,Pseudonym\nІван Франко,\nВасиль Стус,\nВасиль Стус,")]
    after = [item.record_id for item in read("Name,Pseudonym\nВасиль Стус,\nВасиль Стус,\nІван Франко,Мирон")]
    assert len(set(before)) == 3
    assert after == [*before[1:], before[0]]


def test_a_bad_row_is_set_aside_and_the_rest_are_read():
    items = read('Name,Born\n,1814\nСтус,Василь,1938\n"Ліна Костенко,1930\nІван Франко,1856\nВсього 4,')
    assert list(map(type, items)) == [Rejected, Rejected, Received, Received, Rejected]
    assert items[0].reason == "line 2: the row has no name"
    assert "more cells than the header" in items[1].reason


def test_a_cell_that_cannot_be_read_is_reported(caplog):
    [item] = read("Name,Born,ISNI,Shelf\nІван Франко,27.08.56,1.21E+08,4")
    assert item.faults == (Fault("bad-dates", "Born", "27.08.56"), Fault("bad-isni", "ISNI", "1.21E+08"))
    assert "line 2, Born: 27.08.56" in caplog.text
    assert "were not read: Shelf" in caplog.text


def test_dates_saved_as_day_numbers_are_read_and_reported():
    text = "Name,Born,Died\nОлена Бенцаль,507,32460"
    assert headings(text) == ["Бенцаль, Олена, 1901-1988"]
    assert [fault.suggestion for fault in read(text)[0].faults] == ["1901-05-21", "1988-11-13"]
    assert headings("Name,Year of birth\nОлена Бенцаль,19011") == ["Бенцаль, Олена"]


def test_a_table_without_a_known_header_is_refused_with_advice():
    with pytest.raises(ImenaError, match="head its column of names with Name"):
        read("Шевченко;1814\nФранко;1856")


def test_a_workbook_with_entities_is_refused():
    file = io.BytesIO(as_xlsx([HEADER, *ROWS]))
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/extra.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')
    with pytest.raises(ImenaError, match="never resolved"):
        read(file.getvalue())


def test_damage_gives_items_or_a_message():
    chance = random.Random(3)
    outcomes = set()
    for _ in range(400):
        data = bytearray(
            chance.choice([CLEAN] * 6 + [SAVED["semicolons in Windows-1251"]] * 6 + [SAVED["a workbook"]])
        )
        for _ in range(chance.randint(1, 4)):
            place = chance.randrange(len(data))
            data[place : place + chance.randint(0, 4)] = bytes(chance.choices(b'",;\n()-.9 \xd0', k=2))
        try:
            outcomes.update(map(type, read(bytes(data))))
        except ImenaError:
            outcomes.add(ImenaError)
    assert outcomes == {Received, Rejected, ImenaError}


def test_a_list_merges_with_a_catalogue_and_keeps_the_kinds(imena, tmp_path):
    (tmp_path / "museum.csv").write_bytes(SAVED["semicolons in Windows-1251"])
    library = write_library(tmp_path / "kyiv.xml", {7: "$aФранко$bІ. Я.$gІван Якович$f1856-1916"})
    imena("consolidate", tmp_path / "museum.csv", library, "--out", tmp_path / "out")
    ids, merged = person_ids(tmp_path / "out"), authorities(tmp_path / "out")
    assert ids["museum:1"] == ids["kyiv:7"]
    kinds = {f.first("a"): f.first("5")[:1] for record in merged.values() for f in record.tagged("400")}
    assert kinds == {"Мирон": "e", "Джеджалик": "e", "Сівницька": "k"}
