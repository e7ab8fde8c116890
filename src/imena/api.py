"""The public Python API. Everything else in the package may change between releases."""

import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from imena.errors import ImenaError
from imena.home import Home
from imena.store.embedded import EmbeddedServer

__all__ = ["ImenaError", "Summary", "consolidate"]


@dataclass(frozen=True, kw_only=True)
class Summary:
    """In the files given, read = person_records + other + deleted + rejected."""

    read: int
    person_records: int
    other: int  # bodies, families, works and bibliographic records
    bibliographic: int  # of the other
    deleted: int
    rejected: int
    records: int  # person records in the whole authority file
    persons: int
    doubtful: int


def consolidate(
    files: Iterable[Path | str],
    out: Path | str,
    *,
    home: Path | str | None = None,
    engine: str | None = None,
    encoding: str = "",
    language: str = "",
    force: bool = False,
) -> Summary:
    """Do what `imena consolidate` does. Raises ImenaError with a message for the user."""
    paths = [Path(file) for file in files]
    for path in paths:
        if not path.exists():
            raise ImenaError(f"{path}: there is no such file")
    Path(out).mkdir(parents=True, exist_ok=True)

    with ExitStack() as stack:
        place = Home(
            home or stack.enter_context(tempfile.TemporaryDirectory(prefix="imena-")), temporary=not home
        )
        place.create()
        place.use_engine(engine)
        is_new = not place.database_url and not place.database.exists()
        if not place.database_url:  # the server is set up while the rest of Imena loads
            stack.enter_context(EmbeddedServer(place.database, durable=not place.temporary).starting())

        from imena.pipeline import stages
        from imena.pipeline.export import export, known_language
        from imena.pipeline.ingest import ingest_sources
        from imena.store.connection import open_store
        from imena.store.records import Tally

        language = known_language(language)
        if is_new:  # which takes long enough to load what the later stages need, too
            for module in ("splink", "pyarrow.parquet", "alembic.command"):
                import_module(module)
        store = stack.enter_context(open_store(place))
        with store.lock(stages.RUN_LOCK):
            tally = sum(ingest_sources(store, paths, encoding).values(), Tally())
            counts = stages.consolidate(store, force=force)
            export(store, Path(out), language=language)
    return Summary(
        read=tally.read,
        person_records=tally.persons,
        other=tally.other + tally.bibliographic,
        bibliographic=tally.bibliographic,
        deleted=tally.deleted,
        rejected=tally.rejected,
        records=counts["records"],
        persons=counts["persons"],
        doubtful=counts["doubtful"],
    )
