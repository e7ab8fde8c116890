"""Read changed bibliographic records, tie their names, and keep the provisional records in step."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import msgspec

from imena.catalogue.bibliography import HeldWork, bibliography
from imena.catalogue.book import Book, read_book
from imena.catalogue.cards import Card, card_for, handles_of, handles_sought
from imena.catalogue.convert import as_unimarc
from imena.catalogue.editions import blocks_of
from imena.catalogue.evidence import Evidence
from imena.catalogue.mentions import Mention, name_key, read_mentions
from imena.catalogue.provisional import provisional_record
from imena.catalogue.ties import library_of, makes_provisional, names_fit, tie_namesakes
from imena.catalogue.union_record import union_id
from imena.catalogue.uses import Use, evidence_from
from imena.marc.convert import to_unimarc
from imena.marc.describe import read_person
from imena.marc.read import parse
from imena.marc.received import Received
from imena.marc.write import marcxml
from imena.pipeline.workers import in_parallel
from imena.progress import progress
from imena.settings.catalogue import Catalogue
from imena.store import cards, editions, pending, records, state, works
from imena.store.bulk import analyse, batched
from imena.store.cards import CardRow
from imena.store.connection import Db
from imena.store.records import Stored
from imena.store.works import Address, MentionRow, WorkRow

# Raise it when a release reads bibliographic records differently: they are then all read again.
READING_VERSION = 1

_BATCH = 1000
_LARGE = 10_000
_UNTIED = ("", "")

_decode_book = msgspec.json.Decoder(Book).decode
_decode_card = msgspec.json.Decoder(Card).decode
_decode_mention = msgspec.json.Decoder(Mention).decode


class _Changes(msgspec.Struct):
    names: set[str] = set()  # name keys to tie again
    persons: set[Address] = set()  # records whose works have changed
    successors: dict[Address, set[Address]] = {}  # where the names of a record have gone


def update(db: Db, settings: Catalogue) -> None:
    changes = _Changes()
    is_first = not works.exist(db)
    is_outdated = state.changed(db, "works_read_with", READING_VERSION)
    if is_outdated and not is_first:
        works.queue_all(db)
    if is_first:  # after a rebuild, no mention tells which of them have lost their books
        changes.persons |= works.live_provisional(db)
    changed_persons = pending.peek(db, "prepare")
    _read_works(db, changes)
    _read_cards(db, cards.every_authority_key(db) if is_first or is_outdated else changed_persons, changes)
    rules = [settings.authority_source, settings.across_sources, settings.provisional]
    if state.changed(db, "works_tied_with", rules):
        changes.names |= works.name_keys(db)
    with_authorities = _sources_with_authorities(db, settings, changes)
    if changes.names:
        with progress("Tied", "names in works") as done:
            for name_keys in batched(sorted(changes.names), _BATCH):
                done.advance(_tie(db, name_keys, settings, with_authorities, changes))
    # A deletion announced by the library may bear the id of a provisional record that is still in use.
    changes.persons |= works.deleted_provisional(db, changed_persons)
    _renew_persons(db, changes)


def evidence_for(db: Db, keys: Sequence[int]) -> dict[int, Evidence]:
    persons = works.addresses(db, keys)
    return {
        persons[address].key: evidence_from(uses, from_works=persons[address].derived)
        for address, uses in _uses(db, list(persons)).items()
    }


def bibliography_of(db: Db, keys: Sequence[int]) -> list[HeldWork]:
    uses, holdings = defaultdict(list), defaultdict(list)
    for row in works.uses(db, list(works.addresses(db, keys))):
        uses[row.union_id].append(_use(row))
    for edition, source, record_id in editions.holders(db, set(uses)):
        holdings[edition].append((source, record_id))
    return bibliography(uses, holdings)


def _use(row: works.UseRow) -> Use:
    return Use(_decode_mention(row.mention), _decode_book(row.book), (row.source, row.record_id))


def _uses(db: Db, addresses: list[Address]) -> dict[Address, list[Use]]:
    uses = defaultdict(list)
    for row in works.uses(db, addresses):
        uses[row.person_source, row.person_record].append(_use(row))
    return uses


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()


def _read_works(db: Db, changes: _Changes) -> None:
    keys = pending.take(db, "catalogue")
    if not keys:
        return
    batches = list(batched(keys, _BATCH))
    read = in_parallel(_read_batch, (works.live_records(db, batch) for batch in batches))
    with progress("Read", "bibliographic records") as done:
        for batch, (new_works, mentions, blocks) in zip(batches, read, strict=True):
            earlier = {(row.work, row.place): row for row in works.remove(db, batch)}
            works.add(
                db, new_works, [_with_earlier_tie(row, earlier.get(row[:2])) for row in mentions], blocks
            )
            changes.names.update(row.name_key for row in (*earlier.values(), *mentions))
            changes.persons.update(row.address for row in earlier.values())
            done.advance(len(new_works))
    if len(keys) > _LARGE:
        analyse(db, "work", "mention", "edition_block")


def _read_batch(stored: list[Stored]) -> tuple[list[WorkRow], list[MentionRow], list[tuple[int, int]]]:
    work_rows, mention_rows, blocks = [], [], []
    for each in stored:
        record = as_unimarc(parse(each.raw, each.syntax, each.encoding), each.format)
        book = read_book(record)
        work_rows.append(
            WorkRow(each.key, each.source, each.record_id, _json(book), union_id(each.source, each.record_id))
        )
        own = [
            MentionRow(each.key, mention.place, each.source, name_key(mention.name), _json(mention))
            for mention in read_mentions(record, book)
        ]
        mention_rows += own
        blocks += [(block, each.key) for block in blocks_of(book, [row.name_key for row in own])]
    return work_rows, mention_rows, blocks


def _with_earlier_tie(row: MentionRow, earlier: MentionRow | None) -> MentionRow:
    """Tying then sees where a corrected heading has come from, and its person keeps the id."""
    if earlier and (
        row.name_key == earlier.name_key
        or names_fit(_decode_mention(row.mention).name, _decode_mention(earlier.mention).name)
    ):
        return row._replace(person_source=earlier.person_source, person_record=earlier.person_record)
    return row


def _read_cards(db: Db, keys: list[int], changes: _Changes) -> None:
    batches = (
        (works.addresses(db, batch), list(records.live_persons(db, batch))) for batch in batched(keys, _BATCH)
    )
    for made in in_parallel(_make_cards, batches):
        stored = cards.get(db, (row.key for row in made))
        changes.names |= cards.replace(db, [row for row in made if stored.get(row.key) != row.card])
    if len(keys) > _LARGE:
        analyse(db, "card", "card_handle")


def _make_cards(
    batch: tuple[dict[Address, works.PersonRecord], list[Stored]],
) -> list[CardRow]:
    addresses, live = batch
    made = {record.key: Card(*address) for address, record in addresses.items() if not record.derived}
    for each in live:
        if each.key in made:
            person, _ = read_person(to_unimarc(parse(each.raw, each.syntax, each.encoding), each.format))
            made[each.key] = card_for(each.source, each.record_id, person)
    return [
        CardRow(key, card.source if card.names else None, _json(card), handles_of(card))
        for key, card in made.items()
    ]


def _sources_with_authorities(db: Db, settings: Catalogue, changes: _Changes) -> set[str]:
    """A library's first authority record, or the loss of its last, bears on all its names."""
    now, before = cards.sources_of_persons(db), state.get(db, "works_tied_to") or []
    if state.changed(db, "works_tied_to", now) and settings.provisional == "without-authorities":
        turned = set(now) ^ set(before)
        turned |= {books for books, names in settings.authority_source.items() if names in turned}
        changes.names |= works.name_keys_in(db, turned)
    return set(now)


