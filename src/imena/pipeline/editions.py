"""Find the records that describe one edition, and write the files made from bibliographic records."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec

from imena import __version__
from imena.catalogue.book import Book
from imena.catalogue.editions import Copy, are_apart, find_editions
from imena.catalogue.union_record import union_id
from imena.errors import ImenaError
from imena.home import Home
from imena.pipeline.workers import in_parallel
from imena.progress import progress
from imena.publish import relinked, union_catalogue
from imena.publish.relinked import Written
from imena.settings import Settings
from imena.store import editions, state
from imena.store.connection import Db
from imena.store.editions import Holding, Link

_PERSONS_SEEN = "editions_saw_persons_of"  # the publication of the authority file that union records reflect

_decode_book = msgspec.json.Decoder(Book).decode


def unite(db: Db, home: Home) -> None:
    """Does only what changed books, and changed persons who have books, call for."""
    _note_changes(db, home.settings)
    if not editions.any_changed(db):
        return
    with progress("United", "editions") as done:
        _find_editions(db, home)
        editions.remove_changed_records(db)
        if home.settings.catalogue.union:
            for batch in _union_records(db, editions.holdings_of_changed_editions(db), home.settings):
                done.advance(editions.add_records(db, batch))
    editions.forget_changes(db)


def _note_changes(db: Db, settings: Settings) -> None:
    # A library that joins with the default settings outdates nothing.
    rules = [
        __version__,
        settings.catalogue.union,
        settings.catalogue.edition_threshold,
        {name: source.priority for name, source in settings.libraries.items() if source.priority},
        {name: source.language for name, source in settings.libraries.items() if source.language},
    ]
    seen = state.get(db, _PERSONS_SEEN)
    has_new_persons = state.changed(db, _PERSONS_SEEN, editions.last_change_of_persons(db))
    if state.changed(db, "editions_united_with", rules):
        editions.note_every_work(db)
    elif has_new_persons:
        editions.note_works_of_persons(db, seen)


def _find_editions(db: Db, home: Home) -> None:
    scored = _score(db, home) if home.settings.catalogue.union else []
    copies = _copies(db, scored)
    links = editions.replace_links(
        db, [link for link in scored if not are_apart(copies[link[0]], copies[link[1]])]
    )
    copies = _copies(db, links)
    united: dict[int, str] = {}
    for keys in find_editions(copies, links):
        united |= dict.fromkeys(keys, union_id(*min(copies[key][:2] for key in keys)))
    wanted = (
        (key, old, united.get(key) or union_id(source, record_id))
        for key, source, record_id, old in editions.changed_union_ids(db)
    )
    editions.set_union_ids(db, {key: new for key, old, new in wanted if new != old})


def _copies(db: Db, links: list[Link]) -> dict[int, Copy]:
    rows = editions.books(db, {key for link in links for key in link[:2]})
    return {key: Copy(source, record_id, _decode_book(book)) for key, source, record_id, book in rows}


def _score(db: Db, home: Home) -> list[Link]:
    rows = editions.to_compare(db)
    first = next(rows, None)
    if first is None:
        return []
    # An engine takes seconds to start, and most nights have no use for it.
    from imena.catalogue import edition_model
    from imena.link.spark import submit

    entries = (
        edition_model.Entry(key, changed, _decode_book(book), person_ids, name_keys)
        for key, changed, book, person_ids, name_keys in chain([first], rows)
    )
    settings = home.settings
    on_spark = settings.link.engine == "spark"
    work = Path(settings.spark.shared_folder) if on_spark and settings.spark.shared_folder else home.work
    work.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix="editions-", dir=work) as name:
        folder = Path(name)
        edition_model.write_books(folder, entries)
        if on_spark:
            submit.run(edition_model.score_on_spark, folder, settings.spark)
        else:
            edition_model.score_on_duckdb(folder, settings.link.memory_mb)
        return edition_model.read_links(folder, settings.catalogue.edition_threshold)


def _union_records(db: Db, holdings: Iterable[Holding], settings: Settings) -> Iterator[list[Written]]:
    batches = relinked.batches(db, holdings, headings=True)
    return in_parallel(partial(union_catalogue.union_records, settings), batches)


def write_union_catalogue(db: Db, folder: Path, settings: Settings) -> None:
    union_catalogue.write_name_ties(db, folder / "name-ties.csv")
    if not settings.catalogue.union:
        return
    with progress("Exported", "editions") as done:
        # A librarian's decision is published at once, and the stored records follow only in the next run.
        outdated = editions.of_persons(db, state.get(db, _PERSONS_SEEN) or 0)
        batches = (
            _union_records(db, editions.holdings_of_editions(db, outdated), settings) if outdated else ()
        )
        renewed = {each.record_id: each for batch in batches for each in batch}
        written = (renewed.get(row[0]) or Written(*row) for row in editions.records(db))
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
            batches = relinked.batches(db, editions.holdings_of_source(db, source), headings=headings)
            written = in_parallel(partial(relinked.relinked_records, settings), batches)
            done.count = relinked.write_records(folder / "relinked", source, chain.from_iterable(written))
