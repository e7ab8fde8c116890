"""Harvest a server: store each page with the place to resume from, and withdraw only at the end."""

import logging
from datetime import datetime, timedelta

import msgspec

from imena.errors import ImenaError
from imena.harvest.losses import Checkpoint, LossError, withdraw_within_limit
from imena.harvest.protocol import Entry, Harvester, Run
from imena.harvest.window import Window
from imena.marc.received import Fault, Received, Rejected
from imena.progress import Progress
from imena.settings.source import Source
from imena.store import harvests, records
from imena.store.connection import Db, Store
from imena.store.harvests import Remote
from imena.store.records import Identity, Tally

log = logging.getLogger("imena")

_NAMELESS = "the server's list"  # the origin of a rejected record that came without an id


class RemoteHarvest:
    """One harvest of one source. With an open window it is the nightly one, which owns the checkpoint."""

    def __init__(
        self, store: Store, name: str, source: Source, harvester: Harvester, window: Window, accept: bool
    ) -> None:
        self._store = store
        self._name = name
        self._source = source
        self._harvester = harvester
        self._window = window
        self._accept = accept
        self._label = "nightly" if window.is_open else str(window)
        asked = source.url, source.set, source.metadata_prefix, source.records, source.query
        self._scope = " ".join((type(harvester).__name__, *asked))
        with store.transaction() as db:
            self._checkpoint = Checkpoint.load(db, name)
        if self._checkpoint.scope != self._scope:
            self._checkpoint = Checkpoint(self._scope, held=self._checkpoint.held)

    def run(self, full: bool) -> Tally:
        run = self._begin(full)
        tally, progress = Tally(), Progress(self._name)
        for entries in self._harvester.pages(run, self._held):
            if not self._harvester.asks_by_date:
                entries = [entry for entry in entries if self._window.holds(_version(entry))]
            if any(not entry.remote_id for entry in entries):
                run.doubt = "the server failed to send some records, and did not say which"
            with self._store.transaction() as db:
                tally += _store_page(db, self._name, entries, trust_server=run.window.is_open)
                harvests.put_run(db, self._name, self._label, msgspec.to_builtins(run))
            progress.advance(len(entries))
        tally.withdrawn += self._finish(run)
        return tally

    def _begin(self, full: bool) -> Run:
        with self._store.transaction() as db:
            saved, now = harvests.unfinished_run(db, self._name, self._label), harvests.now(db)
        unfinished = msgspec.convert(saved, Run) if saved else None
        if unfinished and unfinished.scope == self._scope and (unfinished.window.is_open or not full):
            if unfinished.place:
                log.info(
                    "%s: going on with the harvest begun at %s", self._name, f"{unfinished.began:%F %R} UTC"
                )
                return unfinished
            full = unfinished.window.is_open  # asked afresh, but as widely as before
        window = self._window
        if window.is_open and not full and self._harvester.asks_by_date and self._checkpoint.since:
            window = Window(self._checkpoint.since - timedelta(hours=self._source.overlap_hours))
        last = self._checkpoint
        owed = list(last.owed) if window != self._window else []  # only a list of changes skips them
        return Run(self._scope, window, now, last.metadata_prefix, owed, last.highest_id)

    def _held(self) -> list[str]:
        with self._store.transaction() as db:
            return harvests.live_remote_ids(db, self._name)

    def _finish(self, run: Run) -> int:
        trusted = self._accept or not run.doubt
        if not trusted:
            self._report_doubt(run)
        listed_since, missed = None, 0
        if trusted and run.window.is_open:
            listed_since = run.began
        elif trusted and self._listing_is_due(run):
            listed_since, missed = self._compare_ids(run)
        try:
            with self._store.transaction() as db:
                withdrawn = self._withdraw(db, listed_since)
                if trusted and self._window.is_open:
                    # Records that the list of changes left out come with a full harvest.
                    self._checkpoint.since = None if missed else run.server_time or run.began
                    self._checkpoint.listed_at = listed_since or self._checkpoint.listed_at
                    self._checkpoint.metadata_prefix = run.metadata_prefix
                    self._checkpoint.owed = run.owed
                    self._checkpoint.highest_id = run.highest_id
                    if listed_since:  # it may have changed the server's ids, and no record
                        self._checkpoint.revision = None
                    self._checkpoint.store(db, self._name)
                harvests.end_run(db, self._name, self._label)
        except LossError:
            self._forget_place(run)
            raise
        return withdrawn

    def _report_doubt(self, run: Run) -> None:
        message = (
            f"{run.doubt}. What came is stored, but nothing is withdrawn for being absent and the checkpoint "
            f"stays. If the list is in fact whole, run `imena harvest {self._name} --accept-losses`."
        )
        if run.broke_off:
            self._forget_place(run)
            raise ImenaError(message)
        log.warning("%s: %s", self._name, message)

    def _forget_place(self, run: Run) -> None:
        """The next harvest is to ask the server again, not to act on this one's evidence."""
        run.place = ""
        with self._store.transaction() as db:
            harvests.put_run(db, self._name, self._label, msgspec.to_builtins(run))

    def _listing_is_due(self, run: Run) -> bool:
        if not self._window.is_open:
            return False
        days = self._source.listing_days
        days = self._harvester.listing_days() if days is None else days
        last = self._checkpoint.listed_at
        if days is not None and (last is None or run.began - last >= timedelta(days=days)):
            return True
        with self._store.transaction() as db:
            extents = self._checkpoint.current_extents(db, self._name)
        return self._harvester.differs_from(extents)

    def _compare_ids(self, run: Run) -> tuple[datetime | None, int]:
        """When a complete listing began, if there was one, and how many withdrawn records it shows."""
        listing, missed = msgspec.structs.replace(run), 0
        with self._store.transaction() as db:
            began = harvests.now(db)
        for remote_ids in self._harvester.live_ids(listing):
            with self._store.transaction() as db:
                known = harvests.remotes(db, self._name, remote_ids).values()
                harvests.put_remotes(db, self._name, [remote._replace(gone=False) for remote in known])
            missed += sum(remote.gone for remote in known)
        if missed:
            log.warning("%s: %s deleted records are back; the next harvest is a full one", self._name, missed)
        if listing.doubt and not self._accept:
            log.warning("%s: %s, so nothing is withdrawn for being absent", self._name, listing.doubt)
            return None, missed
        return began, missed

    def _withdraw(self, db: Db, listed_since: datetime | None) -> int:
        limit = None if self._accept else self._source.max_loss
        count = 0
        for bibliographic in self._harvester.covers:
            lost = harvests.lost_ids(db, self._name, bibliographic, listed_since)
            count += withdraw_within_limit(db, self._name, lost, bibliographic, self._checkpoint, limit)
            if listed_since:
                unlisted = harvests.mark_unlisted(db, self._name, bibliographic, listed_since)
                harvests.outdate_rejections(db, self._name, [*unlisted, _NAMELESS])
        return count


