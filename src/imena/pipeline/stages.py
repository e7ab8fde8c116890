"""From harvested records to a published file. Each stage does only what is pending, whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from imena.pipeline import catalogue, search
from imena.pipeline.check import check_draft, draft_figures
from imena.pipeline.cluster import cluster_records
from imena.pipeline.export import export
from imena.pipeline.link import Scorer, link_records
from imena.pipeline.merge import merge_persons, queue_outdated
from imena.pipeline.prepare import prepare_records
from imena.progress import log
from imena.store import authorities, doubts, links, state
from imena.store.connection import Db, Store

Counts = dict[str, int]

RUN_LOCK = "run"


@contextmanager
def _stage(store: Store) -> Iterator[Db]:
    with store.lock(RUN_LOCK), store.transaction() as db:
        yield db


def _noted(db: Db, what: str, count: int) -> Counts:
    if count:
        state.put(db, state.UNPUBLISHED, True)
    return {what: count}


def prepare(store: Store) -> Counts:
    for fault in store.home.broken_sources.values():
        log.warning("Warning: %s", fault)
    with _stage(store) as db:
        return {"records": prepare_records(db, store.home.settings)}


def link(store: Store, score: Scorer | None = None) -> Counts:
    """`score` takes the place of the configured engine; Airflow passes one that submits to Spark."""
    with _stage(store) as db:
        return _noted(db, "records", link_records(db, store.home, score))


def forget_frequencies(store: Store) -> None:
    """Have the next link stage count names afresh and score every record."""
    with _stage(store) as db:
        links.forget_frequencies(db)


def cluster(store: Store) -> Counts:
    with _stage(store) as db:
        return _noted(db, "records", cluster_records(db, store.home.settings))


def merge(store: Store) -> Counts:
    with _stage(store) as db:
        queue_outdated(db, store.home.settings)
        return _noted(db, "persons", merge_persons(db, store.home.settings))


def check(store: Store, force: bool = False) -> Counts:
    """Raises RefusedError when the draft differs too much from the published file."""
    with _stage(store) as db:
        figures = draft_figures(db)
        if not force:
            check_draft(db, figures, store.home.settings.publish)
        return {name: figures[name] for name in ("persons", "records", "largest_cluster", "doubtful")}


def publish(store: Store, force: bool = False) -> Counts:
    """Make the draft the published edition, and write its files into the home."""
    with store.lock(RUN_LOCK):
        counts = _publish_draft(store, force)
        export(store, store.home.output)
    return counts


def consolidate(
    store: Store, *, out: Path | None = None, force: bool = False, score: Scorer | None = None
) -> Counts:
    """Every stage in turn. Files are written only when `out` is given."""
    with store.lock(RUN_LOCK):
        prepare(store)
        link(store, score)
        counts = _publish_draft(store, force)
        if out:
            export(store, out)
    return counts


def _publish_draft(store: Store, force: bool) -> Counts:
    # Also takes in the decisions made while the run was under way.
    cluster(store)
    merge(store)
    with _stage(store) as db:
        changed = 0
        if state.get(db, state.UNPUBLISHED) or authorities.latest(db) is None:
            figures = draft_figures(db)
            if not force:
                check_draft(db, figures, store.home.settings.publish)
            changed = authorities.publish(db, "run", figures)
            state.put(db, state.UNPUBLISHED, False)
        edition = authorities.latest(db)
        assert edition
    log.info("Published: %s new or changed records", f"{changed:,}")
    catalogue.unite_editions(store)
    if not store.home.temporary:
        search.refresh_index(store)
    return {"changed": changed} | {name: edition.figures[name] for name in ("persons", "records", "doubtful")}


def apply_decisions(store: Store) -> bool:
    """Publish what librarians' decisions change. Raises BusyError while a run holds the lock."""
    settings = store.home.settings
    with store.lock("decision"), store.lock(RUN_LOCK, wait=False):
        with store.transaction() as db:
            edition = authorities.latest(db)
            # A run's draft must pass its check first; the decisions go out with it.
            if edition is None or state.get(db, state.UNPUBLISHED):
                return False
            if cluster_records(db, settings) + merge_persons(db, settings):
                persons = edition.figures["persons"] + authorities.persons_gained(db)
                authorities.publish(
                    db, "decision", edition.figures | {"persons": persons, "doubtful": doubts.count(db)}
                )
        search.refresh_index(store)
    return True
