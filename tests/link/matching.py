"""Match names in this process, without a store."""

import duckdb
import msgspec

from imena.link import engine, frequencies, tables
from imena.link.cluster import Member, cluster
from imena.link.features import name_forms
from imena.link.model import shipped_model
from imena.marc.describe import read_person
from imena.settings.link import Link
from tests.libraries import record

SETTINGS = Link()


def forms(text):
    """`Франко, Іван, 1856-1916 | 010 ##$a...` is a heading and further fields."""
    heading, *fields = text.split(" | ")
    if not heading.startswith(("$", "200")):
        heading = "".join(f"${code}{part}" for code, part in zip("abf", heading.split(", "), strict=False))
    person, _ = read_person(record(1, " | ".join([heading, *fields]), language="   "))
    return name_forms(person)


def write_tables(folder, records, settings=SETTINGS):
    lines = (msgspec.json.encode({"key": key, "forms": each}) for key, each in enumerate(records))
    (folder / "forms.ndjson").write_bytes(b"\n".join(lines))
    tables.write_forms(folder / "forms.ndjson", folder / "forms.parquet")
    frequencies.count(folder / "forms.parquet", folder / "frequencies.parquet", settings)


def score(folder, settings=SETTINGS, changed=None):
    inputs = folder / "forms.parquet", folder / "frequencies.parquet", changed
    engine.score(engine.Job(*inputs, shipped_model(), settings, folder / "links.parquet", folder))
    return sorted(duckdb.read_parquet(str(folder / "links.parquet")).fetchall())


class Matched:
    def __init__(self, folder, texts):
        records = [forms(text) for text in texts]
        write_tables(folder, records)
        self.links = score(folder)
        self.members = {key: Member("lib", f"{key:04}", each) for key, each in enumerate(records)}
        found = cluster(self.members, self.links, [], SETTINGS)
        self.person = {key: keys[0] for keys in found.clusters for key in keys}
        self.doubts = {frozenset((self.person[d.a], self.person[d.b])): d.reason for d in found.doubts}

    def outcome(self, a, b):
        if self.person[a] == self.person[b]:
            return "same"
        return "review" if frozenset((self.person[a], self.person[b])) in self.doubts else "apart"
