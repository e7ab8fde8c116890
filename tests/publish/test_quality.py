import openpyxl
import pytest
from lxml import html

from imena.home import Home
from imena.marc.describe import read_person
from imena.pipeline import stages
from imena.pipeline.ingest import ingest_sources
from imena.publish import quality
from imena.publish.quality import write_quality_reports
from imena.publish.quality_duplicates import duplicates_by_source
from imena.store.connection import open_store
from tests.catalogue.records import book, write
from tests.libraries import consolidate, record

KOHA = "http://127.0.0.1:8081/cgi-bin/koha/authorities"
FRANKO = "$aФранко$bІ. Я.$gІван Якович$f1856-1916"
KYIV = {
    1: f"{FRANKO} | 400 #0$5e$aМирон",
    2: FRANKO,
    3: "$8rus$aФранко$bИ. Я.$gИван Яковлевич$f1856-1916",
    4: "$aПашута$bM. T.",
    5: "200 1#$aСтус$bВ.",
    6: "$8rus$aКвітка$bГ.",
    7: "$8утп$aWoolf$bVirginia",
    8: "$aКостенко$bП.$gЛіна",
    9: "$aТичина, Павло",
    10: "$aРильський$bМ.$f1964-1895",
    11: "$aСосюра$bВ. | 010 ##$a=1+1",
    12: "$aБажан$bМ. | 010 ##$a<script>alert(1)</script>",
}
MARC21 = """=LDR  00000nz  a2200000n  4500
=001  m1
=008  800108n| azannaabn          |a aaa
=040  \\\\$aDLC$beng$cDLC
=100  0\\$aFrost, Robert,$d1874-1963
=371  \\\\$mfrost@example.org
=942  \\\\$aPERSO_NAME
"""


@pytest.fixture(scope="module")
def reports(server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("quality")
    (folder / "imena.toml").write_text('[sources.kyiv]\nstaff_url = "http://127.0.0.1:8081/"\n')
    persons = [record(number, f"{line} | 152 ##$aRCR | 801 #0$aUA") for number, line in KYIV.items()]
    persons.append(record(13, "$aСимоненко$bВ."))
    write(folder / "kyiv.xml", *persons, book("b1", "Мойсей", f"700 #1$32{FRANKO}"))
    (folder / "boston.mrk").write_text(MARC21)
    (folder / "museum.csv").write_text("Name,Born\nЛіна Костенко,колись\n,1900\n", encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IMENA_DATABASE_URL", server.sibling_url("test_quality"))
        with open_store(Home(folder)) as store:
            ingest_sources(store, [folder / name for name in ("kyiv.xml", "boston.mrk", "museum.csv")])
            stages.consolidate(store, out=folder / "out")
            with store.snapshot() as db:
                write_quality_reports(db, folder / "again", store.home.settings, ["kyiv"])
    return folder / "out" / "quality"


def sheet(reports, source, name):
    return list(
        openpyxl.load_workbook(reports / f"{source}.xlsx")[name].iter_rows(min_row=2, values_only=True)
    )


def page(reports, source):
    return html.fromstring((reports / f"{source}.html").read_bytes())


def test_each_fault_has_its_record_value_correction_and_link(reports):
    faults = sheet(reports, "kyiv", "Faults")
    assert [(kind, record_id, value, right) for kind, record_id, _, _, value, right, _ in faults] == [
        ("Look-alike letters", "4", "M. T.", "М. Т."),
        ("Initials against forenames", "8", "П. (Ліна)", "Л."),
        ("Data in the wrong subfield", "9", "$aТичина, Павло", "$aТичина$bПавло"),
        ("Bad dates", "10", "1964-1895", "1895-1964"),
        ("Bad ISNI", "11", "=1+1", None),
        ("Bad ISNI", "12", "<script>alert(1)</script>", None),
        ("Mistyped language code", "7", "утп", "eng"),
        ("Language against script", "6", "rus: Квітка", "ukr"),
        ("Wrong indicators", "5", "1#", "#1"),
        ("Missing mandatory fields", "13", None, "Add 152, 801"),
    ]
    links = [f"{KOHA}/detail.pl?authid={fault[1]}" for fault in faults]
    assert [fault[6] for fault in faults] == links
    assert page(reports, "kyiv").xpath("//section[@id!='duplicates']//td/a/@href") == links


def test_the_more_used_duplicate_is_kept_and_another_language_is_no_duplicate(reports):
    [(keep, _, uses, other, _, other_uses, language, _, link)] = sheet(reports, "kyiv", "Duplicates")
    assert (keep, uses, other, other_uses, language) == ("2", 1, "1", 0, "ukr")
    assert link == f"{KOHA}/merge.pl?authid=2&authid=1"
    assert page(reports, "kyiv").xpath("//a[.='Merge']/@href") == [link]


@pytest.mark.parametrize(("tag", "count"), [("400", 1), ("500", 0)])
def test_identities_that_a_library_keeps_apart_are_no_duplicates(tag, count):
    lines = {"1": f"$aКосач$bЛариса | {tag} #1$aУкраїнка$bЛеся", "2": "$aУкраїнка$bЛеся"}
    held = [("kyiv", "p1", number, read_person(record(number, line))[0], 0) for number, line in lines.items()]
    assert len(duplicates_by_source(held)["kyiv"]) == count


def test_the_page_marks_look_alikes_and_keeps_text_as_text(reports):
    shown = page(reports, "kyiv")
    assert shown.xpath("//mark[@title='Latin']/text()") == ["M", "T"]
    assert not shown.xpath("//script")
    assert "<script>alert(1)</script>" in shown.text_content()


def test_a_marc21_library_sees_its_own_fields_and_what_conversion_left(reports):
    faults = {row[0]: row[3:6] for row in sheet(reports, "boston", "Faults")}
    assert faults["Wrong indicators"] == ("MARC21 100", "0#", "1#")
    assert sheet(reports, "boston", "Conversion") == [
        ("All: 83.3%", "Carried over", 5),
        ("All: 16.7%", "Kept unconverted in 886", 1),
        ("371$m", "Kept unconverted in 886", 1),
        ("942$a", "Local field, left out", 1),
    ]
    assert "carried over 83.3%" in page(reports, "boston").text_content()


def test_a_list_is_told_of_its_cells_and_rows_without_links(reports):
    [fault] = sheet(reports, "museum", "Faults")
    assert (fault[0], *fault[3:]) == ("Bad dates", "Born", "колись", None, None)
    assert [row[3] for row in sheet(reports, "museum", "Rejected")] == ["line 3: the row has no name"]


def test_one_report_can_be_written_alone_with_the_same_bytes(reports):
    again = {path.name: path.read_bytes() for path in (reports.parents[1] / "again").iterdir()}
    assert again == {name: (reports / name).read_bytes() for name in ("kyiv.html", "kyiv.xlsx")}


def test_a_fault_of_very_many_records_takes_one_row(store, monkeypatch):
    monkeypatch.setattr(quality, "_MOST_ALIKE", 2)
    consolidate(store, a={1: FRANKO, 2: "$aСтус$bВ.", 3: "$aБажан$bМ.", 4: "$aПашута$bM."})
    folder = store.home.output / "quality"
    workbook = openpyxl.load_workbook(folder / "a.xlsx")
    missing = [row[1:3] for row in workbook["Faults"].values if row[0] == "Missing mandatory fields"]
    assert missing == [(None, "3 records with the same faults"), ("4", "Пашута, М.")]
    assert ("Missing mandatory fields", 4) in [row[:2] for row in workbook["Summary"].values]
