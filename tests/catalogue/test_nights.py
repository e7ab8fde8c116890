"""A night does only what its changes call for, and ends where a fresh start would."""

import logging
import random
import subprocess
import sys

import pytest

from imena.home import Home
from imena.pipeline import backup, decisions
from imena.pipeline.export import export
from imena.store.connection import open_store
from tests.catalogue.consortium import Consortium
from tests.catalogue.records import ISBN_13, book, deleted, person, write

OLENA = "$aКоваль$bО. П.$gОлена Петрівна$f1950-"
WIND = "Степовий вітер"
FILES = ("union-catalogue.xml", "union-concordance.csv", "name-ties.csv", "concordance.csv")


def copy_of(record_id, *more, title=WIND, year=2015):
    return book(record_id, title, f"700 #1{OLENA}", "215 ##$a320 с.", *more, year=year)


def files(consortium):
    return {name: (consortium.out / name).read_text(encoding="utf-8") for name in FILES}


def test_a_changed_or_deleted_book_changes_its_edition(consortium):
    consortium.run(
        kyiv=[copy_of("1")], lviv=[copy_of("1")], odesa=[copy_of("1", year=None), copy_of("2", title="Хімія")]
    )
    assert consortium.editions() == [{"kyiv:1", "lviv:1", "odesa:1"}]
    # The undated record now fits two editions, though it has not changed itself.
    consortium.run(lviv=[copy_of("1", year=2020), copy_of("2", title="Оптика")])
    assert consortium.editions() == []
    consortium.run(lviv=[copy_of("2", title="Оптика")])
    assert consortium.editions() == [{"kyiv:1", "odesa:1"}]
    holders = [[field.first("a") for field in each.tagged("850")] for each in consortium.records(FILES[0])]
    assert sorted(holders) == [["kyiv", "odesa"], ["lviv"], ["odesa"]]


def test_many_nights_end_where_a_rebuild_does(consortium):
    chance = random.Random(9)

    def any_book(record_id):
        more = chance.sample(
            [f"010 ##$a{ISBN_13}", "701 #1$aМороз$gІван", "702 #1$37$aГнатюк$bІ."], k=chance.randrange(2)
        )
        return copy_of(
            record_id,
            *more,
            title=chance.choice([WIND, "Оптика"]),
            year=chance.choice([2015, 2015, 2020, None]),
        )

    held = {source: {} for source in ("kyiv", "lviv", "odesa")}
    united = []
    for _ in range(4):
        for own in held.values():
            own.pop(chance.choice("123"), None)
            own |= {record_id: any_book(record_id) for record_id in chance.sample("123", k=2)}
        consortium.run(**{source: list(own.values()) for source, own in held.items()})
        united += consortium.editions()
    assert united
    gradually = files(consortium)
    backup.rebuild(consortium.store)
    export(consortium.store, consortium.out)
    assert files(consortium) == gradually


def test_a_night_does_catalogue_work_only_for_persons_who_have_books(consortium, caplog):
    def steps(**changed):
        caplog.clear()
        with caplog.at_level(logging.INFO, "imena"):
            consortium.run(**changed)
        return [
            text.partition(" (")[0]
            for text in caplog.messages
            if text.startswith(("Read:", "Tied", "United"))
        ]

    books = [copy_of("1"), book("2", "Хімія", "700 #1$aМороз$gІван")]
    assert steps(kyiv=books) == [
        "Read: 2 bibliographic records",
        "Tied: 2 names in works",
        "United: 2 editions",
    ]
    stranger = person("1", "$aГнатюк$gВолодимир")
    assert steps(kyiv=books, lviv=[stranger]) == []
    assert steps(lviv=[stranger, person("2", OLENA)]) == ["United: 1 editions"]


@pytest.mark.parametrize(("setting", "counts"), [("without-authorities", [2, 1, 2]), ("always", [2, 2, 2])])
def test_provisional_records_stand_in_for_an_authority_file(home, tmp_path, setting, counts):
    home.settings_file.write_text(f'[catalogue]\nprovisional = "{setting}"\n')
    books = [copy_of("1"), book("2", "Хімія", "700 #1$aМороз$gІван")]
    with open_store(Home(home.path)) as store:
        consortium = Consortium(store, tmp_path)
        for authorities, count in zip(
            [[], [person("k", OLENA)], [deleted(person("k", OLENA))]], counts, strict=True
        ):
            consortium.run(kyiv=books + authorities)
            assert len(consortium.persons()) == count
            assert sum(bool(row["person_id"]) for row in consortium.rows("name-ties.csv")) == count


def test_the_union_catalogue_follows_a_judgement_at_once(consortium):
    consortium.run(
        kyiv=[book("1", WIND, "700 #1$3k$aУкраїнка$gЛеся")], lviv=[person("l", "$aКосач$gЛариса$f1871-1913")]
    )
    before = consortium.records(FILES[0])
    keys = consortium.key("kyiv", "k"), consortium.key("lviv", "l")
    decisions.judge(consortium.store, "same", *keys, by="a librarian")
    export(consortium.store, consortium.out)
    (record,) = consortium.records(FILES[0])
    assert [record] != before
    assert {record.first("700", "3")} == set(consortium.persons().values())


def test_authority_records_alone_load_no_catalogue_stage(home, tmp_path):
    path = write(tmp_path / "kyiv.xml", person("1", OLENA))
    # A fresh interpreter, since this one has them all.
    program = """
import sys
from pathlib import Path
from imena.api import consolidate
file, out, home = map(Path, sys.argv[1:])
consolidate([file], out, home=home)
print(*(name for name in sys.modules if name.startswith("imena.catalogue.")))
"""
    command = [sys.executable, "-c", program, path, tmp_path / "out", home.path]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert {name.rpartition(".")[2] for name in done.stdout.split()} <= {"evidence", "wording", "tables"}
