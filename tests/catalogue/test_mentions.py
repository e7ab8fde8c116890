import pytest

from imena.catalogue.book import read_book
from imena.catalogue.cards import card_for, handles_of
from imena.catalogue.mentions import read_mentions
from imena.catalogue.ties import tie_namesakes
from imena.catalogue.uses import Use, evidence_from
from imena.marc.describe import read_person
from imena.settings.catalogue import Catalogue
from tests.catalogue.records import book, person

OLENA = "$aКоваль$bО. П.$gОлена Петрівна"


def mentions(*lines, **options):
    record = book("1", "Степовий вітер", *lines, **options)
    return read_mentions(record, read_book(record))


def ties(names, authorities=(), year=2015, provisional=True, **settings):
    """`authorities` are pairs of a source and a record; the books are those of "lib"."""
    cards = {}
    for source, record in authorities:
        card = card_for(source, record.control("001"), read_person(record)[0])
        for handle in handles_of(card):
            cards.setdefault(handle, []).append(card)
    found = [mentions(f"700 #1{name}", year=year)[0] for name in names]
    return tie_namesakes("lib", found, cards, Catalogue(**settings), provisional=provisional)


def test_only_those_who_made_the_book_are_dated_by_it():
    found = mentions(
        "600 #1$aСірко$bІван", "700 #1$aКоваль$bО.", "702 #1$aМороз$bІ.$4730", "702 #1$aГнатюк$bВ.$4390"
    )
    assert [(each.roles, each.year, each.coauthors, each.telling) for each in found] == [
        (("subject",), None, (), True),
        (("author",), 2015, ("moroz i",), True),
        (("translator",), 2015, ("koval o",), True),
        (("former owner",), None, (), False),
    ]


@pytest.mark.parametrize(
    ("other", "telling"), [("$aКоваль$bО.", False), ("$aКоваль", False), ("$aКоваль$bІ.", True)]
)
def test_a_book_is_no_evidence_for_two_namesakes_within_it(other, telling):
    assert [each.telling for each in mentions(f"700 #1{other}", f"701 #1{OLENA}")] == [telling, telling]


def test_irbis_names_the_author_of_a_volume_with_its_set():
    lines = ["461 ##$cТвори", "961 ##$aФранко$bІ."]
    assert [each.name.entry for each in mentions(*lines, "920 ##$aSPEC")] == ["Франко"]
    assert mentions(*lines) == []


def test_a_subject_is_known_by_the_whole_title():
    def titles(tag, subtitle):
        record = book("1", f"Указ президента$e{subtitle}", f"{tag} #1$aКоваль")
        use = Use(read_mentions(record, read_book(record))[0], read_book(record), ("kyiv", "1"))
        return evidence_from([use], from_works=True).works.titles

    assert titles("600", "про сіль") != titles("600", "про ліси")
    assert titles("700", "роман") == titles("700", "повість")


def test_790_goes_to_the_field_with_its_link_number():
    author, translator = mentions(
        "700 #1$aГете$bЙ.", "702 #1$6z01790$aЛукаш$bМ.", "790 #1$6z01702$aЛукашъ$bН."
    )
    assert (author.variants, translator.variants[0].first("a")) == ((), "Лукашъ")


@pytest.mark.parametrize(
    ("link", "originals"),
    [
        ("$tSein und Zeit$aHeidegger, Martin", ["Heidegger"]),
        ("$tSein und Zeit$fvon Martin Heidegger", ["Heidegger"]),
        ("$12001 $aSein und Zeit$1700 1$aHeidegger$bM.", ["Heidegger"]),
        ("$12001 $aSein und Zeit$fMartin Heidegger", ["Heidegger"]),
        ("$aDie Frage nach dem Ding", []),
        ("$tSein und Zeit$fJoan Stambaugh", []),
    ],
)
def test_the_original_author(link, originals):
    author, translator = mentions(
        "700 #1$aГайдеггер$bМартін", "702 #1$aБурковський$bІ.$4730", f"454 #1{link}"
    )
    assert ([name.entry for name in author.originals], translator.originals) == (originals, ())


@pytest.mark.parametrize("number", ["$37", "$97", "$3027122093$97", "$30007", "$3(UA-Lib)7"])
def test_a_number_ties(number):
    authorities = [("lib", person("7", OLENA)), ("lib", person("8", OLENA))]
    assert ties([f"{number}$aКоваль$bО. П."], authorities) == [("lib", "7", "number")]


def test_the_librarys_own_number_outlasts_a_changed_heading():
    assert ties(["$37$aМороз$bОлена"], [("lib", person("7", OLENA))]) == [("lib", "7", "number")]


def test_another_sources_number_needs_the_name_too():
    theirs = [("bnf", person("FRBNF114472535", "$aFaivre$bTony"))]
    assert ties(["$311447253$aFaivre$bTony"], theirs) == [("bnf", "FRBNF114472535", "number")]
    assert ties(["$311447253$aLenne$bGérard"], theirs) == [("lib", "11447253", "provisional")]
    assert ties(["$311447253$aFaivre$bTony"], theirs, across_sources=False)[0].by == "provisional"


def test_an_isni_ties():
    theirs = [("bnf", person("1", "$aLenne$bGérard", "010 ##$a0000000110320540"))]
    assert ties(["$oISNI 0000 0001 1032 0540$aLenne$bGérard"], theirs) == [("bnf", "1", "isni")]


def test_a_heading_ties_only_within_the_library():
    theirs = [("names", person("7", f"{OLENA}$f1950-"))]
    assert ties([OLENA], theirs)[0].by == "provisional"
    assert ties([OLENA], theirs, authority_source={"lib": "names"}) == [("names", "7", "heading")]


def test_an_ambiguous_heading_is_settled_only_by_dates():
    two = [("lib", person("7", f"{OLENA}$f1920-1990")), ("lib", person("8", f"{OLENA}$f1970-"))]
    assert ties([OLENA], two)[0].by == "provisional"
    assert ties([f"{OLENA}$f1970-"], two) == [("lib", "8", "heading")]
    assert ties([OLENA], two, year=1955) == [("lib", "7", "heading")]


def test_initials_need_the_very_heading():
    assert ties(["$aКоваль$bО."], [("lib", person("7", "$aКоваль$bО."))])[0].by == "heading"
    assert ties(["$aКоваль$bО."], [("lib", person("7", "$aКоваль$bО.$f1950-"))])[0].by == "provisional"
    assert ties(["$aКоваль$bО. П."], [("lib", person("7", OLENA))])[0].by == "provisional"


def test_one_provisional_record_for_each_number_or_heading():
    assert {
        tie.record_id for tie in ties([f"$3RU\\NLR\\auth\\1{OLENA}", f"$3RU\\NLR\\AUTH\\1{OLENA}", OLENA])
    } == {"RU\\NLR\\AUTH\\1"}
    assert len(set(ties([f"$31{OLENA}", f"$32{OLENA}", OLENA, "$aКОВАЛЬ,$bОлена Петрівна"]))) == 3


def test_a_provisional_record_never_takes_the_id_of_a_real_one():
    (tie,) = ties([f"$35$99{OLENA}"], [("lib", person("5", "$aМороз$bІван"))])
    assert tie == ("lib", "9", "provisional")
