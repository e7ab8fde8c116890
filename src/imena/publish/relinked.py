"""A library's bibliographic records, with each name tied to its person."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import msgspec

from imena.catalogue.book import Book
from imena.catalogue.convert import as_unimarc
from imena.catalogue.relink import Heading, Target, accepted_headings, relink
from imena.files import replacing
from imena.marc.convert import declaring_utf8
from imena.marc.read import parse
from imena.marc.received import Format
from imena.marc.record import Record
from imena.marc.write import COLLECTION_END, COLLECTION_START, iso2709, marcxml
from imena.settings import Settings
from imena.store import editions
from imena.store.bulk import batched
from imena.store.connection import Db
from imena.store.editions import Holding

log = logging.getLogger("imena")

_BATCH = 500
_MOST_NAMED = 10


class Batch(NamedTuple):
    holdings: list[Holding]
    authorities: dict[str, str]  # MARCXML by person id; none when headings are to stay

    def headings(self) -> dict[str, list[Heading]]:
        return {
            person_id: accepted_headings(parse(xml.encode(), "marcxml", "utf-8"))
            for person_id, xml in self.authorities.items()
        }


class Written(NamedTuple):
    record_id: str
    xml: bytes
    iso2709: bytes
    shortened: bool


def batches(db: Db, held: Iterable[Holding], *, headings: bool) -> Iterator[Batch]:
    """The records of one edition stay in one batch."""
    by_edition = (list(group) for _, group in groupby(held, lambda each: each.union_id))
    for groups in batched(by_edition, _BATCH):
        holdings = [holding for group in groups for holding in group]
        person_ids = {person_id for holding in holdings for person_id in holding.person_ids}
        yield Batch(holdings, editions.authorities(db, person_ids) if headings else {})


def relinked(
    record: Record,
    format: Format,
    holding: Holding,
    headings: Mapping[str, list[Heading]],
    settings: Settings,
) -> Record:
    book = msgspec.json.decode(holding.book, type=Book)
    languages = book.language, book.cataloguing_language, settings.source(holding.source).language
    targets = {
        place: Target(person_id, headings.get(person_id, ()))
        for place, person_id in zip(holding.places, holding.person_ids, strict=True)
    }
    return relink(record, format, targets, languages, settings.publish.agency)


def relinked_records(settings: Settings, batch: Batch) -> list[Written]:
    headings = batch.headings()
    written = []
    for each in batch.holdings:
        record = parse(each.raw, each.syntax, each.encoding)
        if each.format == "dc":  # it has no place for an id
            record = as_unimarc(record, each.format)
        record = relinked(record, each.format, each, headings, settings)
        written.append(serialised(declaring_utf8(record, each.format, is_bibliographic=True)))
    return written


def serialised(record: Record) -> Written:
    return Written(record.control("001"), marcxml(record).encode() + b"\n", *iso2709(record))


def write_records(folder: Path, name: str, written: Iterable[Written]) -> int:
    """Write NAME.xml and NAME.mrc, and say how many records each has."""
    count, shortened = 0, []
    with ExitStack() as stack:
        paths = [stack.enter_context(replacing(folder / f"{name}.{suffix}")) for suffix in ("xml", "mrc")]
        xml, mrc = (stack.enter_context(path.open("wb")) for path in paths)
        xml.write(COLLECTION_START.encode())
        for each in written:
            xml.write(each.xml)
            mrc.write(each.iso2709)
            count += 1
            if each.shortened:
                shortened.append(each.record_id)
        xml.write(COLLECTION_END.encode())
    if shortened:
        log.warning(
            "Warning: %s records are too long for ISO 2709, so shortened in %s.mrc and whole in %s.xml: %s",
            *(f"{len(shortened):,}", name, name, ", ".join(shortened[:_MOST_NAMED])),
        )
    return count
