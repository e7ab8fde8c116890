"""Consolidate files of bibliographic records, and print each edition that has several, to be read.

python benchmarks/editions.py FILE... [--libraries N]

With --libraries the records are dealt among N libraries. Records that one library keeps apart then
meet as strangers, which is the hardest test that a single catalogue can give.
"""

import argparse
import csv
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from imena.catalogue.convert import as_unimarc
from imena.marc.read import read_file
from imena.marc.received import Received
from imena.marc.record import Field, Record
from imena.marc.write import COLLECTION_END, COLLECTION_START, marcxml

SHOWN = ("010", "200", "205", "210", "214", "215", "305", "461")


def deal(paths: list[Path], libraries: int) -> dict[str, dict[str, Record]]:
    held: dict[str, dict[str, Record]] = defaultdict(dict)
    count = 0
    for path in paths:
        for item in read_file(path):
            if isinstance(item, Received) and item.kind == "bibliographic":
                record = as_unimarc(item.record, item.format)
                fields = [Field("001", data=item.record_id), *(f for f in record.fields if f.tag != "001")]
                source = f"library-{count % libraries}" if libraries else path.stem
                held[source][item.record_id] = Record(record.leader, fields)
                count += 1
    return held


def editions(held: dict[str, dict[str, Record]]) -> list[list[tuple[str, str]]]:
    found = defaultdict(list)
    with TemporaryDirectory() as name:
        paths = [Path(name, f"{source}.xml") for source in held]
        for path, records in zip(paths, held.values(), strict=True):
            path.write_text(
                COLLECTION_START + "".join(map(marcxml, records.values())) + COLLECTION_END, "utf-8"
            )
        subprocess.run([sys.executable, "-m", "imena", "consolidate", *paths, "--out", name], check=True)
        with Path(name, "union-concordance.csv").open(encoding="utf-8-sig") as file:
            for row in csv.DictReader(file):
                found[row["edition_id"]].append((row["source"], row["record_id"]))
    return [members for members in found.values() if len(members) > 1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--libraries", type=int, default=0)
    arguments = parser.parse_args()
    held = deal(arguments.files, arguments.libraries)
    united = editions(held)
    for members in united:
        print()
        for source, record_id in members:
            fields = held[source][record_id].tagged(*SHOWN)
            described = (" ".join(value for _, value in field.subfields)[:150] for field in fields)
            print(f"{source}:{record_id}", *described, sep=" | ")
    merges = sum(len(members) - 1 for members in united)
    print(f"\n{sum(map(len, held.values())):,} records, {merges} merges in {len(united)} editions")


if __name__ == "__main__":
    main()
