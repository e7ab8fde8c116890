"""Time a first night of made-up books, then one in which a hundredth of them changed, then a quiet one.

python benchmarks/catalogue_nights.py [--books N]
"""

import argparse
import random
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from imena.marc.record import Field, Record
from imena.marc.write import COLLECTION_END, COLLECTION_START, marcxml

LIBRARIES = ("kyiv", "lviv", "odesa")
FORENAMES = ("Іван", "Петро", "Микола", "Андрій", "Тарас", "Василь", "Степан", "Богдан")
BOOKS_PER_AUTHOR = 5


def word(chance: random.Random, syllables: int) -> str:
    return "".join(chance.choice("бвгдзклмнпрстхч") + chance.choice("аеіоу") for _ in range(syllables))


def book(number: int, corrected: bool) -> Record:
    """The libraries that hold a number describe it alike."""
    chance, author = random.Random(number), random.Random(-1 - number // BOOKS_PER_AUTHOR)
    name = [("a", word(author, 3).title() + "нко"), ("g", author.choice(FORENAMES))]
    imprint = [("a", "Київ"), ("c", word(chance, 2)), ("d", str(chance.randrange(1980, 2020)))]
    fields = [
        Field("001", data=str(number)),
        Field("100", "  ", [("a", "20200101d        |||y0ukry50      ca")]),
        Field("101", "0 ", [("a", "ukr")]),
        Field("200", "1 ", [("a", " ".join(word(chance, 3) for _ in range(3)))]),
        Field("210", "  ", imprint),
        Field("215", "  ", [("a", f"{chance.randrange(50, 600) + corrected} с.")]),
        Field("700", " 1", [*name, ("f", f"{author.randrange(1900, 1960)}-")]),
    ]
    return Record("00000nam0 2200000   450 ", fields)


def night(folder: Path, books: int, corrected_every: int) -> float:
    paths = [folder / f"{library}.xml" for library in LIBRARIES]
    each = books // len(LIBRARIES)
    for place, path in enumerate(paths):
        first = place * each // 2  # half of a library's books are also the next one's
        with path.open("w", encoding="utf-8") as file:
            file.write(COLLECTION_START)
            for number in range(first, first + each):
                file.write(marcxml(book(number, bool(corrected_every) and number % corrected_every == 0)))
            file.write(COLLECTION_END)
    started = time.monotonic()
    command = [sys.executable, "-m", "imena", "--home", str(folder / "home"), "consolidate"]
    subprocess.run([*command, *paths, "--out", folder / "out"], check=True)
    return time.monotonic() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--books", type=int, default=30_000)
    books = parser.parse_args().books
    with TemporaryDirectory() as name:
        first, changed, quiet = (night(Path(name), books, every) for every in (0, 100, 100))
    print(
        f"{books:,} books: first night {first:.0f} s; changed {changed / first:.2f} of it; quiet {quiet / first:.2f}"
    )


if __name__ == "__main__":
    main()
