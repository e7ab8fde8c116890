"""The union catalogue: one record for each edition, and the lists that lead to it."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import msgspec

from imena.catalogue.book import Book
from imena.catalogue.convert import as_unimarc
from imena.catalogue.mentions import Mention
from imena.catalogue.union_record import Contribution, union_record
from imena.files import replacing
from imena.marc.convert import declaring_utf8
from imena.marc.read import parse
from imena.names.display import display
from imena.publish.csv_file import write_csv
from imena.publish.relinked import Batch, Written, relinked, serialised
from imena.settings import Settings
from imena.store import editions
from imena.store.connection import Db


def union_records(settings: Settings, batch: Batch) -> list[Written]:
    headings = batch.headings()
    written = []
    for union_id, holdings in groupby(batch.holdings, key=lambda holding: holding.union_id):
        contributions = []
        for each in holdings:
            record = as_unimarc(parse(each.raw, each.syntax, each.encoding), each.format)
            record = relinked(record, "unimarc", each, headings, settings)
            priority = settings.source(each.source).priority
            contributions.append(
                Contribution(
                    each.source,
                    each.record_id,
                    record,
                    frozenset(each.person_ids),
                    priority,
                    each.format != "unimarc",
                )
            )
        written.append(
            serialised(
                declaring_utf8(union_record(union_id, contributions), "unimarc", is_bibliographic=True)
            )
        )
    return written


def write_union_concordance(db: Db, path: Path) -> None:
    decode = msgspec.json.Decoder(Book).decode
    rows = (
        (source, record_id, union_id, book.label, book.year)
        for source, record_id, union_id, text in editions.listing(db)
        if (book := decode(text))
    )
    with replacing(path) as scratch:
        write_csv(scratch, ("source", "record_id", "edition_id", "title", "year"), rows)


class _NameTie(NamedTuple):
    source: str
    record_id: str
    place: int
    tag: str
    name: str
    roles: str
    person_id: str
    heading: str
    authority_source: str
    authority_id: str
    tied_by: str


def write_name_ties(db: Db, path: Path) -> None:
    with replacing(path) as scratch:
        write_csv(scratch, _NameTie._fields, _name_ties(editions.names(db)))


def _name_ties(rows: Iterable[editions.NameRow]) -> Iterator[_NameTie]:
    decode = msgspec.json.Decoder(Mention).decode
    for row in rows:
        mention = decode(row.mention)
        in_book = mention.place + 1, mention.field.tag, display(mention.name), "; ".join(mention.roles)
        person = row.person_id or "", row.heading or "", row.person_source, row.person_record
        yield _NameTie(row.source, row.record_id, *in_book, *person, row.tied_by)
