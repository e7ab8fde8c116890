import subprocess

import pytest

from imena.marc import write
from imena.marc.convert import AUTHORITY_STYLESHEET, all_to_unimarc, conversion_losses, for_export, to_unimarc
from imena.marc.safe_xml import parse_xml
from imena.marc.syntax.marcxml import from_element
from imena.marc.validate import problems
from imena.resources import XSLT
from tests.conftest import run_imena
from tests.marc.samples import UKRAINIANS, as_iso2709, as_marcxml, fields_of, person, read, record

LEADER = "=LDR  00000az  a2200000o  4500"
FIXED = "=008  790412nd azannaabn          |a aaa      "
FULL = record(
    rf"""{LEADER}
    =001  n 79
    =003  DLC
    =005  20180827151420.0
    {FIXED}
    =010  \\$an 79$zn 50
    =024  7\$a0000 0001 2281 955x$2ISNI
    =040  \\$aUA-KiNBU$bukr$erda$cDLC$dOCoLC
    =042  \\$alc
    =046  \\$f1856-08-27$g1916$2edtf
    =100  1\$aFranko, I. I︠A︡.$q(Ivan I︠A︡kovych),$cDr.,$d1856-1916.
    =370  \\$aNahuievychi$bLviv$eVienna$s1892
    =374  \\$aPoets$s1874$t1916$2lcsh
    =375  \\$amale
    =377  \\$aukr
    =377  \\$apol$aukr
    =400  0\$wr$iAlternate identity:$aMyron
    =670  \\$aHis Moses, 1905$btitle page
    =942  \\$aPERSO_NAME"""
)


def marc21_of(lines):
    heading = "" if "=1" in lines else "|=100  1\\$aFranko, Ivan"
    return record(f"{LEADER}|=001  1|{lines}{heading}".replace("|=", "\n="))


def converted(lines):
    return to_unimarc(marc21_of(lines), "marc21")


def test_a_whole_record():
    unimarc = to_unimarc(FULL, "marc21")
    assert unimarc == record(
        r"""=LDR  00000cx  a22000003  4500
        =001  n 79
        =005  20180827151420.0
        =010  \\$a000000012281955X
        =035  \\$a(DLC)n 79$z(DLC)n 50
        =100  \\$a19790412aukrd50      ca0
        =101  \\$aukr$apol
        =104  \\$a 18560827 $b 1916____{U+0020}
        =106  \\$a0$b1
        =120  \\$aba
        =152  \\$arda$blc
        =200  \1$aFranko$bI. I︠A︡.$gIvan I︠A︡kovych$cDr.$f1856-1916
        =340  \\$cPoets$f1874-1916$2lcsh
        =400  \0$0Alternate identity:$5e$aMyron
        =640  1\$dNahuievychi$f 18560827{U+0020}
        =640  2\$dLviv$f 1916____{U+0020}
        =640  4\$dVienna$f 1892____{U+0020}
        =801  \0$aUA$bUA-KiNBU$c19790412
        =801  \1$aUS$bDLC
        =801  \2$aUS$bOCoLC$2marc21
        =810  \\$aHis Moses, 1905$btitle page
        =886  2\$2marc21$a042$b##{dollar}alc""".replace("_", " ")
    )
    assert problems(unimarc) == []