def _tie(
    db: Db, name_keys: list[str], settings: Catalogue, with_authorities: set[str], changes: _Changes
) -> int:
    groups: dict[tuple[str, str], list[tuple[MentionRow, Mention]]] = defaultdict(list)
    sought = set()
    for row in works.mentions_named(db, name_keys):
        mention = _decode_mention(row.mention)
        groups[row.source, row.name_key].append((row, mention))
        sought |= {
            (handle, row.name_key) for handle in handles_sought(mention, library_of(row.source, settings))
        }
    found = defaultdict(list)
    for handle, card in cards.seek(db, sought):
        found[handle].append(_decode_card(card))
    retied = []
    for (source, _), group in groups.items():
        provisional = makes_provisional(source, settings, with_authorities)
        ties = tie_namesakes(
            source, [mention for _, mention in group], found, settings, provisional=provisional
        )
        for (row, _), tie in zip(group, ties, strict=True):
            address = tie.source, tie.record_id
            if (*row.address, row.tied_by) != tie:
                retied.append(
                    row._replace(person_source=tie.source, person_record=tie.record_id, tied_by=tie.by)
                )
                changes.persons |= {row.address, address}
            if row.address not in (address, _UNTIED):
                changes.successors.setdefault(row.address, set()).add(address)
    works.retie(db, retied)
    return sum(map(len, groups.values()))


def _renew_persons(db: Db, changes: _Changes) -> None:
    unused: dict[Address, int] = {}
    for addresses in batched(sorted(changes.persons - {_UNTIED}), _BATCH):
        stored = works.person_records(db, addresses)
        records.touch(db, [record.key for record in stored.values()])
        provisional = [address for address in addresses if address not in stored or stored[address].derived]
        uses = _uses(db, provisional)
        for source, ids in _by_source(uses).items():
            made = [_provisional(source, record_id, uses[source, record_id]) for record_id in ids]
            records.save(db, source, made, origin="headings in bibliographic records", derived=True)
        unused |= {
            address: stored[address].key
            for address in provisional
            if address in stored and address not in uses
        }
    for source, ids in _by_source(unused).items():
        records.withdraw(db, source, ids)
    for address, key in unused.items():
        successors = changes.successors.get(address, set())
        if len(successors) == 1:
            for successor in works.person_records(db, successors).values():
                works.hand_over(db, key, successor.key)


def _by_source(addresses: Iterable[Address]) -> dict[str, list[str]]:
    ids = defaultdict(list)
    for source, record_id in addresses:
        ids[source].append(record_id)
    return ids


def _provisional(source: str, record_id: str, uses: list[Use]) -> Received:
    record = provisional_record(source, record_id, uses)
    return Received(
        marcxml(record).encode(), "marcxml", "utf-8", record, "unimarc", "person", record_id, position=0
    )
