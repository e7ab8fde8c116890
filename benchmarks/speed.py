"""Time and memory of whole runs, files in to files out, side by side.

Each folder holds a consortium's .mrc files; give them from the smallest to the largest. The smallest is
compared with Splink alone, each other with the one before it, and the largest also gets two nights.
"""

import argparse
import random
import re
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import jellyfish
import psutil
import pyarrow
import pyarrow.parquet
from anyascii import anyascii

from imena.marc.convert import to_unimarc
from imena.marc.describe import read_person
from imena.marc.read import parse, read_file
from imena.marc.record import Field
from imena.marc.write import iso2709

_STAGE = re.compile(r"^(\w+)[^:\n]*: [\d,]+ \w+ \(([\d.]+) s\)$", re.MULTILINE)


class Run(NamedTuple):
    seconds: float
    megabytes: float
    stages: dict[str, float]


def measure(*arguments: object) -> Run:
    """Memory is the peak of the proportional set sizes of the process and all below it, PostgreSQL included."""
    with tempfile.TemporaryFile("w+") as log:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=log, stderr=log)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_full_info().pss for each in family))
            with suppress(psutil.TimeoutExpired):
                process.wait(min(3, 0.7 + (time.perf_counter() - started) / 50))  # looking costs time too
        seconds = time.perf_counter() - started
        log.seek(0)
        said = log.read()
    if "Error" in said or "Traceback" in said:
        sys.exit(said)
    stages = {stage: float(spent) for stage, spent in _STAGE.findall(said)}
    return Run(seconds, peak / 2**20, stages | {"Other": seconds - sum(stages.values())})


def middle(runs: list[Run]) -> Run:
    return next(run for run in runs if run.seconds == statistics.median_low(each.seconds for each in runs))


def consolidate(folder: Path, out: Path, engine: str, home: Path | None = None) -> Run:
    where = ["--home", home] if home else []
    return measure(
        "-m", "imena", *where, "consolidate", *sorted(folder.glob("*.mrc")), "--out", out, "--engine", engine
    )


def write_names(folder: Path, parquet: Path) -> None:
    rows = []
    for item in (item for path in sorted(folder.glob("*.mrc")) for item in read_file(path)):
        person = read_person(to_unimarc(item.record, item.format))[0]
        surname, span = anyascii(person.heading.entry).lower(), person.lifespan
        forename, patronymic, *_ = (*anyascii(person.heading.forenames).lower().split(), None, None)
        names = {"surname": surname, "forename": forename, "patronymic": patronymic}
        forms = [anyascii(f"{name.entry} {name.forenames[:1]}").lower() for name in person.names]
        keys = {"unique_id": len(rows), "soundex": jellyfish.soundex(surname), "forms": forms}
        years = {"born": span.born and span.born.latest, "died": span.died and span.died.latest}
        rows.append(names | keys | years)
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), parquet)


def write_night(folder: Path, night: Path, share: float) -> None:
    """The same files with a share of the records changed: a third each deleted, added and renamed."""
    night.mkdir()
    chance = random.Random(1)
    for path in sorted(folder.glob("*.mrc")):
        records = [raw + b"\x1d" for raw in path.read_bytes().split(b"\x1d")[:-1]]
        for number, place in enumerate(chance.sample(range(len(records)), round(share * len(records)))):
            record = parse(records[place], "iso2709", "utf-8")
            if number % 3 == 0:
                records[place] = b""
            elif number % 3 == 1:
                record.fields[0] = Field("001", data=f"new-{number}")
                records.append(iso2709(record)[0])
            else:
                heading = record.field("200") or record.field("100")
                heading.subfields = [
                    (code, value[:2] + value[1:] if code == "a" else value)
                    for code, value in heading.subfields
                ]
                records[place] = iso2709(record)[0]
        (night / path.name).write_bytes(b"".join(records))


def show(what: str, run: Run, against: Run | None = None) -> None:
    ratio = f"{run.seconds / against.seconds:.3g} times" if against else ""
    stages = ", ".join(f"{stage.lower()} {spent:.1f}" for stage, spent in run.stages.items())
    print(f"{what:34} {run.seconds:7.1f} s {run.megabytes:6,.0f} MB {ratio:>13}   {stages}", flush=True)


def against_splink(folder: Path, work: Path, engine: str, rounds: int) -> None:
    write_names(folder, work / "names.parquet")
    baseline = Path(__file__).with_name("splink_alone.py"), work / "names.parquet"
    pairs = [(measure(*baseline), consolidate(folder, work / "out", engine)) for _ in range(rounds)]
    alone, own = (middle(list(runs)) for runs in zip(*pairs, strict=True))
    show("Splink alone", alone)
    show(f"{folder.name}, temporary store", own, alone)


def nights(folder: Path, work: Path, run_on: Callable[[Path], Run], full: Run) -> None:
    show("a night with no change", run_on(folder), full)
    write_night(folder, work / "night", 0.01)
    show("a night with 1% changed", run_on(work / "night"), full)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--engine", default="duckdb", choices=["duckdb", "spark"])
    parser.add_argument("--rounds", type=int, default=5, help="against Splink alone; the median counts")
    parser.add_argument("--keep", type=Path, help="leave the homes and outputs in this new folder")
    parser.add_argument("--no-nights", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = options.keep or Path(scratch)
        work.mkdir(parents=True, exist_ok=not options.keep)
        if options.rounds:
            against_splink(options.folders[0], work, options.engine, options.rounds)
        earlier = None
        for folder in options.folders:
            # In a home, as a consortium runs it: durable, and with the search index.
            out, home = work / f"out-{folder.name}", work / f"home-{folder.name}"
            run_on = partial(consolidate, out=out, engine=options.engine, home=home)
            run = run_on(folder)
            show(f"{folder.name}, in a home", run, earlier)
            earlier = run
        if not options.no_nights:
            shutil.copy(out / "concordance.csv", work / "concordance-before-the-nights.csv")
            nights(folder, work, run_on, run)


if __name__ == "__main__":
    main()
