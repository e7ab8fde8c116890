"""Write improved authority records back to a library's Koha, and undo that."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Literal, NamedTuple

from imena.errors import ImenaError
from imena.harvest import koha_records
from imena.harvest.connect import client_for, configured
from imena.harvest.credentials import from_environment
from imena.harvest.http import HttpError
from imena.harvest.koha_api import KohaApi, SignInError
from imena.harvest.koha_records import document_of, exact
from imena.marc.read import parse
from imena.marc.received import Received
from imena.marc.record import Field, Record
from imena.pipeline import additions
from imena.store import authorities, harvests, pushes, records
from imena.store.connection import Store
from imena.store.pushes import Candidate, Push

Result = Literal["shown", "written", "skipped", "failed"]

_BATCH = 500


class Change(NamedTuple):
    record_id: str
    before: Record
    after: Record
    result: Result = "shown"
    reason: str = ""


class _Plan(NamedTuple):
    candidate: Candidate
    pushed: list[Field]  # Imena's part of the record as it stands
    wanted: list[Field]
    declined: list[Field]  # pushed before, and removed by a librarian

    def applied_to(self, record: Record) -> Record:
        format = self.candidate.format
        own = additions.without_additions(record, format, self.pushed)
        return additions.with_additions(own, format, self.wanted)


def push(
    store: Store, name: str, record_ids: Collection[str] = (), *, write: bool = False
) -> Iterator[Change]:
    """Each record that the published file can improve. Without `write` the library is not even asked."""
    with _writer(store, name, write) as writer:
        with store.transaction() as db:
            if authorities.latest(db) is None:
                raise ImenaError("No authority file has been published yet. Run `imena run` first.")
            for record_id in record_ids:
                records.find(db, name, record_id)
            unsettled = pushes.unsettled_persons(db)
        for plan, change in _plans(store, name, record_ids):
            if plan.candidate.person_id in unsettled:
                yield _skipped(change, "its person has changes that are not published yet; run `imena run`")
            elif not koha_records.would_save(change.before, plan.candidate.format):
                yield _skipped(change, "Koha does not save a record with this character set in 100$a/13-14")
            else:
                yield writer.improve(plan, change) if writer else change


def restore(
    store: Store, name: str, record_ids: Collection[str] = (), *, write: bool = False
) -> Iterator[Change]:
    """Put back the versions that the latest push replaced, or the latest one of each record named."""
    with _writer(store, name, write) as writer:
        with store.transaction() as db:
            saved = pushes.restorable(db, name, record_ids)
        if unknown := set(record_ids) - {each.record_id for each in saved}:
            raise ImenaError(f"No push to {name} is left to restore for {', '.join(sorted(unknown))}.")
        for each in saved:
            change = Change(each.record_id, exact(each.new), exact(each.old))
            yield writer.put_back(each, change) if writer else change


def _plans(store: Store, name: str, record_ids: Collection[str]) -> Iterator[tuple[_Plan, Change]]:
    settings, last = store.home.settings, 0
    while True:
        with store.transaction() as db:
            candidates = pushes.candidates(db, name, record_ids, last, _BATCH)
            keys = [candidate.key for candidate in candidates]
            standing, unconfirmed = pushes.standing_fields(db, keys), pushes.unconfirmed_fields(db, keys)
        if not candidates:
            return
        last = keys[-1]
        for candidate in candidates:
            key, format = candidate.key, candidate.format
            held = parse(candidate.raw, candidate.syntax, candidate.encoding)
            pushed = standing.get(key, []) + unconfirmed.get(key, [])
            own = additions.without_additions(held, format, pushed)
            declined = additions.removed_by_hand(held, format, standing.get(key, []))
            merged = exact(candidate.merged.encode())
            wanted = additions.propose(own, format, merged, settings.source(name).language)
            if wanted := additions.absent(wanted, declined):
                # Koha gives a record its own 001, so the person's id travels in a 035.
                person_id = Field("035", "  ", [("a", f"({settings.publish.agency}){candidate.person_id}")])
                wanted += additions.absent([person_id], [*own.fields, *declined])
            plan = _Plan(candidate, pushed, wanted, declined)
            improved = plan.applied_to(held)
            if additions.absent(improved.fields, held.fields) or additions.absent(
                held.fields, improved.fields
            ):
                yield plan, Change(candidate.record_id, held, improved)


def _skipped(change: Change, reason: str) -> Change:
    return change._replace(result="skipped", reason=reason)


def _content(record: Record) -> list[Field]:
    """Without what Koha sets at every save."""
    return [field for field in record.fields if field.tag not in ("001", "005")]


class _Writer:
    def __init__(self, store: Store, name: str, api: KohaApi, began_at: datetime) -> None:
        self._store = store
        self._name = name
        self._api = api
        self._began_at = began_at

    def improve(self, plan: _Plan, change: Change) -> Change:
        candidate = plan.candidate
        current = koha_records.fetch(self._api, candidate.path) if candidate.path else None
        if current is None or candidate.path is None:
            return _skipped(change, "Koha does not have it any more")
        if not isinstance(current.item, Received) or current.item.record.fields != change.before.fields:
            return _skipped(change, "it has changed since the harvest")
        document = document_of(plan.applied_to(exact(current.document)))
        # Stored first: however the request ends, there is a way back and the additions are known as ours.
        with self._store.transaction() as db:
            ours = plan.wanted + plan.declined
            push_id = pushes.begin(db, candidate.key, self._began_at, current.document, document, ours)
        try:
            koha_records.replace(self._api, candidate.path, document, candidate.format)
        except (HttpError, SignInError) as error:
            if isinstance(error, SignInError) or (error.status or 500) < 500:
                with self._store.transaction() as db:
                    pushes.cancel(db, push_id)
            return _failed(change, error)
        saved = self._read_back(candidate.path, change.record_id)
        with self._store.transaction() as db:
            pushes.confirm(db, push_id, saved or document)
        return change._replace(result="written")

    def put_back(self, saved: Push, change: Change) -> Change:
        current = koha_records.fetch(self._api, saved.path) if saved.path else None
        if current is None or saved.path is None:
            return _skipped(change, "Koha does not have it any more")
        content = _content(exact(current.document)) if isinstance(current.item, Received) else None
        if content != _content(change.after):
            if not isinstance(current.item, Received) or content != _content(change.before):
                return _skipped(change, "it has changed since the push, and that work would be lost")
            try:
                koha_records.replace(self._api, saved.path, saved.old, current.item.format)
            except (HttpError, SignInError) as error:
                return _failed(change, error)
        with self._store.transaction() as db:
            pushes.mark_restored(db, saved.id)
        self._read_back(saved.path, change.record_id)
        return change._replace(result="written")

    def _read_back(self, path: str, record_id: str) -> bytes | None:
        """Keep the record as Koha saved it, as the next harvest would."""
        current = koha_records.fetch(self._api, path)
        if current is None or not isinstance(current.item, Received):
            return None
        current.item.record_id = record_id
        with self._store.transaction() as db:
            records.save(db, self._name, [current.item], origin=path)
        return current.document


def _failed(change: Change, error: HttpError | SignInError) -> Change:
    """One record's failure is reported. One that every record would share ends the command."""
    if isinstance(error, SignInError) or error.status not in (400, 404, 406, 409, 422, 500):
        raise ImenaError(f"Stopped at record {change.record_id}: {error}") from error
    return change._replace(result="failed", reason=str(error))


@contextmanager
def _writer(store: Store, name: str, write: bool) -> Iterator[_Writer | None]:
    source = configured(store.home, name)
    if source.kind != "koha":
        raise ImenaError(f"{name} is of kind {source.kind}; only a source of kind koha can be pushed to.")
    if not write:
        yield None
        return
    if not source.allow_push:
        raise ImenaError(
            f"{name} does not allow pushing. If the library agrees, set allow_push = true "
            f"under [sources.{name}] in {store.home.settings_file}."
        )
    credentials = from_environment(source)
    if credentials is None:
        raise ImenaError(f"Writing to {name} needs credentials: set user and secret_env.")
    with store.lock(f"{name} harvest", wait=False), client_for(source, store.home.settings.contact) as client:
        with store.transaction() as db:
            began_at = harvests.now(db)
        yield _Writer(store, name, KohaApi(source, client, credentials), began_at)
