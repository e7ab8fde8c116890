"""The CSV files that go with the authority file."""

from pathlib import Path

from imena.publish.csv_file import write_csv
from imena.store import authorities, doubts, rejected
from imena.store.connection import Db


def write_review(db: Db, path: Path) -> None:
    write_csv(path, doubts.Pair._fields, doubts.queue(db))


def write_rejected(db: Db, path: Path) -> None:
    write_csv(path, ("source", "position", "reason", "record_id", "origin"), rejected.listing(db))


def write_redirects(db: Db, path: Path) -> None:
    write_csv(path, ("retired_id", "person_id"), authorities.redirects(db))
