"""Prepare: source records become clean names, dates and keys."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import msgspec

from imena.catalogue import evidence
from imena.enrich import verify
from imena.enrich.model import Dossier
from imena.link.features import FEATURES_VERSION, name_forms
from imena.marc.convert import all_to_unimarc, conversion_losses
from imena.marc.describe import read_person
from imena.marc.read import parse
from imena.marc.received import Fault
from imena.marc.record import Field, Record
from imena.merge.related import related_id
from imena.names.display import display
from imena.pipeline import catalogue, enrich
from imena.pipeline.additions import without_additions
from imena.pipeline.workers import in_parallel
from imena.progress import progress
from imena.settings import Settings
from imena.store import pending, prepared, pushes, records, state
from imena.store.bulk import analyse, batched
from imena.store.connection import Db
from imena.store.records import Stored

_BATCH = 1000
_LARGE = 20_000


class _Work(NamedTuple):
    keys: list[int]
    records: list[Stored]
    pushed: dict[int, list[Field]]
    works: dict[int, evidence.Evidence]
    dossiers: dict[int, Dossier]


def prepare_records(db: Db, settings: Settings) -> int:
    _queue_outdated(db, settings)
    catalogue.read_works(db, settings)
    keys = pending.take(db, "prepare")
    if not keys:
        return 0
    with progress("Prepared", "records") as done:
        for batch in in_parallel(partial(_prepare_batch, settings), _gather(db, keys, settings)):
            prepared.replace(db, batch)
            done.advance(len(batch.rows))
    pending.add(db, "link", keys)
    if len(keys) > _LARGE:
        analyse(db, "source_record", "prepared")
    return len(keys)


def _queue_outdated(db: Db, settings: Settings) -> None:
    """A release with new name rules, or a library's new default language, outdates what was prepared."""
    earlier = state.get(db, "prepared_with")
    languages = {name: source.language for name, source in settings.libraries.items() if source.language}
    if state.changed(db, "prepared_with", {"features": FEATURES_VERSION, "languages": languages}) and earlier:
        if earlier["features"] != FEATURES_VERSION:
            records.touch(db, prepared.keys(db))
        edited = {name for name, _ in languages.items() ^ earlier["languages"].items()}
        records.touch(db, prepared.keys_of_sources(db, edited))


def _gather(db: Db, keys: list[int], settings: Settings) -> Iterator[_Work]:
    """Everything that the workers need from the store, a batch at a time."""
    has_replies = enrich.has_replies(db)
    for batch in batched(keys, _BATCH):
        stored = list(records.live_persons(db, batch))
        pushed = pushes.pushed_fields(db, batch)
        dossiers = {}
        if has_replies:
            people = {each.key: read_person(unimarc)[0] for each, _, unimarc in _read(stored, pushed)}
            dossiers = enrich.gather(db, people, settings)
        yield _Work(batch, stored, pushed, catalogue.gather(db, batch), dossiers)


def _read(stored: list[Stored], pushed: dict[int, list[Field]]) -> Iterator[tuple[Stored, Record, Record]]:
    """With each, the library's own record and that in UNIMARC. What Imena pushed into it is no evidence."""
    own = [
        without_additions(parse(each.raw, each.syntax, each.encoding), each.format, pushed.get(each.key, []))
        for each in stored
    ]
    converted = all_to_unimarc([(record, each.format) for record, each in zip(own, stored, strict=True)])
    return zip(stored, own, converted, strict=True)


def _prepare_batch(settings: Settings, work: _Work) -> prepared.Batch:
    batch = prepared.Batch(work.keys, [], [], [], Counter())
    for stored, received, unimarc in _read(work.records, work.pushed):
        key, source = stored.key, stored.source
        works = work.works.get(key)
        person, faults = read_person(unimarc, (works and works.language) or settings.source(source).language)
        if works:
            person = evidence.apply(person, works)
        if key in work.dossiers:
            person, outside_faults = verify.apply(person, work.dossiers[key], unimarc)
            faults += outside_faults
        if stored.faults:
            faults += msgspec.json.decode(stored.faults, type=list[Fault])
        described = display(person.heading), _json(person), _json(unimarc), _json(name_forms(person))
        batch.rows.append((key, source, stored.record_id, *described, _json(faults) if faults else None))
        batch.related.extend(
            {(key, target) for field in unimarc.tagged("500") if (target := related_id(field))}
        )
        if stored.format == "marc21":
            counts = conversion_losses(received, unimarc)
            batch.conversions.append((key, _json([(*what, count) for what, count in counts.items()])))
            batch.conversion_totals.update({(source, *what): count for what, count in counts.items()})
    return batch


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()
