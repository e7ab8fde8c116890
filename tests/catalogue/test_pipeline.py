"""Bibliographic records through every stage, to the files that a user reads."""

import shutil

import pytest

from imena.errors import ImenaError
from imena.home import Home
from imena.marc.validate import problems
from imena.pipeline import catalogue, decisions, stages
from imena.pipeline.export import export_relinked
from imena.pipeline.ingest import ingest_sources
from imena.store.connection import open_store
from tests.catalogue.consortium import Consortium
from tests.catalogue.records import ISBN_10, ISBN_13, book, deleted, lines, marc21_book, person

OLENA = "$aКоваль$bО. П.$gОлена Петрівна"
WIND = "Степовий вітер"


def test_a_shared_book_settles_a_doubtful_pair(consortium):
    kyiv, lviv = [person("k", "$aКоваль$bО.")], [person("l", OLENA)]
    consortium.run(kyiv=kyiv, lviv=lviv)
    assert len(set(consortium.persons().values())) == 2
    assert len(consortium.rows("review.csv")) == 1
    assert not (consortium.out / "union-catalogue.xml").exists()

    kyiv_book = book("1", WIND, f"010 ##$a{ISBN_10}", "700 #1$3k$aКоваль$bО.")
    lviv_book = book("1", WIND, f"010 ##$a{ISBN_13}", f"700 #1$9999{OLENA}")
    consortium.run(kyiv=[*kyiv, kyiv_book], lviv=[*lviv, lviv_book])
    assert len(set(consortium.persons().values())) == 1

    consortium.run(kyiv=[*kyiv, deleted(kyiv_book)], lviv=[*lviv, deleted(lviv_book)])
    assert len(set(consortium.persons().values())) == 2
    assert not (consortium.out / "union-catalogue.mrc").read_bytes()
    assert consortium.rows("union-concordance.csv") == []


@pytest.mark.parametrize(("tag", "persons"), [("700", 2), ("600", 1)])
def test_publishing_before_birth_keeps_namesakes_apart_unless_as_a_subject(consortium, tag, persons):
    name = "$aВерхратенко$gЯрема Лаврінович"
    kyiv, lviv = [person("k", name)], [person("l", f"{name}$f1970-")]
    consortium.run(kyiv=kyiv, lviv=lviv)
    assert len(set(consortium.persons().values())) == 1
    consortium.run(kyiv=[*kyiv, book("1", WIND, f"{tag} #1$3k{name}", year=1925)])
    assert len(set(consortium.persons().values())) == persons


def test_books_alone_give_an_authority_file(consortium):
    heidegger = ["700 #1$342$aГайдеггер$bМ.$gМартін$f1889-1976", "454 #1$tSein und Zeit$fMartin Heidegger"]
    consortium.run(
        kyiv=[
            book("1", "Буття і час", *heidegger),
            book("2", "Хімія", "700 #1$aАбрамович$bМ."),
            book("3", "Фізика", "700 #1$aАбрамович$bМ. Б."),
            book("4", "Оптика", "700 #1$aАбрамович$gМихаил Федорович", language="rus"),
        ],
        lviv=[book("1", "Алгебра", "700 #1$aАбрамович$bМ. Б.")],
    )
    written = {record.control("001"): record for record in consortium.records("authorities.xml")}
    assert len(written) == 5
    assert not any(map(problems, written.values()))
    assert {record.first("100", "a")[8] for record in written.values()} == {"c"}
    record = written[consortium.persons()["kyiv:42"]]
    assert lines(record, "810") == ["810 ##$aБуття і час, 2015$bГайдеггер, Мартін, 1889-1976 (author)"]
    assert "Heidegger" in [field.first("a") for field in record.tagged("400", "700")]
    assert {row["person_id"] for row in consortium.rows("name-ties.csv")} == set(written)
    assert "ukrrus" in [record.first("200", "8") for record in written.values()]


