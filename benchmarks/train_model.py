"""Train the model that Imena ships, from the first guesses in link/levels.py and folders of benchmarks.

usage: train_model.py FOLDER...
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


def examples(work: Path, persons: list[str], model: Model) -> Iterator[Example]:
    forms, frequencies, links = (work / f"{name}.parquet" for name in ("forms", "frequencies", "links"))
    engine.score(
        engine.Job(forms, frequencies, None, model, Link(review_threshold=TRAINING_THRESHOLD), links, work)
    )
    sizes = Counter(persons)
    for a, b, weight, evidence in duckdb.read_parquet(str(links)).fetchall():
        if not is_held_out(persons[a]) and not is_held_out(persons[b]):
            # A person whom forty libraries hold has 780 pairs, which must not drown the rest.
            importance = min(1, 4 / max(sizes[persons[a]], sizes[persons[b]]))
            # Holding out a third keeps 2/3 of the true pairs but 4/9 of the false ones.
            same = persons[a] == persons[b]
            yield Example(weight, evidence, same, importance * (1 if same else 1.5))


def main(folders: list[Path]) -> None:
    benchmarks = [benchmark for folder in folders for benchmark in benchmarks_in(folder)]
    start, labelled = untrained_model(), list[Example]()
    for benchmark in benchmarks:
        with tempfile.TemporaryDirectory() as work:
            labelled += examples(Path(work), write_tables(benchmark, Path(work)), start)
    names = ", ".join(sorted(benchmark.name for benchmark in benchmarks))
    model = fit(start, labelled, f"two thirds of the persons in the benchmarks {names}", FIRMNESS)
    SHIPPED.write_text(model.as_json(), encoding="utf-8")
    print(f"Wrote {SHIPPED} from {len(labelled):,} pairs")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main([Path(name) for name in sys.argv[1:]])
