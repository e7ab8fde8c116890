"""A night's work in one process, for those who run without Airflow."""

from pathlib import Path

from imena.errors import ImenaError
from imena.pipeline import stages
from imena.pipeline.enrich import enrich_all
from imena.pipeline.harvest import harvest_all
from imena.store.connection import Store


def run_night(store: Store, out: Path, *, force: bool = False) -> tuple[stages.Counts, list[str]]:
    """Returns the published counts, and the libraries that could not be harvested."""
    with store.lock(stages.RUN_LOCK):
        harvests = harvest_all(store)
        counts = stages.consolidate(store, out=out, force=force)
    # Last, because consolidation never waits for outside services: the next run uses their replies.
    if store.home.settings.enrich.enabled:
        enrich_all(store)
    return counts, [name for name, outcome in harvests.items() if isinstance(outcome, ImenaError)]