def test_a_late_authority_record_takes_over_with_the_id_and_the_judgements(consortium):
    books = [book("1", WIND, f"700 #1{OLENA}$f1950-")]
    consortium.run(kyiv=books, lviv=[person("l", f"{OLENA}$f1950-")])
    (provisional,) = [label.split(":")[1] for label in consortium.persons() if label.startswith("kyiv")]
    keys = consortium.key("kyiv", provisional), consortium.key("lviv", "l")
    decisions.judge(consortium.store, "different", *keys, by="a librarian")
    stages.consolidate(consortium.store, out=consortium.out)
    before = consortium.persons()

    consortium.run(kyiv=[*books, person("k", f"{OLENA}$f1950-")])
    assert consortium.persons() == {"kyiv:k": before[f"kyiv:{provisional}"], "lviv:l": before["lviv:l"]}
    assert before[f"kyiv:{provisional}"] != before["lviv:l"]


def test_the_order_of_arrival_does_not_matter(consortium, new_database, monkeypatch, tmp_path):
    everything = [
        book("1", WIND, f"700 #1{OLENA}"),
        book("2", "Оптика", f"700 #1$37{OLENA}", "701 #1$aМороз$gІван"),
        book("3", "Хімія", "700 #1$38$aМороз$gІван"),
        person("7", OLENA),
        book("4", "Фізика", "700 #1$39$aМороз$gІван"),
    ]

    def ties(consortium):
        return [(row["authority_id"], row["tied_by"]) for row in consortium.rows("name-ties.csv")], set(
            consortium.persons()
        )

    for count in range(1, len(everything) + 1):
        consortium.run(kyiv=everything[:count])
    gradually = ties(consortium)
    monkeypatch.setenv("IMENA_DATABASE_URL", new_database())
    with open_store(Home(tmp_path / "other")) as store:
        at_once = Consortium(store, tmp_path)
        at_once.run(kyiv=everything[::-1])
        assert ties(at_once) == gradually


def test_a_repository_gives_headings_for_persons_only(consortium, tmp_path):
    stated = [
        ("title", WIND),
        ("creator", "І. П. Гнатюк"),
        ("contributor", "Львівський національний університет"),
        ("contributor", "Martin Heidegger, 1889-1976"),
        ("date", "2019-05-06T10:00:00Z"),
        ("date", "2021"),
        ("language", "uk_UA"),
    ]
    path = tmp_path / "repository.xml"
    path.write_text(
        '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords><record>'
        "<header><identifier>oai:repository:1</identifier></header><metadata>"
        '<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">'
        + "".join(f"<dc:{name}>{value}</dc:{name}>" for name, value in stated)
        + "</dc></metadata></record></ListRecords></OAI-PMH>",
        encoding="utf-8",
    )
    ingest_sources(consortium.store, [path])
    stages.consolidate(consortium.store, out=consortium.out)
    export_relinked(consortium.store, consortium.out, [], headings=False)
    ties = {row["heading"]: row["person_id"] for row in consortium.rows("name-ties.csv")}
    assert list(ties) == ["Гнатюк, І. П.", "Heidegger, Martin, 1889-1976"]
    for name in ("union-catalogue.mrc", "relinked/repository.xml"):
        (record,) = consortium.records(name)
        assert [field.first("3") for field in record.tagged("700", "702")] == list(ties.values())
        assert lines(record, "101", "210", "712") == [
            "101 ##$aukr",
            "210 ##$d2021",
            "712 02$aЛьвівський національний університет",
        ]


