"""Print how many written names get the right heading, by tradition, and list the misses.

The file is tab-separated, with the columns name, tradition and heading.
"""

import argparse
import csv
from collections import Counter
from pathlib import Path

from imena.names.brackets import names_in
from imena.names.display import display


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--no-tradition", action="store_true", help="do not tell the rules the tradition")
    arguments = parser.parse_args()
    right: Counter[str] = Counter()
    total: Counter[str] = Counter()
    with arguments.file.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            names = names_in(row["name"], "" if arguments.no_tradition else row["tradition"])
            heading = display(names[0]) if names else ""
            tradition = row["tradition"] or "(none)"
            total[tradition] += 1
            right[tradition] += heading == row["heading"]
            if heading != row["heading"]:
                print(f"{row['name']} gave {heading}; expected {row['heading']}")
    for tradition in sorted(total):
        print(f"{tradition:<14}{right[tradition]:>4} of {total[tradition]}")
    print(f"{'all':<14}{right.total():>4} of {total.total()} ({right.total() / max(1, total.total()):.1%})")


if __name__ == "__main__":
    main()
