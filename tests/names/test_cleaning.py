import unicodedata

import pytest

from imena.names.clean import clean, clean_part, space_initials
from imena.names.collation import sort_key
from imena.names.display import initials
from imena.names.forenames import fullest
from imena.names.languages import language_code, language_of
from imena.names.scripts import CYRILLIC, mend_look_alikes


@pytest.mark.parametrize("mark", "'’ʼ`´\"")
def test_apostrophes_become_one(mark):
    assert clean(f"Дем{mark}ян") == "Дем'ян"


def test_marks_go_and_letters_stay():
    assert clean("\x98La \x9cFontaine\u200e") == "La Fontaine"
    assert clean(" Нечуй‑Леви\u0301цький\u00a0 Іван") == "Нечуй-Левицький Іван"
    assert clean(unicodedata.normalize("NFD", "Йосип Її Пётр")) == "Йосип Її Пётр"


def test_a_closing_stop_goes_unless_it_ends_an_initial():
    assert [clean_part(text) for text in ("Shevchenko,", "Taras.", "T. H.")] == [
        "Shevchenko",
        "Taras",
        "T. H.",
    ]


def test_the_whole_name_decides_the_script_of_look_alikes():
    assert mend_look_alikes("Пашута", "M. T.") == ("Пашута", "М. Т.")
    assert mend_look_alikes("Шeвчeнкo") == ("Шевченко",)
    assert mend_look_alikes("Shеvchеnkо", "Т.") == ("Shevchenko", "T.")
    assert mend_look_alikes("Людовик XIV") == ("Людовик XIV",)


@pytest.mark.parametrize(
    ("text", "stated", "language"),
    [
        ("Іван", ["rus"], "ukr"),
        ("Крылов", ["ukr"], "rus"),
        ("Шевченко", ["rus", "ukr"], "rus"),
        ("Шевченко", ["eng", "ukr"], "ukr"),
        ("Шевченко", [], ""),
        ("Быкаў", [], "bel"),
    ],
)
def test_letters_prove_a_language_before_the_record_is_trusted(text, stated, language):
    assert language_of(text, CYRILLIC, *stated) == language


def test_mistyped_language_codes():
    codes = {"ukr": ("ukr", False), "urk": ("ukr", True), "утп": ("eng", True), "qqq": ("", True)}
    assert {typed: language_code(typed) for typed in codes} == codes


def test_initials():
    assert initials("Jean-Paul Charles") == "J.-P. C."
    assert initials("Джон") == "Дж."
    assert space_initials("Т.Г.") == space_initials("Т Г") == "Т. Г."
    assert fullest("Т. Г.", "Тарас") == "Тарас Г."
    assert fullest("Т. Г.", "Іван Якович") == ""


def test_the_order_of_a_ukrainian_catalogue():
    ordered = ["Гук", "Ґудзь", "Євген", "Іван", "Шевченко, Тарас", "Шевченко-Біла", "Adams", "Émile", "Zola"]
    assert sorted(ordered[1::2] + ordered[::2], key=sort_key) == ordered