def _version(entry: Entry) -> str:
    return entry.item.version if isinstance(entry.item, Received) else ""


def _store_page(db: Db, name: str, entries: list[Entry], trust_server: bool) -> Tally:
    """With `trust_server`, as in a full harvest, an earlier datestamp is no reason to pass a record over."""
    known = harvests.remotes(db, name, [entry.remote_id for entry in entries])
    _keep_twins_apart(db, name, entries, known)
    tally = Tally()
    readable: list[Received] = []
    broken: list[tuple[str, Rejected]] = []
    sighted: dict[str, Remote] = {}
    for remote_id, item, datestamp in entries:
        remote = sighted.get(remote_id) or known.get(remote_id) or Remote(remote_id, None, None, "", False)
        if not trust_server and datestamp and datestamp < remote.datestamp:
            tally += _passed_over(item)
            continue
        if isinstance(item, Received):
            if remote.record_id and (remote.record_id, remote.bibliographic) != _identity(item):
                former = f"{remote_id} (formerly {remote.record_id})"  # renumbered: the old id has gone
                sighted[former] = remote._replace(remote_id=former, gone=True)
            item.version = item.version or datestamp
            readable.append(item)
            remote = remote._replace(record_id=item.record_id, bibliographic=item.kind == "bibliographic")
        elif item is None:
            tally += Tally(read=1, deleted=1)
        else:
            broken.append((remote_id or _NAMELESS, item))  # its last readable version stays
        if remote_id:
            sighted[remote_id] = remote._replace(datestamp=datestamp, gone=item is None)
    harvests.put_remotes(db, name, sighted.values())
    harvests.outdate_rejections(db, name, sighted)
    tally += records.save(db, name, readable, origin="")
    for origin, rejected in broken:
        tally += records.save(db, name, [rejected], origin=origin)
    return tally


def _keep_twins_apart(db: Db, name: str, entries: list[Entry], known: dict[str, Remote]) -> None:
    """Two live records with one 001 must not overwrite each other, so the later one gets a made id."""
    readable = [(entry.remote_id, entry.item) for entry in entries if isinstance(entry.item, Received)]
    holders = harvests.holders(db, name, [item.record_id for _, item in readable])
    deleted = {entry.remote_id for entry in entries if entry.item is None}
    for remote_id, item in readable:
        series, own_part = _split(remote_id)
        made_id = f"{item.record_id}~{own_part}"
        had_id = known[remote_id].record_id if remote_id in known else None
        # When a server renames its whole series of identifiers, the records are still the same ones.
        rivals = {each for each in holders.get(_identity(item), ()) if _split(each)[0] == series}
        if had_id == made_id or rivals - deleted - {remote_id}:
            item.faults += (Fault("repeated-id", "001", item.record_id),)
            item.record_id = made_id
        holders.setdefault(_identity(item), []).append(remote_id)


def _split(remote_id: str) -> tuple[str, str]:
    series, _, own_part = remote_id.replace("/", ":").rpartition(":")
    return series, own_part


def _identity(item: Received) -> Identity:
    return item.record_id, item.kind == "bibliographic"


def _passed_over(item: Received | Rejected | None) -> Tally:
    if isinstance(item, Rejected):
        return Tally(read=1, rejected=1)
    kind = "deleted" if item is None or item.deleted else {"person": "persons"}.get(item.kind, item.kind)
    return Tally(read=1, older=1, **{kind: 1})