def editions_of_two_libraries():
    author, isbn, pages = f"700 #1{OLENA}", f"010 ##$a{ISBN_13}", "215 ##$a320 с."
    imprint = "260 ##$aК. :$bНаук. думка,$c©2015."
    return {
        "kyiv": [
            book("same", WIND, author, pages),
            book("volume", "Твори$hТ. 1", author, isbn, pages),
            book("edition", "Оптика", author, pages),
            book("isbn", "Хімія води", "010 ##$a0-8044-2957-X"),
            book("issue", "Вісник", "461 #0$tВісник$v№ 3", pages),
        ],
        "lviv": [
            marc21_book("same", "100 1#$aКоваль, Олена Петрівна.", f"245 10$a{WIND} :$bроман", imprint),
            book("volume", "Твори$hТ. 2", author, isbn, pages),
            book("edition", "Оптика", author, pages, "205 ##$a2-ге вид."),
            book("isbn", "Казки Полісся", "010 ##$a0-8044-2957-X"),
            book("issue", "Вісник", "461 #0$tВісник$v№ 4", pages),
        ],
    }  # fmt: skip


def test_the_union_catalogue(consortium):
    consortium.run(**editions_of_two_libraries())
    assert consortium.editions() == [{"kyiv:same", "lviv:same"}]
    (merged,) = [
        record for record in consortium.records("union-catalogue.mrc") if len(lines(record, "850")) > 1
    ]
    assert lines(merged, "200", "850") == [f"200 1#$a{WIND}$eроман", "850 ##$akyiv", "850 ##$alviv"]
    assert [field.first("3") for field in merged.tagged("700", "701")] == list(
        set(consortium.persons().values())
    )

    keys = [consortium.key(*label.split(":")) for label in consortium.persons() if label.startswith("kyiv")]
    with consortium.store.snapshot() as db:
        held = {work.title: work.holdings for work in catalogue.works_of(db, keys)}
        assert catalogue.counts(db)["shared_editions"] == 1
    assert held[WIND] == (("kyiv", "same"), ("lviv", "same"))

    before = (consortium.out / "union-catalogue.xml").read_bytes()
    shutil.rmtree(consortium.out)
    consortium.run(**editions_of_two_libraries())
    assert (consortium.out / "union-catalogue.xml").read_bytes() == before


@pytest.mark.spark
@pytest.mark.drill
def test_spark_finds_the_same_editions(home, require, tmp_path):
    require("java")
    home.settings_file.write_text('[link]\nengine = "spark"\n[spark]\ndriver_memory = "1g"\n')
    with open_store(Home(home.path)) as store:
        consortium = Consortium(store, tmp_path)
        consortium.run(**editions_of_two_libraries())
    assert consortium.editions() == [{"kyiv:same", "lviv:same"}]


def test_relinking(consortium, imena):
    original = book("1", WIND, "700 #1$3k$aКоваль$bО.$4070", "995 ##$aполиця 3")
    consortium.run(kyiv=[person("k", f"{OLENA}$f1950-"), original])
    imena("export", "--out", consortium.out, "--relink", "kyiv", "--relink-headings")
    (relinked,) = consortium.records("relinked/kyiv.mrc")
    assert lines(relinked, "700", "995") == [
        f"700 #1$3{consortium.persons()['kyiv:k']}{OLENA}$f1950-$4070",
        "995 ##$aполиця 3",
    ]
    with pytest.raises(ImenaError, match=r"lviv has no bibliographic records.*kyiv"):
        export_relinked(consortium.store, consortium.out, ["lviv"], headings=False)


def test_the_real_twins_meet_and_the_bnf_books_find_their_authorities(consortium, shared):
    names = [
        "bib/marc21-rsl-one.mrc",
        "bib/rusmarc-rsl-one.iso",
        "bib/unimarc-bnf-dracula-manifestations.xml",
    ]
    names.append("unimarc-auth/bnf-dracula-agents-and-subjects.xml")
    ingest_sources(consortium.store, [shared / "samples" / name for name in names])
    stages.consolidate(consortium.store, out=consortium.out)
    assert consortium.editions() == [{"marc21-rsl-one:002988236", "rusmarc-rsl-one:002988236"}]
    faivre = {
        row["authority_id"] for row in consortium.rows("name-ties.csv") if row["name"] == "Faivre, Tony"
    }
    assert faivre == {"FRBNF114472535"}
