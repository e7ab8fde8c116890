"""Fetch what is new at the partner libraries."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from imena.errors import ImenaError
from imena.harvest import folder
from imena.harvest.connect import client_for, configured, harvester_for
from imena.harvest.credentials import Credentials
from imena.harvest.http import HttpError
from imena.harvest.losses import LossError
from imena.harvest.remote import RemoteHarvest
from imena.harvest.window import Window
from imena.home import Home
from imena.pipeline.ingest import ingest_file
from imena.store import harvests
from imena.store.connection import Store
from imena.store.records import Tally

__all__ = ["LossError", "check_source", "harvest", "harvest_all", "summary"]

log = logging.getLogger("imena")

_ADVICE: dict[int | None, str] = {
    None: "Check the address, and that this machine may reach it.",
    **dict.fromkeys((200, 400, 404, 405, 410), "Check the address and the kind."),
    **dict.fromkeys((401, 403), "Set user and secret_env, or ask the library to admit this machine."),
}


def harvest(
    store: Store,
    name: str,
    *,
    since: datetime | None = None,
    until: datetime | None = None,
    full: bool = False,
    credentials: Credentials | None = None,
    accept_losses: bool = False,
) -> Tally:
    """Fetch a library's changes since its checkpoint, a window (both ends inclusive), or everything.

    A window leaves the checkpoint and the library's freshness alone, and withdraws nothing for being absent.
    Raises BusyError while another harvest of the source is running, and LossError at its loss limit.
    """
    home, window = store.home, Window.between(since, until)
    if name not in home.broken_sources:
        configured(home, name)  # a mistyped name must leave no trace in the store
    with store.lock(f"{name} harvest", wait=False), _recording(store, name, nightly=window.is_open):
        source = configured(home, name)
        if source.kind == "files":
            drop = folder.FolderHarvest(store, name, source, ingest_file)
            tally = drop.run(full=full, withdraw=window.is_open, accept=accept_losses)
        else:
            with client_for(source, home.settings.contact) as client:
                harvester = harvester_for(source, client, credentials)
                tally = RemoteHarvest(store, name, source, harvester, window, accept_losses).run(full)
    log.info("%s: %s", name, summary(tally))
    return tally


def harvest_all(
    store: Store,
    *,
    since: datetime | None = None,
    until: datetime | None = None,
    full: bool = False,
) -> dict[str, Tally | ImenaError]:
    """Harvest every source. A failure is logged and returned, and holds up no other library."""
    results: dict[str, Tally | ImenaError] = {}
    for name in [*store.home.settings.sources, *store.home.broken_sources]:
        try:
            results[name] = harvest(store, name, since=since, until=until, full=full)
        except ImenaError as error:
            log.error("%s failed: %s", name, error)
            results[name] = error
        except Exception as error:
            log.exception("%s failed because of a fault in Imena", name)
            results[name] = ImenaError(repr(error))
    return results


def check_source(home: Home, name: str, credentials: Credentials | None = None) -> Iterator[str]:
    """Try a source without storing anything: yield what works, and raise what does not."""
    source = configured(home, name)
    if source.kind == "files":
        yield from folder.check(folder.location(source.url, home.path), source)
        return
    with client_for(source, home.settings.contact) as client:
        try:
            yield from harvester_for(source, client, credentials).check()
        except HttpError as error:
            advice = _ADVICE.get(error.status, "The fault is the server's: try later, or tell the library.")
            raise ImenaError(f"{error.brief}. {advice}") from error


def summary(tally: Tally) -> str:
    effects = f"{tally.added:,} new, {tally.changed:,} changed, {tally.withdrawn:,} withdrawn"
    return f"{tally}; {effects}" + (f", {tally.older:,} older than those held" if tally.older else "")


@contextmanager
def _recording(store: Store, name: str, nightly: bool) -> Iterator[None]:
    """A window says nothing of how fresh the library is, so only its attempt is noted."""
    with store.transaction() as db:
        harvests.note_attempt(db, name)
    try:
        yield
    except BaseException as error:
        message = str(error) if isinstance(error, ImenaError) else f"stopped by {type(error).__name__}"
        if nightly:
            with suppress(ImenaError), store.transaction() as db:  # the store itself may be what failed
                harvests.note_failure(db, name, message)
        raise
    if nightly:
        with store.transaction() as db:
            harvests.note_success(db, name)
