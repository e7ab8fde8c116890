"""Small libraries for tests, written a record to a line."""

import csv
from collections import defaultdict

from imena.marc.read import read_file
from imena.marc.record import Field, Record
from imena.marc.write import COLLECTION_END, COLLECTION_START, marcxml
from imena.pipeline import stages
from imena.pipeline.ingest import ingest_sources
from imena.store import records


def record(record_id, line, language="ukr"):
    """`$aШевченко$bТарас | 400 #1$aКобзар` is a 200 and a 400."""
    fields = [
        Field("001", data=str(record_id)),
        Field("100", "  ", [("a", f"20240101a{language}y50      ca0")]),
    ]
    for text in line.split(" | "):
        head, *subfields = (text if text[0].isdigit() else f"200 #1{text}").split("$")
        if head.startswith("00"):
            fields.append(Field(head[:3], data=head[4:]))
        else:
            fields.append(Field(head[:3], head[4:].replace("#", " "), [(s[0], s[1:]) for s in subfields]))
    return Record("00000nx  a2200000   4500", sorted(fields, key=lambda field: field.tag))


def write_library(path, lines, language="ukr"):
    body = "\n".join(marcxml(record(record_id, line, language)) for record_id, line in lines.items())
    path.write_text(COLLECTION_START + body + COLLECTION_END, encoding="utf-8")
    return path


def load(store, **libraries):
    """Store whole libraries, each given as {record id: line}."""
    paths = [write_library(store.home.path / f"{name}.xml", lines) for name, lines in libraries.items()]
    return ingest_sources(store, paths)


def consolidate(store, force=False, **libraries):
    """Load, run and export; returns the person id of each SOURCE:ID."""
    load(store, **libraries)
    stages.consolidate(store, out=store.home.output, force=force)
    return person_ids(store.home.output)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def person_ids(folder):
    return {
        f"{row['source']}:{row['record_id']}": row["person_id"] for row in rows(folder / "concordance.csv")
    }


def clusters(ids):
    persons = defaultdict(set)
    for label, person_id in ids.items():
        persons[person_id].add(label)
    return {frozenset(labels) for labels in persons.values()}


def authorities(folder, name="authorities.xml"):
    return {item.record_id: item.record for item in read_file(folder / name)}


def key(store, label):
    with store.snapshot() as db:
        return records.find(db, *label.split(":"))
