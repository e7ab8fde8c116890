"""Merge: each person whose records changed gets a new draft."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

import msgspec

from imena.marc.person import Person
from imena.marc.received import digest
from imena.marc.record import Field, Record
from imena.marc.write import iso2709, marcxml
from imena.merge.member import Member
from imena.merge.record import merge_records, tombstone
from imena.names.display import display
from imena.pipeline.workers import in_parallel
from imena.progress import progress
from imena.publish.csv_file import csv_text
from imena.settings import Settings
from imena.store import authorities, judgements, persons, state
from imena.store.authorities import Draft
from imena.store.bulk import batched
from imena.store.connection import Db

MERGE_VERSION = 1  # raise it in a release that builds records differently

_BATCH = 800
_decode_person = msgspec.json.Decoder(Person).decode
_decode_record = msgspec.json.Decoder(Record).decode


class _Work(NamedTuple):
    persons: list[tuple[str, datetime, bool, str | None, bytes | None]]
    members: list[tuple[str, int, str, str, str, str, str]]
    retired: list[tuple[str, str]]
    related: list[tuple[int, str, str]]


def queue_outdated(db: Db, settings: Settings) -> None:
    """Settings that shape every record outdate them all when they change."""
    publish = settings.publish
    libraries = {
        name: [s.priority, s.country] for name, s in settings.libraries.items() if s.priority or s.country
    }
    shape = [
        MERGE_VERSION,
        list(publish.languages),
        publish.agency,
        publish.country,
        publish.rules,
        libraries,
    ]
    if state.changed(db, "merged_with", shape):
        persons.queue_merge_of_all(db)


def merge_persons(db: Db, settings: Settings) -> int:
    ids = persons.take_merges(db)
    if not ids:
        return 0
    now = datetime.now(UTC).strftime("%Y%m%d%H%M%S.0")
    draft_batch = partial(_draft_batch, settings, judgements.heading_choices(db), now)
    with progress("Merged", "persons") as done:
        for batch_ids, drafts in in_parallel(draft_batch, _gather(db, ids)):
            authorities.replace_drafts(db, batch_ids, drafts)
            done.advance(len(batch_ids))
    return len(ids)


def _gather(db: Db, ids: list[str]) -> Iterator[_Work]:
    for batch in batched(ids, _BATCH):
        members = persons.members(db, batch)
        related = persons.related_persons(db, (member[1] for member in members))
        yield _Work(persons.for_merging(db, batch), members, persons.retired_into(db, batch), related)


def _draft_batch(
    settings: Settings, chosen: dict[int, int], now: str, work: _Work
) -> tuple[list[str], list[Draft]]:
    related: dict[int, dict[str, str]] = defaultdict(dict)
    for key, record_id, person_id in work.related:
        related[key][record_id] = person_id
    retired = defaultdict(list)
    for person_id, old in work.retired:
        retired[person_id].append(old)
    clusters = defaultdict(list)
    for person_id, key, source, record_id, heading, person, unimarc in work.members:
        library = settings.source(source)
        facts = _decode_person(person), _decode_record(unimarc), library.priority, library.country
        member = Member(source, record_id, *facts, chosen.get(key, 0), related.get(key, {}))
        clusters[person_id].append((source, record_id, heading, key, member))

    drafts: list[Draft] = []
    for person_id, created_at, is_retired, successor, published in work.persons:
        entered = f"{created_at:%Y%m%d}"
        cluster = sorted(clusters[person_id])
        if is_retired:
            record, heading = tombstone(person_id, successor, entered, settings.publish), ""
        elif cluster:
            members = [each[-1] for each in cluster]
            record, name = merge_records(person_id, members, entered, retired[person_id], settings.publish)
            heading = display(name)
        else:
            continue  # its records were deleted after it was clustered; the next run withdraws it
        concordance = csv_text(
            [(source, record_id, person_id, text) for source, record_id, text, _, _ in cluster]
        )
        fingerprint = digest(msgspec.json.encode((record, concordance)))
        if fingerprint == published:
            continue  # its 005 stays
        record.fields.insert(1, Field("005", data=now))
        if published and not is_retired:
            record.leader = f"{record.leader[:5]}c{record.leader[6:]}"
        keys = [each[-2] for each in cluster]
        forms = marcxml(record), *iso2709(record)
        drafts.append((person_id, is_retired, successor, heading, keys, concordance, *forms, fingerprint))
    return [person[0] for person in work.persons], drafts
