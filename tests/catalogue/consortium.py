"""Libraries' files through every stage, and the results as a user reads them."""

import csv

from imena.marc.read import read_file
from imena.pipeline import stages
from imena.pipeline.ingest import ingest_sources
from imena.store import records
from tests.catalogue.records import write


class Consortium:
    def __init__(self, store, folder):
        self.store, self.folder, self.out = store, folder, folder / "out"

    def run(self, **files):
        """Each file holds all that its source has."""
        paths = [write(self.folder / f"{source}.xml", *own) for source, own in files.items()]
        ingest_sources(self.store, paths)
        stages.consolidate(self.store, out=self.out)

    def rows(self, name):
        with (self.out / name).open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    def persons(self):
        return {
            f"{row['source']}:{row['record_id']}": row["person_id"] for row in self.rows("concordance.csv")
        }

    def editions(self):
        groups = {}
        for row in self.rows("union-concordance.csv"):
            groups.setdefault(row["edition_id"], set()).add(f"{row['source']}:{row['record_id']}")
        return [group for group in groups.values() if len(group) > 1]

    def records(self, name):
        return [item.record for item in read_file(self.out / name)]

    def key(self, source, record_id):
        with self.store.snapshot() as db:
            return records.find(db, source, record_id)
