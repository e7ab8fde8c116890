"""Train the model that Imena ships, from the first guesses in link/levels.py and a folder of benchmarks.

usage: train_model.py FOLDER
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import duckdb
from labelled import benchmarks_in, is_held_out, write_tables

from imena.link import engine
from imena.link.model import SHIPPED, Model, untrained_model
from imena.link.training import TRAINING_THRESHOLD, Example, fit
from imena.settings.link import Link

FIRMNESS = 2


def examples(benchmark: Path, model: Model) -> Iterator[Example]:
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        persons = write_tables(benchmark, work)
        settings = Link(review_threshold=TRAINING_THRESHOLD)
        job = engine.Job(
            work / "forms.parquet",
            work / "frequencies.parquet",
            None,
            model,
            settings,
            work / "links.parquet",
            work,
        )
        engine.score(job)
        links = duckdb.read_parquet(str(job.links)).fetchall()
    sizes = Counter(persons)
    for a, b, weight, evidence in links:
        if not is_held_out(persons[a]) and not is_held_out(persons[b]):
            # A person whom forty libraries hold has 780 pairs, which must not drown the rest.
            importance = min(1, 4 / max(sizes[persons[a]], sizes[persons[b]]))
            # Holding out a third keeps 2/3 of the true pairs but 4/9 of the false ones.
            same = persons[a] == persons[b]
            yield Example(weight, evidence, same, importance * (1 if same else 1.5))


def main(folder: Path) -> None:
    benchmarks, start = benchmarks_in(folder), untrained_model()
    labelled = [example for benchmark in benchmarks for example in examples(benchmark, start)]
    trained_on = "two thirds of the persons in the benchmarks " + ", ".join(each.name for each in benchmarks)
    SHIPPED.write_text(fit(start, labelled, trained_on, FIRMNESS).as_json(), encoding="utf-8")
    print(f"Wrote {SHIPPED} from {len(labelled):,} pairs")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
