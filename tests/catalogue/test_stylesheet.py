import subprocess

from imena.catalogue.convert import STYLESHEET, as_unimarc, name_fields
from imena.marc.read import read_bytes
from imena.resources import XSLT
from tests.catalogue.records import ISBN_10, lines, marc21_book, write

RECORD = marc21_book(
    "1",
    f"020 ##$a{ISBN_10} (т. 2) :$c40 грн",
    "040 ##$aUA-Lib$bukr",
    "100 1#$6880-01$aFranko, Ivan,$d1856-1916,$eauthor.$0(DLC)n79065250$0https://isni.org/isni/0000000110320540",
    "245 10$aТвори :$bу 3 т.$nТ. 2,$pПоеми /$cІван Франко.",
    "250 ##$a2-ге вид.",
    "264 #1$aКиїв :$bНаукова думка,$c2015.",
    "264 #4$c©2014",
    "300 ##$a320 с. :$bіл. ;$c21 см",
    "600 00$aДанило$bI,$cкороль$xБіографія.",
    "600 30$aОстрозькі",
    "700 1#$aRich, P. J.$q(Paul John),$etranslator.",
    "700 1#$aМороз, Іван.$917",
    "880 1#$6100-01/(N$aФранко, Іван.",
)


def test_description():
    converted = as_unimarc(RECORD, "marc21")
    assert converted.first("100", "a") == "20200101d2015    |||||ukr|50      ||"
    assert lines(converted, "010", "101", "200", "205", "210", "214", "215", "801") == [
        f"010 ##$a{ISBN_10}$bт. 2$d40 грн",
        "101 0#$aukr",
        "200 1#$aТвори$eу 3 т.$hТ. 2$iПоеми$fІван Франко",
        "205 ##$a2-ге вид.",
        "210 ##$aКиїв$cНаукова думка$d2015",
        "214 #4$d©2014",
        "215 ##$a320 с.$cіл.$d21 см",
        "801 #0$bUA-Lib",
    ]


def test_names():
    assert lines(as_unimarc(RECORD, "marc21"), "600", "602", "700", "701", "702", "790") == [
        "600 #0$aДанило$dI$cкороль$xБіографія",
        "602 ##$aОстрозькі",
        "700 #1$6a01$aFranko$bIvan$f1856-1916$4070$3(DLC)n79065250$ohttps://isni.org/isni/0000000110320540",
        "702 #1$aRich$bP. J.$gPaul John$4730",
        "701 #1$aМороз$bІван$917",
        "790 #1$6a01$aФранко$bІван",
    ]


def test_names_keep_their_places():
    pairs = zip(name_fields(RECORD, "marc21"), name_fields(as_unimarc(RECORD, "marc21")), strict=True)
    assert [old.first("a").startswith(new.first("a")) for old, new in pairs] == [True] * 4


def test_it_runs_alone(require, tmp_path):
    output = subprocess.check_output(
        [require("xsltproc"), XSLT / STYLESHEET, write(tmp_path / "books.xml", RECORD)]
    )
    (item,) = read_bytes(output, "output")
    assert (item.format, item.kind) == ("unimarc", "bibliographic")
    assert item.record.fields == as_unimarc(RECORD, "marc21").fields