TYPED_DATES = [
    "27.08.1856",
    "27/08/1856",
    "8/27/1856",
    "27-08-1856",
    "1856/8/27",
    "27 Aug 1856",
    "27 серпня 1856",
]
TABLE = [
    (r"=100  0\$aJohn Paul$bII,$cPope,$d1920-2005", r"=200  \0$aJohn Paul$dII$cPope$f1920-2005"),
    (r"=100  0\$aJohn, of Damascus.", r"=200  \0$aJohn, of Damascus"),
    (r"=100  2\$aGarcía Lorca, F.", r"=200  \1$aGarcía Lorca$bF."),
    (r"=100  \\$aKing, Martin Luther,$cJr.,$eauthor.$4aut", r"=200  \1$aKing$bMartin Luther$cJr.$4070"),
    (r"=100  1\$aLi, Bo.$jPupil of$vMaps$xArt$y1900$zChina.", r"=200  \1$aLi$bBo$kPupil of$jMaps$xArt$z1900$yChina"),
    (r"=100  1\$aAmes, A.|=378  \\$qAnna", r"=200  \1$aAmes$bA.$gAnna"),
    (r"=100  1\$aAmes, A.$q(Ann)|=378  \\$qAnna", r"=200  \1$aAmes$bA.$gAnn"),
    (r"=100  1\$aPlato,$d427-347 B.C.", r"=200  \1$aPlato$f427-347 B.C."),
    (r"=100  3\$aMedici,$cFlorence,$d1400-1737", r"=220  \\$aMedici$dFlorence$f1400-1737"),
    (r"=100  1\$aFranko, Ivan,$d1856-1916.$tMoses.$lEnglish", r"=240  \\$aFranko, Ivan, 1856-1916$tMoses. English"),
    (r"=110  1\$aUkraine.$bRada", r"=210  01$aUkraine$bRada"),
    (r"=151  \\$aLviv", r"=215  \\$aLviv"),
    (r"=016  \\$a0055", r"=035  \\$a(CaOONL)0055"),
    (r"=024  7\$a123$2viaf", r"=035  \\$a(viaf)123"),
    (r"=024  7\$a0000000122819551$2isni", r"=010  \\$z0000000122819551"),
    (r"=024  7\$a0000-0002-1825-0097$2orcid", r"=017  7\$a0000-0002-1825-0097$2orcid"),
    (r"=024  8\$1http://example.org/1", r"=033  \\$ahttp://example.org/1"),
    (r"=040  \\$bgre", r"=100  \\$a00000000|gre|50      ga0"),
    (r"=040  \\$bheb", r"=100  \\$a00000000|heb|50      ha1"),
    (r"=046  \\$f-0069~$2edtf", r"=104  \\$a-0070    ?"),
    (r"=046  \\$g[1477,1478]$2edtf", r"=104  \\$b 1477    ?"),
    (r"=046  \\$f19uu?$s1950", r"=104  \\$a 19      ?"),
    (r"=046  \\$s1950?$t196003?", r"=640  3\$f 1950    ?$i 196003  ?"),
    (r"=046  \\$k1905$q1900", r"=886  2\$2marc21$a046$b##{dollar}k1905{dollar}q1900"),
    (r"=046  \\$q1873?$r1940?|=110  2\$aNTSh", r"=104  \\$a 1873    ?$b 1940    ?"),
    (r"=046  \\$k1905?|=130  \0$aMoses", r"=640  1\$f 1905    ?"),
    (r"=008  790412nd azannaabn          fa aaa|=110  1\$aUkraine", r"=150  \\$aa"),
    (r"=008  790412nd azannaabn          |a aaa|=130  \0$aMoses", r"=154  \\$ax"),
    (r"=008  790412nnfack", r"=152  \\$aAACR2$bcaf"),
    (r"=008  790412nnffckzzba", r"=106  \\$a2$b0"),
    (r"=008  050412nnffckzzba", r"=100  \\$a20050412|frey50      ba0"),
    (r"=370  \\$cUkraine", r"=640  \\$aUkraine"),
    (r"=370  \\$iStudied in:$fVienna", r"=640  0\$0Studied in:$dVienna"),
    (r"=400  3\$aMedici", r"=420  \\$aMedici"),
    (r"=500  1\$aFranko, Ivan.$tMoses", r"=540  \\$aFranko, Ivan$tMoses"),
    (r"=700  3\$aMedici", r"=720  \\$aMedici"),
    *((rf"=046  \\$f{typed}?", r"=104  \\$a 18560827?") for typed in TYPED_DATES),
    (r"=046  \\$f01/02/1856?", r"=104  \\$a 1856    ?"),
    (r"=046  \\$f1856/1857", r"=104  \\$a 1856    ?"),
    (r"=375  \\$aFemales$2lcdgt", r"=120  \\$aa|"),
    (r"=375  \\$afemale$t2002|=375  \\$amale", r"=830  \\$aGender: female, -2002"),
    (r"=400  1\$wa$aOld, A.", r"=400  \1$5a$aOld$bA."),
    (r"=400  1\$wnnea$aOld, A.", r"=400  \1$aOld$bA."),
    (r"=400  1\$wf$aOld, A.", r"=400  \1$5z$aOld$bA."),
    (r"=500  1\$wr$iReal identity:$aOld, A.$0http://x/1$0(DLC)n1", r"=500  \1$0Real identity:$3(DLC)n1$5f$aOld$bA."),
    (r"=510  2\$wt$aUNESCO", r"=510  02$5xxxq$aUNESCO"),
    (r"=040  \\$bger|=700  14$aФранко, Іван$9L:ukr", r"=700  \1$8gerukr$aФранко$bІван"),
    (r"=040  \\$bger|=700  14$aFranko, Iwan$9L:ger", r"=400  \1$8gerger$aFranko$bIwan"),
    (r"=053  \0$aPG3948$bPG3949", r"=680  \\$aPG3948$bPG3949"),
    (r"=065  \\$aSh5$2rubbk", r"=686  \\$aSh5$2rubbk"),
    (r"=080  \\$a821$x(477)$22011", r"=675  \\$a821(477)$v2011"),
    (r"=083  04$a891$223", r"=676  \\$a891$v23"),
    (r"=372  \\$aPoetry|=373  \\$aNTSh", r"=340  \\$pNTSh"),
    (r"=663  \\$aSee also$bMyron", r"=305  0\$aSee also$bMyron"),
    (r"=664  \\$aSee$bMyron", r"=310  0\$aSee$bMyron"),
    (r"=665  \\$aOne.$aTwo.", r"=300  0\$aOne. Two."),
    (r"=666  \\$aGeneral", r"=320  \\$aGeneral"),
    (r"=667  \\$aNote", r"=830  \\$aNote"),
    (r"=675  \\$aOne|=675  \\$aTwo", r"=815  \\$aOne$aTwo"),
    (r"=678  0\$aPoet.$bAnd critic.", r"=340  \\$aPoet. And critic."),
    (r"=680  \\$iUse$aFranko$ihere", r"=330  0\$aUse Franko here"),
    (r"=005  20200102030405.0|=682  \\$iReplaced by$aMyron", r"=835  \\$aReplaced by$bMyron$d20200102"),
    (r"=856  42$uhttp://x/$yText$2http", r"=856  4\$uhttp://x/$2Text$yhttp"),
]  # fmt: skip


