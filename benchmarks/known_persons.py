"""Write a benchmark of well-known persons, each in a Ukrainian, a Russian and an English file.

usage: known_persons.py FOLDER [SHARE_OF_RECORDS_WITH_DATES]
"""

import random
import sys
from pathlib import Path

from imena.marc.record import Field, Record
from imena.marc.write import COLLECTION_END, COLLECTION_START, marcxml

PERSONS = Path(__file__).with_name("data") / "known-persons.tsv"
LANGUAGES = ("ukr", "rus", "eng")


def record(number: int, language: str, name: str, dates: str) -> Record:
    surname, forenames = name.split(", ")
    heading = [("a", surname), ("b", forenames), *[("f", dates)] * bool(dates)]
    coded = f"20240101a{language}y50      {'ba' if language == 'eng' else 'ca'}0"
    fields = [Field("001", data=str(number)), Field("100", "  ", [("a", coded)]), Field("200", " 1", heading)]
    return Record("00000nx  a2200000   4500", fields)


def write(folder: Path, dated: float) -> None:
    lines = PERSONS.read_text(encoding="utf-8").splitlines()
    persons = [line.split("\t") for line in lines if not line.startswith("#")]
    chance, truth = random.Random(1), ["source\trecord_id\tperson\theading"]
    folder.mkdir(parents=True, exist_ok=True)
    for column, language in enumerate(LANGUAGES):
        records = []
        for number, person in enumerate(persons, 1):
            dates = person[-1] if chance.random() < dated else ""
            records.append(marcxml(record(number, language, person[column], dates)))
            truth.append(f"{language}\t{number}\t{person[2]}\t{person[column]} {dates}")
        text = COLLECTION_START + "\n".join(records) + COLLECTION_END
        (folder / f"{language}.xml").write_text(text, encoding="utf-8")
    (folder / "truth.tsv").write_text("\n".join(truth) + "\n", encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    write(Path(sys.argv[1]), float(sys.argv[2]) if len(sys.argv) == 3 else 0)
