"""The tables and word lists that matching reads from the data folder."""

from pathlib import Path

_DATA = Path(__file__).with_name("data")


def table(name: str) -> list[list[str]]:
    """The rows of a tab-separated file, without its comments."""
    lines = (_DATA / name).read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines if line and not line.startswith("#")]


def words(name: str) -> list[str]:
    return [word for row in table(name) for cell in row for word in cell.split()]
