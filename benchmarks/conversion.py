"""How much of MARC21 the conversion carries, and what each step costs beside pymarc's reader.

python benchmarks/conversion.py coverage FILE
python benchmarks/conversion.py speed FILE...
"""

import argparse
import re
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import pymarc

from imena.marc import write
from imena.marc.convert import all_to_unimarc, conversion_losses, to_unimarc
from imena.marc.read import parse, read_file
from imena.marc.received import Received
from imena.marc.record import Record

ROUNDS = 3
_WORD = re.compile(r"\w+")


def persons(path: Path) -> list[Received]:
    return [item for item in read_file(path) if isinstance(item, Received) and item.kind == "person"]


def reworded(marc21: Record, unimarc: Record) -> Counter[str]:
    """Subfields with a word that is nowhere in the result: a check that does not trust the stylesheet's own 886."""
    text = " ".join(value for field in unimarc.fields for _, value in field.subfields).lower()
    return Counter(
        f"{field.tag}${code}"
        for field in marc21.fields
        for code, value in field.subfields
        if field.tag[0] != "9" and not all(word in text for word in _WORD.findall(value.lower()))
    )


def coverage(path: Path) -> None:
    places: dict[str, Counter[str]] = {"carried": Counter(), "886": Counter(), "dropped": Counter()}
    coded: Counter[str] = Counter()
    records = [item.record for item in persons(path) if item.format == "marc21"]
    if not records:
        raise SystemExit(f"{path} has no MARC21 person records")
    for record in records:
        unimarc = to_unimarc(record, "marc21")
        coded += reworded(record, unimarc)
        for (place, outcome), count in conversion_losses(record, unimarc).items():
            places[outcome][place] += count
    total = places["carried"].total() + places["886"].total()
    print(
        f"{len(records):,} persons, {total:,} subfields, and {places['dropped'].total():,} in local 9XX fields"
    )
    print(f"in standard fields: {places['carried'].total():,} ({places['carried'].total() / total:.2%})")
    for what, counts in (("  of them as codes, not words", coded), ("in 886", places["886"])):
        listed = ", ".join(f"{place} {count:,}" for place, count in counts.most_common())
        print(f"{what}: {counts.total():,} ({counts.total() / total:.2%}): {listed}")


def cpu_seconds(step: Callable[[], object]) -> float:
    times = []
    for _ in range(ROUNDS):
        start = time.process_time()
        step()
        times.append(time.process_time() - start)
    return min(times)


def speed(path: Path) -> None:
    items = [item for item in read_file(path) if isinstance(item, Received)]
    converted = [to_unimarc(item.record, item.format) for item in items]
    steps: dict[str, Callable[[], object]] = {
        "pymarc reads": lambda: sum(1 for _ in pymarc.MARCReader(path.read_bytes(), force_utf8=True)),
        "read, mend, classify": lambda: sum(1 for _ in read_file(path)),
        "parse a stored record": lambda: [parse(item.raw, item.syntax, item.encoding) for item in items],
        "convert": lambda: [to_unimarc(item.record, item.format) for item in items],
        "convert, many at once": lambda: all_to_unimarc([(item.record, item.format) for item in items]),
        "write MARCXML": lambda: [write.marcxml(record) for record in converted],
        "write ISO 2709": lambda: [write.iso2709(record) for record in converted],
    }
    seconds = {name: cpu_seconds(step) for name, step in steps.items()}
    print(f"{path.name}: {len(items):,} records")
    for name, spent in seconds.items():
        print(
            f"  {name:24}{spent / len(items) * 1e6:7.1f} µs a record{spent / seconds['pymarc reads']:7.2f} × pymarc"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("measure", choices=["coverage", "speed"])
    parser.add_argument(
        "files", nargs="+", type=Path, help="for speed, authority records in ISO 2709 and UTF-8"
    )
    arguments = parser.parse_args()
    for path in arguments.files:
        (coverage if arguments.measure == "coverage" else speed)(path)


if __name__ == "__main__":
    main()
