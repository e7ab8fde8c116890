"""A benchmark: a folder of authority files, and a truth.tsv that gives each record's person."""

import csv
import zlib
from pathlib import Path

import msgspec

from imena.link import frequencies, tables
from imena.link.features import name_forms
from imena.marc.convert import to_unimarc
from imena.marc.describe import read_person
from imena.marc.read import read_file
from imena.marc.received import Received
from imena.settings.link import Link

Record = tuple[str, str]  # a source and a record id


def benchmarks_in(folder: Path) -> list[Path]:
    """The folder itself if it is a benchmark, or else those inside it."""
    found = (
        [folder] if (folder / "truth.tsv").exists() else [path.parent for path in folder.glob("*/truth.tsv")]
    )
    if not found:
        raise SystemExit(f"There is no truth.tsv in {folder} or in the folders inside it.")
    return sorted(found)


def files_of(benchmark: Path) -> list[Path]:
    return sorted(path for path in benchmark.iterdir() if path.suffix in (".xml", ".mrc"))


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t" if path.suffix == ".tsv" else ","))


def truth_of(benchmark: Path) -> dict[Record, str]:
    return {(row["source"], row["record_id"]): row["person"] for row in rows(benchmark / "truth.tsv")}


def is_held_out(person: str) -> bool:
    """A third of the persons are never trained on."""
    return zlib.crc32(person.encode()) % 3 == 0


def write_tables(benchmark: Path, work: Path) -> list[str]:
    """Write forms.parquet and frequencies.parquet without a database. Returns the person of each key."""
    truth, persons = truth_of(benchmark), []
    with (work / "forms.ndjson").open("wb") as lines:
        for path in files_of(benchmark):
            for item in read_file(path):
                if isinstance(item, Received) and (path.stem, item.record_id) in truth:
                    person, _ = read_person(to_unimarc(item.record, item.format))
                    lines.write(
                        msgspec.json.encode({"key": len(persons), "forms": name_forms(person)}) + b"\n"
                    )
                    persons.append(truth[path.stem, item.record_id])
    tables.write_forms(work / "forms.ndjson", work / "forms.parquet")
    frequencies.count(work / "forms.parquet", work / "frequencies.parquet", Link())
    return persons
