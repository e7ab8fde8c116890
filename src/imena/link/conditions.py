"""Pieces of SQL for the levels of a comparison, on the columns NAME_l and NAME_r."""

ELSE = "ELSE"


def both_ways(condition: str) -> str:
    """A condition on {a} and {b}, which may hold in either direction."""
    return f"(({condition.format(a='l', b='r')}) OR ({condition.format(a='r', b='l')}))"


def share(column: str) -> str:
    return f"arrays_overlap({column}_l, {column}_r)"


def either_lacks(column: str) -> str:
    return f"({column}_l IS NULL OR {column}_r IS NULL)"


def similar(column: str, least: float) -> str:
    return f"jaro_winkler({column}_l, {column}_r) >= {least}"


def edits(column: str, most: int) -> str:
    return f"levenshtein({column}_l, {column}_r) <= {most}"
