import pytest

from imena.marc.describe import read_person
from imena.marc.identifiers import identifier_field, parse_identifier
from imena.marc.name_field import name_field, read_name
from imena.marc.person import Identifier
from imena.marc.received import Fault
from imena.names.brackets import names_in
from imena.names.dates import format_dates
from imena.names.display import display
from tests.libraries import record

ISNI = "0000000121032683"


def describe(line, language="ukr"):
    return read_person(record(1, f"{line} | 152 ##$aRCR | 801 #0$aUA", language))


def test_a_sound_record_has_no_faults():
    person, faults = describe(
        f"$aКосач$bЛ. П.$gЛариса Петрівна$f1871-1913 | 010 ##$a{ISNI} | 120 ##$aaa"
        " | 400 #1$5e$aУкраїнка$bЛеся | 500 #1$aПчілка$bОлена | 700 #1$8eng$aKosach$bLarysa"
    )
    assert faults == []
    assert [(name.role, name.relation, display(name)) for name in person.names] == [
        ("heading", "", "Косач, Лариса Петрівна, 1871-1913"),
        ("variant", "e", "Українка, Леся"),
        ("related", "", "Пчілка, Олена"),
        ("parallel", "", "Kosach, Larysa"),
    ]
    assert (person.sex, person.identifiers) == ("f", (Identifier("isni", ISNI),))


@pytest.mark.parametrize(
    ("line", "heading", "fault"),
    [
        ("$aПашута$bM. T.", "Пашута, М. Т.", ("look-alike-letters", "200$b", "M. T.", "М. Т.")),
        ("200 1#$aСтус$bВ.", "Стус, В.", ("wrong-indicators", "200", "1#", "#1")),
        ("$aСтус$bВ.С.", "Стус, В. С.", ("initials-spacing", "200$b", "В.С.", "В. С.")),
        ("$aСтус$bП.$gВасиль", "Стус, Василь", ("initials-disagree", "200$b", "П. (Василь)", "В.")),
        ("$aСтус$bВасиль$gВ.", "Стус, Василь", ("wrong-subfield", "200", "$bВасиль$gВ.", "$bВ.$gВасиль")),
        (
            "$aСтус, Василь, 1938-1985",
            "Стус, Василь, 1938-1985",
            ("wrong-subfield", "200", "$aСтус, Василь, 1938-1985", "$aСтус$bВасиль$f1938-1985"),
        ),
        (
            "$aСтус$bВ.$d1938-1985",
            "Стус, В., 1938-1985",
            ("wrong-subfield", "200", "$aСтус$bВ.$d1938-1985", "$aСтус$bВ.$f1938-1985"),
        ),
        (
            "$aТарас$bШевченко$f1814-",
            "Шевченко, Тарас, 1814-",
            ("swapped-names", "200", "$aТарас$bШевченко$f1814-", "$aШевченко$bТ.$gТарас$f1814-"),
        ),
        (
            "$8eng$aHaggard$bSir Henry Rider",
            "Haggard, Henry Rider, Sir",
            ("title-in-forenames", "200$b", "Sir Henry Rider", "Henry Rider $cSir"),
        ),
        ("$aСтус$f1985-1938", "Стус, 1985-1938", ("bad-dates", "200$f", "1985-1938", "1938-1985")),
        ("$aСтус$f1938- | 103 ##$a19480106", "Стус, 1938-", ("dates-disagree", "200$f", "1938-", "1948-")),
        ("$8urk$aСтус", "Стус", ("bad-language-code", "200$8", "urk", "ukr")),
        ("$8rus$aКвітка", "Квітка", ("language-against-script", "200$8", "rus: Квітка", "ukr")),
        ("$7ba$aСтус", "Стус", ("wrong-script-code", "200$7", "ba", "ca")),
        ("$aСтус | 010 ##$a0000000121032684", "Стус", ("bad-isni", "010$a", "0000000121032684", "")),
        ("$aСтус | 010 ##$a121032683", "Стус", ("bad-isni", "010$a", "121032683", ISNI)),
        ("$f1938-", "[?]", ("missing-field", "200$a", "", "Add the name")),
    ],
)
def test_a_fault_is_mended_and_reported(line, heading, fault):
    person, faults = describe(line)
    assert (display(person.heading), faults) == (heading, [Fault(*fault)])
    assert person.identifiers == ()


@pytest.mark.parametrize(
    ("line", "forenames"),
    [
        ("$aKay$bThos. W.$gThomas Wiles", "Thomas Wiles"),
        ("$aOkoro$bTaiwo B.$gBabatunde", "Taiwo Babatunde"),
        ("$aKay$bThomas Bishop", "Thomas Bishop"),
        ("$aChan$bHon Ming", "Hon Ming"),
        ("$aKay$bT. | 400 #1$aمحفوظ، نجيب", "T."),
    ],
)
def test_what_only_looks_wrong_is_not_reported(line, forenames):
    person, faults = describe(line, "eng")
    assert (person.heading.forenames, faults) == (forenames, [])


def test_forenames_that_disagree_are_both_kept():
    person, faults = describe("$aFisher$bMerrill B.$gDean", "eng")
    assert [name.forenames for name in person.names] == ["Merrill B.", "Dean"]
    assert [fault.code for fault in faults] == ["initials-disagree"]


@pytest.mark.parametrize(("language", "missing"), [("ukr", "152, 801"), ("eng", "801")])
def test_mandatory_fields_follow_the_edition(language, missing):
    assert Fault("missing-field", missing, "", f"Add {missing}") in read_person(record(1, "$aX", language))[1]


def test_the_library_gives_the_language_only_when_nothing_else_does():
    languages = [read_person(record(1, "$aСтус", own), "ukr")[0].heading.language for own in ("und", "rus")]
    assert languages == ["ukr", "rus"]


def test_coded_dates_fill_in_the_heading():
    assert format_dates(describe("$aСтус$f19..- | 103 ##$a19380106$b19850904")[0].lifespan) == "1938-1985"


@pytest.mark.parametrize(
    ("text", "scheme", "value"),
    [
        ("ISNI 0000 0001 2103 2683", "isni", ISNI),
        (f"https://isni.org/isni/{ISNI}", "isni", ISNI),
        ("http://viaf.org/viaf/12345/", "viaf", "12345"),
        ("https://www.wikidata.org/wiki/Q42", "wikidata", "Q42"),
        ("(DLC)n  79021164", "lc", "n79021164"),
    ],
)
def test_an_identifier_has_one_spelling(text, scheme, value):
    identifier = parse_identifier(text)
    assert identifier == Identifier(scheme, value)
    assert parse_identifier(identifier_field(identifier).first("a"), scheme) == identifier


def test_a_record_number_is_no_identifier_of_a_person():
    assert parse_identifier("(OCoLC)oca00254964") is None


@pytest.mark.parametrize("text", ["Іван Якович Франко (1856-1916)", "Ярослав Мудрий", "Pope John Paul II"])
def test_a_written_field_reads_back(text):
    [name] = names_in(text)
    assert read_name(name_field("200", name, "und")) == name
