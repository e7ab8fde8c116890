"""Store the records of files."""

import logging
from collections.abc import Iterable, Iterator
from pathlib import Path

from imena.marc.read import read_file
from imena.marc.received import Item, Received
from imena.progress import Progress
from imena.store import records, rejected
from imena.store.connection import Db
from imena.store.records import Identity, Tally

log = logging.getLogger("imena")


def ingest_file(
    db: Db, source: str, path: Path, encoding: str = "", seen: set[Identity] | None = None
) -> Tally:
    """Store one file. `seen` gains (record id, bibliographic) for every record in it, readable or not."""
    rejected.outdate(db, source, path.name)
    items = _watched(read_file(path, encoding=encoding), Progress(path.name), set() if seen is None else seen)
    return records.save(db, source, items, origin=path.name)


def _watched(items: Iterable[Item], progress: Progress, seen: set[Identity]) -> Iterator[Item]:
    for item in items:
        progress.advance()
        if isinstance(item, Received):
            seen.add((item.record_id, item.kind == "bibliographic"))
        elif item.record_id:
            seen.update([(item.record_id, False), (item.record_id, True)])
        yield item
