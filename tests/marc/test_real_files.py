"""Real exports, where they lie beside the checkout."""

import csv
import re
import subprocess
import unicodedata
from collections import Counter

import pytest
from lxml import etree

from imena.errors import ImenaError
from imena.marc.convert import all_to_unimarc, conversion_losses, for_export
from imena.marc.read import read_file
from imena.marc.received import Received
from imena.marc.syntax.marcxml import from_element
from imena.marc.validate import problems
from tests.marc.samples import as_marcxml

REFUSED = {
    "bnf-intermarc-NOT-unimarc-works.xml": "INTERMARC",
    "athra-field-210-worksheet-cp1251.wss": "worksheet",
}
PERSONS = {
    "bnf-dracula-agents-and-subjects.xml": 125,
    "bnf-dracula-works-expressions-lrm.xml": 0,
    "koha-french-public-library.mrc": 816,
    "lc-naf-2018-5000.mrc": 3682,
    "koha-misc4dev-auth_header.xml": 595,  # and one whose 100 is empty
    "gnd-4-persons-3-works-1-bad.mrc": 4,
    "iisg-nonstandard-103-headings.mrc": 0,
}


@pytest.mark.parametrize("folder", ["bib", "irbis", "unimarc-auth", "marc21-auth"])
def test_every_sample_gives_its_count_and_exports_as_valid_xml(shared, folder):
    origins = rows_of(shared / "samples/ORIGINS.tsv", delimiter="\t")
    rows = [row for row in origins if row["file"].startswith(f"{folder}/")]
    schema = etree.XMLSchema(etree.parse(shared / "samples/schemas/MARC21slim.xsd"))
    assert rows
    for row in rows:
        path = shared / "samples" / row["file"]
        if path.name in REFUSED:
            with pytest.raises(ImenaError, match=REFUSED[path.name]):
                list(read_file(path))
            continue
        items = list(read_file(path))
        received = [item for item in items if isinstance(item, Received)]
        kinds = Counter(item.kind for item in received)
        assert len(items) == int(row["records"].split()[0]), path.name
        assert kinds["person"] == PERSONS.get(path.name, kinds["person"]), path.name
        assert folder.endswith("auth") or kinds["bibliographic"] == len(items), path.name
        schema.assertValid(etree.fromstring(as_marcxml(map(for_export, received[:150]))))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("unimarc-bnf-iso5426.not", "iso5426"),
        ("unimarc-bnf-utf8.not", "utf8"),
        ("rusmarc-nlr-cp1251.iso", "cp1251"),
        ("rusmarc-stavropol-cp866.mrc", "cp866"),
        ("marc21-cp1251.mrc", "cp1251"),
        ("marc21-marc8-cyrillic-880.mrc", "marc8"),
    ],
)
def test_the_text_is_what_yaz_reads_when_told_the_character_set(shared, require, name, encoding):
    def words(record):
        # yaz stops at a stray separator in 995, and writes a ligature as one mark where pymarc's table has two.
        text = " ".join(
            value for field in record.fields if field.tag != "995" for _, value in field.subfields
        )
        return unicodedata.normalize("NFC", re.sub("[\u0361\ufe20\ufe21]", "", text)).split()

    path = shared / "samples/bib" / name
    command = [require("yaz-marcdump"), "-f", encoding, "-t", "utf8", "-o", "marcxml", path]
    theirs = etree.fromstring(subprocess.run(command, capture_output=True).stdout).iter("{*}record")
    assert [words(item.record) for item in read_file(path)] == [words(from_element(one)) for one in theirs]


def test_conversion_of_the_lc_file(shared):
    items = read_file(shared / "samples/marc21-auth/lc-naf-2018-5000.mrc")
    persons = [(item.record, item.format) for item in items if item.kind == "person"]
    outcomes = Counter()
    for (marc21, _), unimarc in zip(persons, all_to_unimarc(persons), strict=True):
        assert problems(unimarc) == [], marc21.control("001")
        for (_, outcome), count in conversion_losses(marc21, unimarc).items():
            outcomes[outcome] += count
    assert outcomes["carried"] >= 0.99 * (outcomes["carried"] + outcomes["886"]) > 0


def rows_of(path, **dialect):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **dialect))


@pytest.mark.drill
def test_all_authority_samples_become_one_valid_file(shared, require, imena, tmp_path):
    origins = [
        row for row in rows_of(shared / "samples/ORIGINS.tsv", delimiter="\t") if "-auth/" in row["file"]
    ]
    counts = {shared / "samples" / row["file"]: int(row["records"].split()[0]) for row in origins}
    [intermarc] = [path for path in counts if path.name in REFUSED]
    refused = imena("consolidate", intermarc, "--out", tmp_path, check=False)
    assert refused.returncode == 1 and "INTERMARC" in refused.stderr and intermarc.name in refused.stderr
    del counts[intermarc]

    summary = imena("consolidate", *counts, "--out", tmp_path).stdout.splitlines()[0]
    read, persons, other, _books, deleted, rejected = map(int, re.findall(r"\d+", summary.replace(",", "")))
    assert read == persons + other + deleted + rejected == sum(counts.values())
    concordance = rows_of(tmp_path / "concordance.csv")
    sent = Counter(row["source"] for row in concordance)
    assert (sent.total(), len(rows_of(tmp_path / "rejected.csv"))) == (persons, rejected)
    assert sent["lc-naf-2018-5000"] == PERSONS["lc-naf-2018-5000.mrc"] - 61  # which are deleted

    xml = etree.parse(tmp_path / "authorities.xml")
    etree.XMLSchema(etree.parse(shared / "samples/schemas/MARC21slim.xsd")).assertValid(xml)
    records = [from_element(element) for element in xml.getroot()]
    assert sorted(one.control("001") for one in records) == sorted({row["person_id"] for row in concordance})
    assert [problem for one in records for problem in problems(one)] == []

    yaz = subprocess.run([require("yaz-marcdump"), "-n", tmp_path / "authorities.mrc"], capture_output=True)
    assert (yaz.returncode, yaz.stdout, yaz.stderr) == (0, b"", b"")
    assert (tmp_path / "authorities.mrc").read_bytes().count(b"\x1d") == len(records)
