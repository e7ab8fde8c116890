"""Find the records that describe one edition, and write the files made from bibliographic records."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec

from imena.catalogue import edition_model
from imena.catalogue.book import Book
from imena.catalogue.editions import Copy, find_editions
from imena.catalogue.union_record import union_id
from imena.errors import ImenaError
from imena.home import Home
from imena.link.spark import submit
from imena.pipeline.workers import in_parallel
from imena.progress import progress
from imena.publish import relinked, union_catalogue
from imena.settings import Settings
from imena.store import editions
from imena.store.connection import Db

_decode_book = msgspec.json.Decoder(Book).decode


def unite(db: Db, home: Home) -> None:
    with progress("United", "editions that have several records") as done:
        links = _links(db, home) if home.settings.catalogue.union else []
        copies = {
            key: Copy(source, record_id, _decode_book(book))
            for key, source, record_id, book in editions.books(
                db, {key for link in links for key in link[:2]}
            )
        }
        united: dict[int, str] = {}
        for keys in find_editions(copies, links):
            united |= dict.fromkeys(keys, union_id(*min(copies[key][:2] for key in keys)))
            done.advance()
        wanted = (
            (key, old, united.get(key) or union_id(source, record_id))
            for key, source, record_id, old in editions.union_ids(db)
        )
        editions.set_union_ids(db, {key: new for key, old, new in wanted if new != old})


def _links(db: Db, home: Home) -> list[tuple[int, int, float]]:
    settings = home.settings
    on_spark = settings.link.engine == "spark"
    work = Path(settings.spark.shared_folder) if on_spark and settings.spark.shared_folder else home.work
    work.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix="editions-", dir=work) as name:
        folder = Path(name)
        if not edition_model.write_books(folder, _entries(db)):
            return []
        if on_spark:
            submit.run(edition_model.score_on_spark, folder, settings.spark)
        else:
            edition_model.score_on_duckdb(folder, settings.link.memory_mb)
        return edition_model.read_links(folder, settings.catalogue.edition_threshold)


def _entries(db: Db) -> Iterator[edition_model.Entry]:
    for key, book, person_ids, name_keys in editions.described(db):
        yield edition_model.Entry(key, _decode_book(book), person_ids, name_keys)


def write_union_catalogue(db: Db, folder: Path, settings: Settings) -> None:
    union_catalogue.write_name_ties(db, folder / "name-ties.csv")
    if settings.catalogue.union:
        with progress("Exported", "editions") as done:
            batches = relinked.batches(db, None, headings=True)
            written = in_parallel(partial(union_catalogue.union_records, settings), batches)
            done.count = relinked.write_records(folder, "union-catalogue", written)
            union_catalogue.write_union_concordance(db, folder / "union-concordance.csv")


def write_relinked(db: Db, folder: Path, settings: Settings, sources: Sequence[str], headings: bool) -> None:
    known = editions.sources(db)
    if not known:
        raise ImenaError("There is nothing to relink: no source has bibliographic records.")
    if unknown := [source for source in sources if source not in known]:
        raise ImenaError(f"{unknown[0]} has no bibliographic records. Sources that have: {', '.join(known)}.")
    for source in sources or known:
        with progress("Relinked", f"records of {source}") as done:
            batches = relinked.batches(db, source, headings=headings)
            written = in_parallel(partial(relinked.relinked_records, settings), batches)
            done.count = relinked.write_records(folder / "relinked", source, written)
