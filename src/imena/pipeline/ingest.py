"""Store the records of files."""

import hashlib
import logging
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from uuid import uuid4

from msgspec.structs import asdict, replace

from imena import __version__
from imena.errors import ImenaError
from imena.marc.read import read_changes
from imena.marc.received import Item, Received, Unchanged
from imena.progress import Progress
from imena.store import figures, records, rejected, state
from imena.store.connection import Db, Store
from imena.store.records import Identity, Tally

log = logging.getLogger("imena")

_LEAST_RECORD_BYTES = 20  # in a packed file


def ingest_file(
    db: Db, source: str, path: Path, encoding: str = "", seen: set[Identity] | None = None
) -> Tally:
    """Store one file. `seen` gains (record id, bibliographic) for every record in it, readable or not."""
    rejected.outdate(db, source, path.name)
    return _save(db, source, path, encoding, set() if seen is None else seen, complete=False)


def _save(db: Db, source: str, path: Path, encoding: str, seen: set[Identity], *, complete: bool) -> Tally:
    # A small file of a large source is sooner parsed than looked up.
    known = records.by_mark(db, source, path.stat().st_size // _LEAST_RECORD_BYTES)
    read = read_changes(path, encoding, known)
    items = _watched(read, Progress(path.name), seen)
    return records.save(db, source, items, origin=path.name, complete=complete)


def _watched(
    items: Iterable[Item | Unchanged], progress: Progress, seen: set[Identity]
) -> Iterator[Item | Unchanged]:
    for item in items:
        progress.advance()
        if isinstance(item, (Unchanged, Received)):
            seen.add((item.record_id, item.kind == "bibliographic"))
        elif item.record_id:
            seen.update([(item.record_id, False), (item.record_id, True)])
        yield item


def source_name(path: Path) -> str:
    """A file's stem; packing it does not change its name."""
    if (readable := path.name.encode(errors="replace").decode()) != path.name:
        raise ImenaError(f"{readable}: the file's name is not in UTF-8. Rename it.")
    return Path(path.stem).stem if path.suffix.lower() in (".gz", ".zip") else path.stem


def ingest_sources(store: Store, paths: Sequence[Path], encoding: str = "") -> dict[str, Tally]:
    """Store files that each hold all that their source has now. If one is unusable, none is stored."""
    files: dict[str, list[Path]] = {}
    for path in dict.fromkeys(paths):
        files.setdefault(source_name(path), []).append(path)
    for source in files.keys() & store.home.broken_sources.keys():
        raise ImenaError(store.home.broken_sources[source])
    tallies = {}
    with store.lock("files"), store.transaction() as db:
        for source, own in files.items():
            own_encoding = encoding or store.home.settings.source(source).encoding
            tallies[source] = _ingest_source(db, source, own, own_encoding)
            log.info("%s: %s", source, tallies[source])
            if older := tallies[source].older:
                log.warning(
                    "%s: %s records are older by their 005 than those held, which stay", source, f"{older:,}"
                )
    return tallies


def _ingest_source(db: Db, source: str, paths: list[Path], encoding: str) -> Tally:
    contents = [__version__, encoding, *map(_file_digest, paths)]
    memo = state.get(db, f"files {source}")
    if memo and memo["contents"] == contents and memo["revision"] == _revision(db, source):
        return Tally(**memo["tally"])
    rejected.outdate(db, source)
    tally = Tally()
    seen: set[Identity] = set()
    for path in paths:
        own: set[Identity] = set()
        tally += _save(db, source, path, encoding, own, complete=True)
        if clash := seen & own:
            raise ImenaError(
                f"{path} and another file would both be source {source}, and both have a record {min(clash)[0]}. "
                "Rename one of them."
            )
        seen |= own
    # A file of authority records says nothing of the source's bibliographic ones, nor the reverse.
    for bibliographic, count in ((False, tally.persons + tally.other), (True, tally.bibliographic)):
        if count:
            stored = records.live_ids(db, source, bibliographic=bibliographic)
            missing = [record_id for record_id in stored if (record_id, bibliographic) not in seen]
            tally.withdrawn += records.withdraw(db, source, missing, bibliographic=bibliographic)
    again = replace(
        tally, added=0, changed=0, withdrawn=0, unchanged=tally.read - tally.rejected - tally.older
    )
    state.put(
        db,
        f"files {source}",
        {"contents": contents, "revision": _revision(db, source), "tally": asdict(again)},
    )
    return tally


def _revision(db: Db, source: str) -> int:
    return figures.source_states(db)[source].revision


def _file_digest(path: Path) -> str:
    if not path.is_file():
        return uuid4().hex  # a pipe can be read only once
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
