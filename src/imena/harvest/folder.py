"""A drop folder. Its files together are the library's complete listing."""

import hashlib
import logging
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from imena.errors import ImenaError
from imena.harvest.losses import Checkpoint, withdraw_within_limit
from imena.harvest.replies import describe
from imena.marc.read import read_file
from imena.marc.received import Withdrawn
from imena.settings.source import Source
from imena.store import harvests
from imena.store.connection import Db, Store
from imena.store.harvests import DroppedFile
from imena.store.records import Identity, Tally

log = logging.getLogger("imena")

Ingest = Callable[[Db, str, Path, str, set[Identity]], Tally]

# Hidden files, uploads in progress, and what people leave beside an export.
_NOT_RECORDS = re.compile(
    r"^[.~]|^readme|^thumbs\.db$|^desktop\.ini$|^__macosx$|^lost\+found$"
    r"|(~|\.(part|partial|filepart|tmp|crdownload|md|pdf|log|md5|sha1|sha256))$",
    re.IGNORECASE,
)
_COLLECTION = re.compile(rb"\A\W*(<[?!][^>]*>\s*)*<(\w+:)?collection[\s>]")
_GLIMPSE = 4096


def location(url: str, base: Path) -> Path:
    """The folder or file that a source names, as a path or a file: URL."""
    if url.startswith("file:"):
        parts = urlsplit(url)
        if parts.netloc not in ("", "localhost"):
            raise ImenaError(f"{url} names another host; a local folder is written file:///folder")
        url = unquote(parts.path)
    elif "://" in url or not url:
        raise ImenaError("url must be a folder or a file on this machine")
    return base / Path(url).expanduser()


def list_files(root: Path) -> dict[str, Path]:
    """By their paths within the folder. A folder that cannot be listed whole raises."""
    if root.is_file():
        return {_label(root.name): root}
    if not root.is_dir():
        raise ImenaError(f"{root} does not exist")

    def fail(error: OSError) -> None:
        raise ImenaError(f"{error.filename}: {error.strerror}") from error

    found: list[Path] = []
    for folder, folders, names in os.walk(root, onerror=fail):
        if "imena.toml" in names:  # a home: its outputs must not come back as a library's records
            names.clear()
            folders[:] = set(folders) - {"out", "work", "postgres", "airflow"}
        folders[:] = [name for name in folders if not _NOT_RECORDS.search(name)]
        found += [Path(folder, name) for name in names if not _NOT_RECORDS.search(name)]
    return {_label(str(path.relative_to(root))): path for path in sorted(found)}


def _label(name: str) -> str:
    return os.fsencode(name).decode(errors="backslashreplace")


def _breaks_off(path: Path) -> bool:
    """An XML collection cut between two records has nothing in it to reject."""
    with path.open("rb") as file:
        start = file.read(_GLIMPSE)
        file.seek(max(0, path.stat().st_size - _GLIMPSE))
        return bool(_COLLECTION.search(start)) and b"collection" not in file.read().rpartition(b"record>")[2]


def check(root: Path, source: Source) -> Iterator[str]:
    files = list_files(root)
    yield f"{root}: {len(files):,} file{'' if len(files) == 1 else 's'} to read."
    problems = []
    for label, path in files.items():
        try:
            first = next(iter(read_file(path, encoding=source.encoding)), None)
        except (ImenaError, OSError) as error:
            problems.append(str(error))
            continue
        if first is not None and not isinstance(first, Withdrawn):
            yield f"{label}: the first record {describe(first)}."
    if problems:
        raise ImenaError("\n".join(problems))


class FolderHarvest:
    def __init__(self, store: Store, name: str, source: Source, ingest: Ingest) -> None:
        self._store = store
        self._name = name
        self._source = source
        self._ingest = ingest
        self._root = location(source.url, store.home.path)

    def run(self, *, full: bool, withdraw: bool, accept: bool) -> Tally:
        files = list_files(self._root)
        with self._store.transaction() as db:
            known = {} if full else harvests.dropped_files(db, self._name)
        tally, problems = Tally(), []
        # Where records have no 005 to tell which is newer, the file dropped last wins.
        for label, path in sorted(files.items(), key=lambda file: file[1].lstat().st_mtime_ns):
            try:
                tally += self._read(label, path, known.get(label))
            except ImenaError as error:
                problems.append(str(error))
            except OSError as error:
                problems.append(f"{path}: {error.strerror}")
        if problems:
            advice = "The other files are stored. Nothing is withdrawn until these are mended or removed:"
            raise ImenaError("\n  ".join([f"not every file could be read. {advice}", *problems]))
        if not files:
            log.warning("%s: there are no files in %s", self._name, self._root)
        if withdraw:
            with self._store.transaction() as db:
                tally.withdrawn += self._withdraw(db, set(files), accept)
        return tally

    def _read(self, label: str, path: Path, known: DroppedFile | None) -> Tally:
        status, encoding = path.stat(), self._source.encoding
        stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {encoding}"
        if known and known.stamp == stamp:
            return Tally()
        if not path.is_file():
            raise ImenaError(f"{path} is not an ordinary file")
        with path.open("rb") as file:
            digest = f"{hashlib.file_digest(file, 'sha256').hexdigest()} {encoding}"
        with self._store.transaction() as db:
            if known and known.digest == digest:
                harvests.restamp_file(db, self._name, label, stamp)
                return Tally()
            held: set[Identity] = set()
            tally = self._ingest(db, self._name, path, encoding, held)
            if path.stat().st_mtime_ns != status.st_mtime_ns:
                raise ImenaError(f"{path} is still being written")
            damaged = _breaks_off(path) or harvests.hides_records(db, self._name, path.name, tally.read)
            harvests.put_file(db, self._name, label, DroppedFile(stamp, digest, damaged, False), held)
        return tally

    def _withdraw(self, db: Db, present: set[str], accept: bool) -> int:
        known = harvests.dropped_files(db, self._name)
        removed = known.keys() - present
        fresh = {label: file for label, file in known.items() if not file.compared and label in present}
        if not (removed or fresh):
            return 0
        harvests.forget_files(db, self._name, removed)
        names = {Path(label).name for label in removed} - {Path(label).name for label in present}
        harvests.outdate_rejections(db, self._name, names)
        damaged = [label for label, file in fresh.items() if file.damaged and not accept]
        checkpoint = Checkpoint.load(db, self._name)
        limit = None if accept else self._source.max_loss
        count = 0
        for bibliographic in (False, True):
            lost = harvests.ids_in_no_file(db, self._name, bibliographic)
            if lost and damaged:
                self._keep(db, lost, bibliographic, damaged)
            else:
                count += withdraw_within_limit(db, self._name, lost, bibliographic, checkpoint, limit)
        harvests.mark_compared(db, self._name)
        checkpoint.store(db, self._name)
        return count

    def _keep(self, db: Db, lost: list[str], bibliographic: bool, damaged: list[str]) -> None:
        for label in damaged:
            harvests.credit_to_file(db, self._name, label, bibliographic, lost)
        log.warning(
            "%s: %s missing records are kept, since they may be in the unreadable part of %s. "
            "To withdraw them, mend the file or run `imena harvest %s --full --accept-losses`.",
            *(self._name, f"{len(lost):,}", ", ".join(damaged), self._name),
        )
