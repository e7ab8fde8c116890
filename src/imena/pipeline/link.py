"""Link: score the changed records against all, and keep the links and their components."""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec

from imena.home import Home
from imena.link import engine, frequencies
from imena.link.components import connect
from imena.link.engine import Job
from imena.link.features import FEATURES_VERSION
from imena.link.model import load_model
from imena.marc.received import digest
from imena.pipeline.forms import current_forms, write_keys
from imena.progress import progress
from imena.store import links, models, pending, prepared, state
from imena.store.bulk import analyse
from imena.store.connection import Db

Scorer = Callable[[Job], None]


def link_records(db: Db, home: Home, score: Scorer | None) -> int:
    """Returns how many records were scored, or had their links removed."""
    settings = home.settings
    model = load_model(models.adopted_model(db))
    changed = pending.take(db, "link")
    rules = msgspec.to_builtins(msgspec.structs.replace(settings.link, engine="duckdb", memory_mb=0))
    is_outdated = state.changed(
        db, "linked_with", [FEATURES_VERSION, model.digest, rules]
    ) or not links.has_frequencies(db)
    if not changed and not is_outdated:
        return 0
    total = prepared.count(db)
    drift = (state.get(db, "changed_since_frequencies") or 0) + len(changed)
    is_full = (
        is_outdated
        or total < settings.nightly.refresh_below
        or drift > settings.nightly.refresh_after * total
    )
    state.put(db, "changed_since_frequencies", 0 if is_full else drift)
    with progress("Linked" if is_full else "Linked the changes", "pairs") as done, _job_folder(home) as work:
        job = Job(
            forms=_forms(db, home, None if is_full else changed, work),
            frequencies=work / "frequencies.parquet",
            changed=None if is_full else work / "changed.parquet",
            model=model,
            settings=settings.link,
            links=work / "links.parquet",
            work=work,
        )
        _write_inputs(db, job, changed)
        (score or _scorer(home))(job)
        done.count = _keep_all(db, job) if is_full else _keep_changes(db, job, changed)
    pending.add(db, "cluster", changed)
    pending.add(db, "merge", changed)
    return total if is_full else len(changed)


def _scorer(home: Home) -> Scorer:
    if home.settings.link.engine == "duckdb":
        return engine.score
    from imena.link import spark

    return lambda job: spark.score(job, home.settings.spark)


@contextmanager
def _job_folder(home: Home) -> Iterator[Path]:
    shared = home.settings.spark.shared_folder if home.settings.link.engine == "spark" else ""
    parent = Path(shared) if shared else home.work
    parent.mkdir(parents=True, exist_ok=True)
    prefix = f"link-{digest(bytes(home.path)).hex()[:8]}-" if shared else "link-"  # other homes may share it
    for abandoned in parent.glob(f"{prefix}*"):  # by a killed run; the run lock says that none is live
        shutil.rmtree(abandoned, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=prefix, dir=parent, ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def _forms(db: Db, home: Home, changed: list[int] | None, work: Path) -> Path:
    kept, own = current_forms(db, home.work / "forms", changed, work), work / "forms.parquet"
    try:
        own.hardlink_to(kept)
    except OSError:  # a cluster's shared folder lies on another disk
        shutil.copyfile(kept, own)
    return own


def _write_inputs(db: Db, job: Job, changed: list[int]) -> None:
    if job.changed:
        write_keys(changed, job.changed)
        job.frequencies.write_bytes(links.frequencies(db) or b"")
    else:
        frequencies.count(job.forms, job.frequencies, job.settings)
        links.replace_frequencies(db, job.frequencies.read_bytes())


def _keep_all(db: Db, job: Job) -> int:
    links.clear(db)
    count = links.add(db, _rows(job.links, "a", "b", "weight", "evidence"))
    from_cluster = job.work / "components"
    components = (
        _rows(from_cluster, "key", "component")
        if from_cluster.exists()
        else connect(_rows(job.links, "a", "b")).items()
    )
    links.replace_components(db, [], components)
    pending.add(db, "cluster", prepared.keys(db))
    analyse(db, "link", "component")
    return count


def _keep_changes(db: Db, job: Job, changed: list[int]) -> int:
    links.forget(db, changed)
    count = links.add(db, _rows(job.links, "a", "b", "weight", "evidence"))
    # Only the components that lost or gained a link can have changed.
    touched = {*changed, *(key for pair in _rows(job.links, "a", "b") for key in pair)}
    before = dict(links.components_of(db, touched))
    touched.update(before)
    after = connect(links.pairs_within(db, touched))
    moved = [key for key in touched if before.get(key) != after.get(key)]
    links.replace_components(db, moved, ((key, after[key]) for key in moved if key in after))
    pending.add(db, "cluster", touched)
    return count


def _rows(parquet: Path, *columns: str) -> Iterator[Any]:
    """Stream a Parquet file, or a folder of them as Spark writes it."""
    import pyarrow.parquet

    for part in sorted(parquet.glob("*.parquet")) if parquet.is_dir() else [parquet]:
        for batch in pyarrow.parquet.ParquetFile(part).iter_batches(columns=list(columns)):
            yield from zip(*(batch[column].to_pylist() for column in columns), strict=True)
