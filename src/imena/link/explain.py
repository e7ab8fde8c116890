"""The evidence on two records, and what allowed or blocked their join."""

import tempfile
from collections import defaultdict
from enum import StrEnum
from pathlib import Path
from typing import Any, Literal, NamedTuple

import duckdb
import msgspec

from imena.link import scoring, tables
from imena.link.cluster import Join
from imena.link.engine import prior_weight
from imena.link.evidence import EVIDENCE_SQL
from imena.link.features import MOST_FORMS
from imena.link.forms import Form
from imena.link.frequencies import with_frequencies
from imena.link.levels import COMPARISONS
from imena.link.model import Model
from imena.link.parsing import split_name
from imena.marc.person import Person, Works
from imena.names.display import display
from imena.names.model import Name, Years

Outcome = Literal["same", "doubtful", "different"]


class Ground(StrEnum):
    """Why two records are one person."""

    STRONG = "the evidence is strong enough"
    JUDGED = "a librarian judged them the same"
    THROUGH = "they are joined through other records"


class Piece(msgspec.Struct, frozen=True):
    """What one comparison found. The codes are stable; the labels are English."""

    comparison: str
    comparison_label: str
    level: str
    level_label: str
    value_a: str
    value_b: str
    weight: float  # in bits: each one doubles the odds


class Weighing(NamedTuple):
    form_a: str
    form_b: str
    prior: float
    pieces: list[Piece]
    weight: float
    evidence: str


class Explanation(msgspec.Struct, frozen=True):
    form_a: str  # of all their names, the two that fit best
    form_b: str
    prior: float
    pieces: list[Piece]
    weight: float
    probability: float
    outcome: Outcome
    reason: str  # a Ground or a Reason
    through: list[str]  # as SOURCE:ID: the records that join the two, or a rival that parts them
    judgements: list[str] = []  # who decided, when and why


class Side(NamedTuple):
    person: Person
    forms: list[Form]


# Splink takes half a second to write its query, and the pages ask for many pairs.
_queries: dict[tuple[str, float], str] = {}


def weigh_pair(a: Side, b: Side, model: Model, frequencies: bytes) -> Weighing:
    """Score two records as linking does, whether or not they share a block."""
    with tempfile.TemporaryDirectory(prefix="imena-") as name, tables.open_duckdb(Path(name)) as connection:
        prior = prior_weight(model, _load(connection, Path(name), (a, b), frequencies))
        if (model.digest, prior) not in _queries:
            steps = scoring.weighing_steps("duckdb", "weighed", "pairs", COMPARISONS, model.weights, prior)
            _queries[model.digest, prior] = steps
        result = connection.execute(f"""
            {_queries[model.digest, prior]} SELECT *, {EVIDENCE_SQL} AS evidence FROM {scoring.PREDICTIONS}
            ORDER BY round(match_weight, 4) DESC, evidence DESC, form_id_l, form_id_r LIMIT 1
        """)
        row = dict(zip((column[0] for column in result.description), result.fetchall()[0], strict=True))
    form_a, form_b = a.forms[row["form_id_l"] % MOST_FORMS], b.forms[row["form_id_r"] % MOST_FORMS]
    names = (_name(a.person, form_a), _name(b.person, form_b))
    pieces = _pieces(row, _values(a, form_a), _values(b, form_b))
    return Weighing(display(names[0]), display(names[1]), prior, pieces, row["match_weight"], row["evidence"])


def chain(joins: list[Join], a: int, b: int) -> list[Join]:
    """The joins that lead from one record to another, each turned that way."""
    steps = defaultdict(list)
    for join in joins:
        steps[join.a].append(join)
        steps[join.b].append(Join(join.b, join.a, join.judged))
    paths: dict[int, list[Join]] = {a: []}
    waiting = [a]
    for key in waiting:
        for step in steps[key]:
            if step.b not in paths:
                paths[step.b] = [*paths[key], step]
                waiting.append(step.b)
    return paths.get(b, [])


def _load(
    connection: duckdb.DuckDBPyConnection, folder: Path, sides: tuple[Side, Side], frequencies: bytes
) -> dict[str, int]:
    """Make the tables `weighed` and `pairs`, and return the totals of the frequencies."""
    counts, lines = folder / "frequencies.parquet", folder / "forms.ndjson"
    counts.write_bytes(frequencies)
    lines.write_bytes(
        b"\n".join(msgspec.json.encode({"key": n, "forms": side.forms}) for n, side in enumerate(sides))
    )
    connection.execute(f"""
        CREATE VIEW frequencies AS FROM read_parquet({tables.literal(counts)});
        CREATE TABLE forms AS {tables.forms_query(lines)}
    """)
    totals = dict(
        connection.execute("SELECT value, bearers FROM frequencies WHERE part = 'total'").fetchall()
    )
    connection.execute(f"""
        CREATE TABLE weighed AS {with_frequencies("forms", "frequencies", totals)};
        CREATE TABLE pairs AS SELECT 0 AS match_key, l.form_id AS join_key_l, r.form_id AS join_key_r
        FROM forms l JOIN forms r ON l.key < r.key
    """)
    return totals


def _pieces(row: dict[str, Any], a: dict[str, str], b: dict[str, str]) -> list[Piece]:
    pieces = []
    for comparison in COMPARISONS:
        code = comparison.code
        if level := comparison.level(row[f"gamma_{code}"]):
            weight = row[f"mw_{code}"] + row.get(f"mw_tf_adj_{code}", 0)
            pieces.append(
                Piece(
                    code, comparison.label, level.code, level.label, a.get(code, ""), b.get(code, ""), weight
                )
            )
    return pieces


def _name(person: Person, form: Form) -> Name:
    return person.names[form.name] if person.names else Name("")


def _values(side: Side, form: Form) -> dict[str, str]:
    """What each comparison saw, as the library wrote it."""
    person, name = side.person, _name(side.person, form)
    surname, forenames = split_name(name)
    if form.kind == "swapped":
        surname, forenames = forenames, surname
    given, _, later = forenames.strip().partition(" ")
    life, works = person.lifespan, person.works or Works()
    dates = f"{_years(life.born)}–{_years(life.died)}" if life.born or life.died else _years(life.active)
    first = [str(works.first_published)] if works.first_published else []
    return {
        "surname": surname,
        "given": given,
        "middle": later,
        "dates": dates,
        "numeration": name.numeration or form.numeration,
        "epithet": ", ".join(name.additions),
        "sex": side.forms[0].facts.sex,
        "identifiers": ", ".join(f"{number.scheme} {number.value}" for number in person.identifiers),
        "works": ", ".join([*first, *works.isbns[:2], *works.titles[:2]]),
    }


def _years(years: Years | None) -> str:
    if years is None:
        return ""
    span = str(years.earliest) if years.earliest == years.latest else f"{years.earliest}/{years.latest}"
    return span + "?" * years.doubtful
