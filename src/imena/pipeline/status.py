"""What a home holds, and how fresh it is."""

from datetime import UTC, datetime, timedelta
from typing import Any

from imena.home import Home
from imena.pipeline import catalogue, enrich
from imena.store import authorities, figures, pending, state
from imena.store.connection import Db, Store
from imena.store.figures import SourceState

_KINDS = ("persons", "other", "bibliographic", "deleted", "rejected")
_NEVER = SourceState(0, None, None, None)


def status(store: Store) -> dict[str, Any]:
    with store.snapshot() as db:
        return read_status(db, store.home)


def read_status(db: Db, home: Home) -> dict[str, Any]:
    """Ready for JSON. `persons`, `records` and `doubtful` describe the published file."""
    edition = authorities.latest(db)
    published = edition.figures if edition else {}
    states, counts = figures.source_states(db), figures.source_counts(db)
    names = sorted({*home.settings.sources, *home.broken_sources, *states})
    return {
        **{name: published.get(name, 0) for name in ("persons", "records", "doubtful", "largest_cluster")},
        "edition": edition.number if edition else None,
        "published_at": _moment(edition and edition.published_at),
        "unpublished": bool(state.get(db, state.UNPUBLISHED))
        or pending.exists(db, "catalogue", "prepare", "link"),
        "sources": {
            name: _source(home, name, states.get(name, _NEVER), counts.get(name, {})) for name in names
        },
        "enrichment": enrich.coverage(db, home.settings),
        "catalogue": catalogue.counts(db),
    }


def _source(home: Home, name: str, harvest: SourceState, counts: dict[str, int]) -> dict[str, Any]:
    kinds = {kind: counts.get(kind, 0) for kind in _KINDS}
    error = home.broken_sources.get(name) or harvest.last_error
    # A source that came as a file on the command line is never harvested, so it cannot be late.
    due = datetime.now(UTC) - timedelta(hours=home.settings.publish.stale_after_hours)
    late = name in home.settings.sources and (harvest.last_success is None or harvest.last_success < due)
    return {
        "read": sum(kinds.values()),
        "records": kinds["persons"] + kinds["other"] + kinds["bibliographic"],
        **kinds,
        "provisional": counts.get("provisional", 0),
        "last_attempt": _moment(harvest.last_attempt),
        "last_success": _moment(harvest.last_success),
        "last_error": error,
        "stale": bool(error) or late,
    }


def _moment(moment: Any) -> str | None:
    return moment.isoformat(timespec="seconds") if moment else None