@pytest.mark.parametrize(("marc21", "unimarc"), TABLE)
def test_the_conversion_table(marc21, unimarc):
    assert unimarc in write.text(converted(marc21)).splitlines()


@pytest.mark.parametrize(
    ("lines", "kinds"),
    [
        ("=111  2\\$aCongress", "x  b"),
        ("=151  \\\\$aLviv", "x  c"),
        ("=100  3\\$aMedici", "x  e"),
        ("=100  1\\$aFranko$tMoses", "x  h"),
        (FIXED.replace(" az", " bz"), "y  a"),
        ("=666  \\\\$aGeneral", "z  a"),
    ],
)
def test_the_leader(lines, kinds):
    assert converted(lines).leader[6:10] == kinds


def test_a_bare_heading_still_gives_a_valid_record():
    assert problems(converted("=100  1\\$aFranko, Ivan")) == []


def test_losses_are_what_the_stylesheet_left():
    counts = conversion_losses(FULL)
    assert {what: count for what, count in counts.items() if what[1] != "carried"} == {
        ("042$a", "886"): 1,
        ("942$a", "dropped"): 1,
    }
    assert counts.total() == sum(len(field.subfields) for field in FULL.fields)


TAGS = "024 035 053 100 368 370 372 378 400 410 430 500 511 551 663 670 672 682 700 856"


@pytest.mark.parametrize("tag", TAGS.split())
def test_every_subfield_counted_as_carried_is_in_the_output(tag):
    """$w, $e, $4 and dates become codes, so the table above tests those."""
    subfields = "".join(f"${code}<{code}>" for code in "abcdfghijklmnopqruvxyz0123589")
    for extra in ("", "$t<t>"):
        source = record(f"{LEADER}\n={tag}  1\\{subfields}{extra}\n=100  1\\$aFranko")
        source.fields = source.fields[: 1 if tag == "100" else 2]
        unimarc = to_unimarc(source, "marc21")
        standard = " ".join(
            value for field in unimarc.fields if field.tag != "886" for _, value in field.subfields
        )
        for place, outcome in conversion_losses(source, unimarc):
            if place.startswith(tag):
                assert (f"<{place[-1]}>" in standard) == (outcome == "carried"), place


@pytest.mark.parametrize("namespace", [True, False])
def test_the_stylesheet_runs_alone(require, tmp_path, namespace):
    records = [FULL, *(marc21_of(lines) for lines, _ in TABLE)]
    data = as_marcxml(records)
    (tmp_path / "in.xml").write_bytes(data if namespace else data.replace(b" xmlns=", b" id="))
    command = [require("xsltproc"), XSLT / AUTHORITY_STYLESHEET, tmp_path / "in.xml"]
    result = subprocess.run(command, capture_output=True, check=True)
    assert not result.stderr
    theirs = [from_element(element) for element in parse_xml(result.stdout)]
    assert theirs == [to_unimarc(one, "marc21") for one in records]


def test_many_records_at_once_give_the_same():
    given = [(marc21_of(lines), "marc21") for lines, _ in TABLE] * 3
    given[1:1] = [(UKRAINIANS[0], "unimarc"), (record(LEADER), "marc21")]
    assert all_to_unimarc(given) == [to_unimarc(*pair) for pair in given]


def test_an_exported_record_declares_utf8():
    [item] = read(as_iso2709([person("1", "$aСтус", "20250401aukry0189    ca0")]).decode().encode("cp1251"))
    assert for_export(item).first("100", "a") == "20250401aukry50      ca0"


@pytest.mark.parametrize("syntax", ["marcxml", "iso2709", "json", "text"])
def test_the_command(tmp_path, syntax):
    legacy = as_iso2709(UKRAINIANS).decode().encode("cp1251")
    (tmp_path / "in.mrc").write_bytes(legacy + b"junk\x1d" + as_iso2709([FULL]))
    result = run_imena("convert", tmp_path / "in.mrc", "--to", syntax)
    assert fields_of(read(result.stdout.encode())) == fields_of([*UKRAINIANS, to_unimarc(FULL, "marc21")])
    assert "record 4 rejected" in result.stderr and "5 read" in result.stderr


def test_the_command_fails_plainly(tmp_path):
    (tmp_path / "in.xml").write_text("<rss/>")
    refused = run_imena("convert", tmp_path / "in.xml", check=False)
    assert (refused.returncode, refused.stdout) == (1, "") and "in.xml" in refused.stderr
    assert run_imena("convert", tmp_path / "in.xml", "--encoding", "klingon", check=False).returncode == 2
