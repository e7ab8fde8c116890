from imena.catalogue.relink import Target, accepted_headings, relink
from imena.catalogue.union_record import Contribution, union_record
from tests.catalogue.records import ISBN_10, ISBN_13, book, lines, marc21_book, person

HEADINGS = accepted_headings(
    person(
        "p1",
        "$8ukrukr$aГоголь$bМ. В.$gМикола Васильович$f1809-1852",
        "700 #1$8ukrrus$aГоголь$bН. В.$gНиколай Васильевич$f1809-1852",
    )
)


def test_only_the_link_changes():
    record = book("1", "Вій", "700 #1$aГоголь$bН.$3old$4070$912", "702 #1$aНевідомий", "995 ##$aполиця 3")
    relinked = relink(record, "unimarc", {0: Target("p1")}, ["ukr"])
    assert lines(relinked, "700") == ["700 #1$aГоголь$bН.$3p1$4070$912"]
    assert [each for each in relinked.fields if each.tag != "700"] == [
        each for each in record.fields if each.tag != "700"
    ]


def test_the_heading_is_in_the_records_language():
    record = book("1", "Вий", "600 #1$aГоголь$bН.$xБиография$2local")
    assert lines(relink(record, "unimarc", {0: Target("p1", HEADINGS)}, ["rus", "ukr"]), "600") == [
        "600 #1$3p1$aГоголь$bН. В.$gНиколай Васильевич$f1809-1852$xБиография$2local"
    ]


def test_a_heading_stays_when_the_person_has_none_in_its_language_or_script():
    record = book("1", "Viy", "700 #1$aGogol$bNikolai")
    assert lines(relink(record, "unimarc", {0: Target("p1", HEADINGS)}, ["eng"]), "700") == [
        "700 #1$3p1$aGogol$bNikolai"
    ]


def test_fields_made_identical_collapse():
    record = book(
        "1", "Вій", "702 #1$aГоголь$bМ.$4340$91", "702 #1$aГоголь$bН.$4340$92", "702 #1$aГоголь$bМ.$4440"
    )
    relinked = relink(record, "unimarc", dict.fromkeys(range(3), Target("p1", HEADINGS)), ["ukr"])
    assert [each.first("4") for each in relinked.tagged("702")] == ["340", "440"]


def test_other_numbers_in_a_name_field_stay():
    record = book(
        "1",
        "Вій",
        "600 #1$31$aГоголь$32$xВплив",
        "600 #1$aГоголь$33$xЛисти",
        "702 #1$aГоголь$9a001",
        "702 #1$aГоголь$9a002",
    )
    assert lines(relink(record, "unimarc", dict.fromkeys(range(4), Target("p1")), []), "600", "702") == [
        "600 #1$3p1$aГоголь$32$xВплив",
        "600 #1$3p1$aГоголь$33$xЛисти",
        "702 #1$3p1$aГоголь$9a001",
        "702 #1$3p1$aГоголь$9a002",
    ]


def test_namesakes_do_not_collapse():
    record = book("1", "Вій", "701 #1$31$aКоваль$bО.", "701 #1$32$aКоваль$bО.")
    assert len(lines(relink(record, "unimarc", {0: Target("p1"), 1: Target("p2")}, []), "701")) == 2


def test_marc21_stays_marc21():
    record = marc21_book("1", "100 1#$aГоголь, М.,$eauthor.$0(DLC)n1$0(Imena)old", "600 10$aГоголь, М.$tВій")
    relinked = relink(record, "marc21", dict.fromkeys(range(2), Target("p1", HEADINGS)), ["ukr"], "Imena")
    assert lines(relinked, "100", "600") == [
        "100 1#$aГоголь, Микола Васильович,$d1809-1852,$eauthor.$0(DLC)n1$0(Imena)p1",
        "600 10$aГоголь, Микола Васильович,$d1809-1852.$tВій$0(Imena)p1",
    ]


def test_the_union_record_follows_its_policies():
    one = book(
        "1",
        "Вій",
        f"010 ##$a{ISBN_10}$d40 грн",
        "300 ##$aПеревидання.",
        "700 #1$3p1$aГоголь$bМ.$4070",
        "995 ##$a3",
    )
    other = book(
        "2", "Вій$eповість", f"010 ##$a{ISBN_13}", "300 ##$aПеревидання", "330 ##$aПро Хому Брута",
        "700 #1$3p1$aГоголь$bМ.$4440", "702 #1$3p2$aМороз$bІ.$4390$5Lviv: 17",
    )  # fmt: skip
    ids = frozenset({"p1", "p2"})
    merged = union_record(
        "e1", [Contribution("kyiv", "1", one, ids, 1), Contribution("lviv", "2", other, ids, 0)]
    )
    assert lines(merged, "010", "035", "200", "300", "330", "700", "702", "850", "995") == [
        f"010 ##$a{ISBN_10}",
        "035 ##$a(kyiv)1",
        "035 ##$a(lviv)2",
        "200 1#$aВій$eповість",
        "300 ##$aПеревидання.",
        "330 ##$aПро Хому Брута",
        "700 #1$3p1$aГоголь$bМ.$4070$4440",
        "850 ##$akyiv",
        "850 ##$alviv",
    ]
