import pytest

from imena.catalogue import wording
from imena.catalogue.book import read_book
from imena.catalogue.editions import Copy, contradiction, find_editions
from tests.catalogue.records import ISBN_10, ISBN_13, OTHER_ISBN, book


@pytest.mark.parametrize(
    ("written", "year"),
    [("©2015", 2015), ("[2007]", 2007), ("б.р.", None), ("[19--]", None), ("1804-1807", 1804),
     ("в 1794 году", 1794), ("1897 [i.e. 1879]", 1879)],
)  # fmt: skip
def test_year(written, year):
    assert read_book(book("1", "Твір", f"210 ##$d{written}")).year == year


def test_an_isbn_is_checked_and_has_one_spelling():
    assert wording.isbns(f"ISBN {ISBN_10} (т. 1)") == wording.isbns(ISBN_13) == [ISBN_13.replace("-", "")]
    assert wording.isbns("0-8044-2957-х") == ["9780804429573"]
    assert wording.isbns("978-0-306-40615-8") == wording.isbns("0000000000") == []


def test_a_title_meets_its_romanisation():
    assert wording.key("Вор, шпион и убийца") == wording.key("Vor, shpion i ubiĭt͡sa")
    assert wording.key("Петро II") != wording.key("Петро III")


def test_imprints_meet_their_abbreviations():
    full = read_book(book("1", "Твір", "210 ##$aКиїв$cВидавництво «Наукова думка»"))
    short = read_book(book("1", "Твір", "210 ##$aК.$cНаук. думка"))
    unknown = read_book(book("1", "Твір", "210 ##$a[Б. м.]$c[б. в.]"))
    assert (full.places, full.publishers) == (short.places, short.publishers) != ((), ())
    assert (unknown.places, unknown.publishers) == ((), ())


@pytest.mark.parametrize(
    "lines",
    [
        ["Історія міст$hТ. 2$iВолинь"],
        ["Історія міст. Том II. Волинь"],
        ["Історія міст$eу 3 т., книга друга$iВолинь"],
        ["Волинь", "461 #0$1001s1$12001 $aІсторія міст$vТ. 2"],
        ["Волинь", "461 #0$tІсторія міст$v2"],
    ],
)
def test_a_volume_is_read_however_it_is_entered(lines):
    read = read_book(book("1", *lines))
    assert (read.title, read.volume, read.part) == (wording.key("Історія міст"), "2", wording.key("Волинь"))


def test_a_common_title_is_no_evidence():
    assert not read_book(book("1", "Вибрані твори")).telling_title
    assert read_book(book("1", "Вибрані твори$hТ. 1$iСтеповий вітер")).telling_title


def test_a_serial_does_not_date_its_editor():
    assert read_book(book("1", "Вісник", leader="00000nas  2200000   450 ")).last_year is None
    assert read_book(book("1", "Твори", "210 ##$d1950-")).last_year is None
    assert read_book(book("1", "Твори", "210 ##$d1950-1962")).last_year == 1962


@pytest.mark.parametrize(
    ("one", "other", "reason"),
    [
        (["Твори$hТ. 1"], ["Твори$hТ. 2"], "volume"),
        (["Твори$hТ. 1"], ["Твори$eу 2 т."], "volume"),
        (["Вісник. 2015, № 3"], ["Вісник. 2015, № 4"], "volume"),
        (["Фізика", "205 ##$a2-ге вид."], ["Фізика"], "edition"),
        (["Фізика", "205 ##$aВид. друге"], ["Фізика$eпідручник, 2-ге вид."], ""),
        (["Фізика", "205 ##$a1st ed."], ["Фізика"], ""),
        (["Указ$eпро сіль"], ["Указ$eпро ліси"], "subtitle"),
        (["Фізика$eнавч. посіб."], ["Фізика$eнавчальний посібник для студентів"], ""),
        (["Книга 4", "461 #0$tТвори$vТ. 1"], ["Книга 4", "461 #0$tТвори$vТ. 2"], "volume"),
        (["Указ", "210 ##$d13 мая 1724"], ["Указ", "210 ##$d[Сент. 1724]"], "month"),
        (["Указ", "210 ##$d16 дек. 1741"], ["Указ", "210 ##$d28 декабря 1741"], "day"),
        (["Указ", "210 ##$d16 мая 1741"], ["Указ", "210 ##$d[Май 1741]"], ""),
        (["Указ", "210 ##$aПечатан в Санктпетербурге"], ["Указ", "210 ##$a[М."], "place"),
        (["Указ", "210 ##$aПечатан в Санктпетербурге"], ["Указ", "210 ##$aСПб."], ""),
        (["Фізика", "210 ##$aТ."], ["Фізика", "210 ##$aТернопіль"], ""),
        (["Фізика", "215 ##$a1 online resource (320 p.)"], ["Фізика", "215 ##$a320 p."], "carrier"),
        (["Указ", "305 ##$aКустод: дой"], ["Указ", "305 ##$aКустод: на"], "history"),
        (["Фізика$e7 клас"], ["Фізика$e8 клас"], "title_numbers"),
        (["Фізика", f"010 ##$a{ISBN_10}"], ["Фізика", f"010 ##$a{OTHER_ISBN}"], "isbn"),
        (["Фізика", "215 ##$a320 с."], ["Фізика", "215 ##$aXII, 318, [2] с."], ""),
        (["Фізика", "215 ##$a320 с."], ["Фізика", "215 ##$a120 с."], "pages"),
    ],
)
def test_contradictions(one, other, reason):
    assert contradiction(read_book(book("1", *one)), read_book(book("2", *other))) == reason


def test_an_undated_record_that_fits_two_editions_joins_neither():
    years = {1: 2010, 2: 2010, 3: 2015, 4: None}
    copies = {
        key: Copy(f"lib{key}", "1", read_book(book("1", "Фізика", year=year))) for key, year in years.items()
    }
    links = [(1, 2, 12.0), (1, 4, 9.0), (2, 4, 9.0), (3, 4, 9.0), (1, 3, 8.0)]
    assert find_editions(copies, links) == find_editions(copies, reversed(links)) == [[1, 2]]


def test_one_librarys_records_join_only_by_isbn():
    def editions(*lines):
        copies = {key: Copy("kyiv", str(key), read_book(book("1", "Фізика", *lines))) for key in (1, 2)}
        return find_editions(copies, [(1, 2, 12.0)])

    assert (editions(), editions(f"010 ##$a{ISBN_10}")) == ([], [[1, 2]])
