"""The word lists in data/."""

import csv
from importlib.resources import files


def lines(name: str) -> list[str]:
    text = (files("imena.catalogue") / "data" / name).read_text(encoding="utf-8")
    return [line for line in text.splitlines() if line and not line.startswith("#")]


def rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(lines(name), delimiter="\t"))
