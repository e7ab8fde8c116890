import pytest

from imena.names.dates import check_dates, format_dates, parse_coded_date, parse_dates
from imena.names.model import Lifespan, Years
from imena.names.written import split_dates

SPELLINGS = {
    "1814-1861": [
        "1814 – 1861 рр.",
        "(1814-61)",
        "09.03.1814-10.03.1861",
        "25.02(09.03).1814-26.02(10.03).1861",
        "25 лютого (9 березня) 1814 — 26 лютого (10 березня) 1861",
        "March 9, 1814 - March 10, 1861",
        "1814/1861",
        "нар. 1814, пом. 1861",
    ],
    "1964-": ["1964-....", "1964-9999", "nar. 1964", "b. 1964", "1964 г.р.", "1964-05-17", "1964-present"],
    "1814-": ["25.12.1813 (06.01.1814)"],
    "672-735": ["672 – 735"],
    "1050?-": ["бл. 1050", "ca. 1050", "1050?"],
    "-1913": ["ум. 1913", "d. 1913", "?-1913", "† 1913"],
    "fl. 1600": ["active 1600", "činný 1600"],
    "fl. 1701-1800": ["XVIII ст.", "ХVІІІ в.", "18th century"],
    "915 or 916-965": ["915 або 916-965", "915/16-965"],
    "19..-": ["19..", "19..-....", "19??"],
    "between 1920 and 1929-": ["1920-ті", "1920s"],
    "384 BCE-322 BCE": ["384-322 B.C.", "384-322 до н. е."],
    "63 BCE-14 CE": ["63 B.C.-14 A.D."],
}


@pytest.mark.parametrize("plain", SPELLINGS)
def test_every_spelling_gives_the_same_life(plain):
    for text in (plain, *SPELLINGS[plain]):
        life, is_sound = check_dates(text)
        assert (format_dates(life), is_sound) == (plain, True), text


def test_activity_is_not_life():
    assert parse_dates("fl. 1600") == Lifespan(active=Years(1600, 1600))


@pytest.mark.parametrize("text", ["1861-1814", "2950-", "невідомо що", "09.03.14", "9-Mar-14", "45000"])
def test_what_cannot_be_read_or_true_is_unknown(text):
    assert check_dates(text) == (Lifespan(), False)


def test_a_life_too_long_is_doubted():
    assert check_dates("1700-1950") == (Lifespan(Years(1700, 1700, True), Years(1950, 1950, True)), False)


def test_coded_dates():
    assert parse_coded_date(" 19461128 ") == Years(1946, 1946)
    assert parse_coded_date("18..") == Years(1800, 1899)
    assert parse_coded_date("-0384    ?") == Years(-384, -384, True)
    assert parse_coded_date("        ") is None


def test_dates_are_told_from_numerals_and_initials():
    assert split_dates("Петро I, 1672-1725") == ("Петро I", "1672-1725")
    assert split_dates("Нестор, XII ст.") == ("Нестор", "XII ст.")
    assert split_dates("Smith, B. 1900-") == ("Smith, B.", "1900-")
    assert split_dates("Louis XIV") == ("Louis XIV", "")
