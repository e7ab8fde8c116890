"""Hide the authority ids ($3) in a file of UNIMARC bibliographic records, consolidate it, and score against them.

python benchmarks/bibliographic.py FILE [--errors]
"""

import argparse
import csv
import subprocess
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from math import comb
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from imena.catalogue.convert import name_fields
from imena.marc.read import read_file
from imena.marc.received import Received
from imena.marc.write import COLLECTION_END, COLLECTION_START, marcxml
from imena.names.scripts import script_of


class Labelled(NamedTuple):
    truth: str
    person_id: str
    name: str
    file: str  # a library may give one person an id as a subject, and one in each script


def hide_ids(path: Path, hidden: Path) -> dict[tuple[str, str], str]:
    """Write the file without any $3, and give each name's id by record and place."""
    truth = {}
    with hidden.open("w", encoding="utf-8") as file:
        file.write(COLLECTION_START)
        for item in read_file(path):
            if isinstance(item, Received):
                for place, field in enumerate(name_fields(item.record), 1):
                    truth[item.record_id, str(place)] = field.first("3").strip().upper()
                for field in item.record.fields:
                    field.subfields = [pair for pair in field.subfields if pair[0] != "3"]
                file.write(marcxml(item.record))
        file.write(COLLECTION_END)
    return truth


def consolidate(path: Path) -> list[Labelled]:
    with TemporaryDirectory() as name:
        hidden, out = Path(name, "hidden.xml"), Path(name, "out")
        truth = hide_ids(path, hidden)
        subprocess.run([sys.executable, "-m", "imena", "consolidate", hidden, "--out", out], check=True)
        with (out / "name-ties.csv").open(encoding="utf-8-sig") as file:
            return [
                Labelled(
                    truth[row["record_id"], row["place"]],
                    row["person_id"],
                    row["name"],
                    f"{row['tag'][0]}XX {script_of(row['name'])}",
                )
                for row in csv.DictReader(file)
                if truth.get((row["record_id"], row["place"]))
            ]


def pairs(groups: Iterable[Hashable]) -> int:
    return sum(comb(size, 2) for size in Counter(groups).values())


def score(names: list[Labelled]) -> tuple[float, float]:
    """Precision and recall over pairs of names."""
    right = pairs(name[:2] for name in names)
    found, true = pairs(name.person_id for name in names), pairs(name.truth for name in names)
    return right / found if found else 1.0, right / true if true else 1.0


def print_errors(names: list[Labelled]) -> None:
    for title, same, other in (("Merged", 1, 0), ("Split", 0, 1)):
        groups = defaultdict(set)
        for name in names:
            groups[name[same]].add(name)
        for group in groups.values():
            if len({name[other] for name in group}) > 1:
                print(
                    f"{title}: "
                    + " | ".join(f"{name.name} [{name.truth}, {name.file}]" for name in sorted(group))
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--errors", action="store_true", help="list the mistakes")
    arguments = parser.parse_args()
    started = time.monotonic()
    names = consolidate(arguments.file)
    print(
        f"{len(names):,} names with {len({name.truth for name in names}):,} ids, {time.monotonic() - started:.0f} s"
    )
    print("Pairs of names: precision {:.3f}, recall {:.3f}".format(*score(names)))
    by_file = [
        name._replace(truth=name.truth + name.file, person_id=name.person_id + name.file) for name in names
    ]
    print(
        "Pairs in one script, both subjects or both not: precision {:.3f}, recall {:.3f}".format(
            *score(by_file)
        )
    )
    # Most pairs repeat one heading letter for letter; this leaves the ones that take matching.
    distinct = list(set(by_file))
    print(f"Of those, {pairs(name.truth for name in distinct)} true pairs of different headings: ", end="")
    print("precision {:.3f}, recall {:.3f}".format(*score(distinct)))
    if arguments.errors:
        print_errors(names)


if __name__ == "__main__":
    main()
