"""Run `imena consolidate` on each benchmark in a folder, and print how well it matched.

Every record counts once. Precision is the share of a record's companions who are the same person, and recall the
share of its person's other records that are with it. Reach is recall once the true pairs in the review queue are
accepted. Review is that queue's pairs per 100 records. Blocking is the recall if every true pair that is
compared at all were joined.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path

from labelled import Record, benchmarks_in, files_of, is_held_out, rows, truth_of, write_tables

from imena.link import engine, tables
from imena.link.components import connect
from imena.link.features import MOST_FORMS

COLUMNS = (
    "Set",
    "Records",
    "Missing",
    "Precision",
    "Recall",
    "Reach",
    "Review",
    "Blocking",
    "Held-out P",
    "Held-out R",
)


def agreement(groups: Mapping, others: Mapping, counted: Iterable[Hashable]) -> float:
    """The mean share of a record's companions in `groups` that are with it in `others` too."""
    sizes = Counter(groups.values())
    together = Counter((group, others[record]) for record, group in groups.items())
    accompanied = [record for record in counted if sizes[groups[record]] > 1]
    shares = [(together[groups[r], others[r]] - 1) / (sizes[groups[r]] - 1) for r in accompanied]
    return sum(shares) / len(shares) if shares else 0.0


def score(benchmark: Path, output: Path) -> dict[str, float]:
    truth = truth_of(benchmark)
    given = {(row["source"], row["record_id"]): row["person_id"] for row in rows(output / "concordance.csv")}
    numbers: dict[str | Record, int] = {}
    found = {record: numbers.setdefault(given.get(record, record), len(numbers)) for record in truth}
    queue = [
        ((r["source_a"], r["record_a"]), (r["source_b"], r["record_b"])) for r in rows(output / "review.csv")
    ]
    joined = connect((found[a], found[b]) for a, b in queue if a in truth and truth[a] == truth.get(b))
    reviewed = {record: joined.get(person, person) for record, person in found.items()}
    held_out = [record for record, person in truth.items() if is_held_out(person)]
    return {
        "Records": len(truth),
        "Missing": len(truth.keys() - given.keys()),
        "Precision": agreement(found, truth, truth),
        "Recall": agreement(truth, found, truth),
        "Reach": agreement(truth, reviewed, truth),
        "Review": 100 * len(queue) / len(truth),
        "Held-out P": agreement(found, truth, held_out),
        "Held-out R": agreement(truth, found, held_out),
    }


def blocking_recall(benchmark: Path, work: Path) -> float:
    from splink import DuckDBAPI

    truth = dict(enumerate(write_tables(benchmark, work)))
    with tables.open_duckdb(work) as connection:
        for table in ("forms", "frequencies"):
            connection.read_parquet(str(work / f"{table}.parquet")).create_view(table)
        candidates = engine.candidates(DuckDBAPI(connection)).physical_name
        query = f"SELECT DISTINCT join_key_l // {MOST_FORMS}, join_key_r // {MOST_FORMS} FROM {candidates}"
        joined = connect((a, b) for a, b in connection.execute(query).fetchall() if truth[a] == truth[b])
    return agreement(truth, {key: joined.get(key, key) for key in truth}, truth)


def measure(benchmark: Path, engine_name: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        options = ["--out", work / "out", "--engine", engine_name]
        command = [
            sys.executable,
            "-m",
            "imena",
            "--home",
            work / "home",
            "consolidate",
            *files_of(benchmark),
            *options,
        ]
        run = subprocess.run(command, capture_output=True, text=True, check=False, env=_own_store())
        if run.returncode:
            sys.exit(f"imena consolidate failed on {benchmark}:\n{run.stderr}")
        return score(benchmark, work / "out") | {"Blocking": blocking_recall(benchmark, work)}


def _own_store() -> dict[str, str]:
    """Benchmark records must never land in the user's database."""
    return {name: value for name, value in os.environ.items() if name != "IMENA_DATABASE_URL"}


def _cell(column: str, figure: float) -> str:
    return format(figure, {"Records": ",", "Missing": ",", "Review": ".1f"}.get(column, ".4f"))


def _print_row(cells: Iterable[str]) -> None:
    print("| " + " | ".join(cell.ljust(10) for cell in cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a benchmark, or a folder of them")
    parser.add_argument("--engine", choices=("duckdb", "spark"), default="duckdb")
    arguments = parser.parse_args()
    benchmarks = benchmarks_in(arguments.folder)
    _print_row(COLUMNS)
    _print_row("-" * 10 for _ in COLUMNS)
    for benchmark in benchmarks:
        figures = measure(benchmark, arguments.engine)
        _print_row([benchmark.name, *(_cell(column, figures[column]) for column in COLUMNS[1:])])


if __name__ == "__main__":
    main()
