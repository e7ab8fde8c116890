"""The steps of the pipeline that use bibliographic records.

Without such records each step ends after one small query, and imports nothing more.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from imena.catalogue.evidence import Evidence
from imena.settings import Settings
from imena.store import pending, state, works
from imena.store.connection import Db, Store

if TYPE_CHECKING:
    from imena.catalogue.bibliography import HeldWork

FILES = ("name-ties.csv", "union-catalogue.xml", "union-catalogue.mrc", "union-concordance.csv")


def read_works(db: Db, settings: Settings) -> None:
    """Queues for preparing every person record whose works have changed."""
    if works.exist(db) or pending.exists(db, "catalogue"):
        from imena.pipeline.works import update

        update(db, settings.catalogue)


def gather(db: Db, keys: Sequence[int]) -> dict[int, Evidence]:
    if not works.exist(db):
        return {}
    from imena.pipeline.works import evidence_for

    return evidence_for(db, keys)


def works_of(db: Db, keys: Sequence[int]) -> list["HeldWork"]:
    """`keys` are those of one person's source records."""
    if not works.exist(db):
        return []
    from imena.pipeline.works import bibliography_of

    return bibliography_of(db, keys)


def unite_editions(store: Store) -> None:
    with store.lock("editions"), store.transaction() as db:
        if _has_had_works(db):
            from imena.pipeline.editions import unite

            unite(db, store.home)


def _has_had_works(db: Db) -> bool:
    """The union catalogue is kept current though its last work be withdrawn."""
    return bool(state.get(db, "works_read_with"))


def write_union_catalogue(db: Db, folder: Path, settings: Settings) -> None:
    if _has_had_works(db):
        from imena.pipeline import editions

        editions.write_union_catalogue(db, folder, settings)


def write_relinked(db: Db, folder: Path, settings: Settings, sources: Sequence[str], headings: bool) -> None:
    """With no `sources`, for every source that has bibliographic records."""
    from imena.pipeline import editions

    editions.write_relinked(db, folder, settings, sources, headings)


def counts(db: Db) -> dict[str, int]:
    return works.counts(db) if works.exist(db) else {}
