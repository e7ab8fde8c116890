import csv
import random
from pathlib import Path

import pytest

from imena.names.brackets import names_in
from imena.names.display import display, list_form
from imena.names.entry import TRADITIONS
from imena.names.wordlists import rows
from tests.conftest import run_imena

EXAMPLES = list(rows(Path(__file__).with_name("examples.tsv")))


def heading(text, tradition=""):
    return display(names_in(text, tradition)[0])


@pytest.mark.parametrize("tradition", ["", *TRADITIONS])
def test_each_tradition_enters_its_examples(tradition):
    expected = {text: right for own, text, right in EXAMPLES if own == tradition}
    assert expected
    assert {text: heading(text, tradition) for text in expected} == expected


def test_the_worked_examples_of_the_manual(shared):
    with (shared / "benchmarks" / "name-entry.tsv").open(encoding="utf-8") as file:
        right = [
            heading(r["name"], r["tradition"]) == r["heading"] for r in csv.DictReader(file, delimiter="\t")
        ]
    assert sum(right) / len(right) >= 0.95


def test_no_text_breaks_the_rules():
    pieces = "Іван van de al- ( ) [ ] , ; . — ' Dr. Jr. II 1814 - X д' псевдонім née U y bin 李 Т. оглы"
    chance = random.Random(7)
    for _ in range(3000):
        text = chance.choice([" ", " ", ""]).join(chance.choices(pieces.split(), k=chance.randint(0, 7)))
        names = names_in(text, chance.choice(["", "", *TRADITIONS]))
        assert all(name.entry for name in names), text
        assert not names or list_form(names[0], names[1:])


def test_the_command_reads_a_name_or_lines():
    assert run_imena("name", "Luis Cernuda Bidón", "--tradition", "Spanish").stdout == "Cernuda Bidón, Luis\n"
    lines = "Іван Франко\n\nПалій Семен (справжнє прізвище — Гурко)\n"
    assert run_imena("name", "-", "--to", "unimarc", input=lines).stdout.splitlines() == [
        "200 #1$aФранко$bІ.$gІван",
        "",
        "200 #1$aПалій$bС.$gСемен",
        "400 #1$5f$aГурко$bС.$gСемен",
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"), [(["1814"], "there is no name"), (["A B", "--tradition", "x"], "choose one of")]
)
def test_the_command_names_a_wrong_use(arguments, cause):
    result = run_imena("name", *arguments, check=False)
    assert result.returncode == 2
    assert cause in result.stderr
