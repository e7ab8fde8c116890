"""Search and browse the published file by any form of a name, in any script."""

from itertools import chain
from typing import NamedTuple

from imena.names.collation import sort_key
from imena.pipeline import search_terms
from imena.pipeline.query import Query
from imena.pipeline.search_plan import Plan
from imena.pipeline.workers import in_parallel
from imena.progress import progress
from imena.store import authorities, feed, search
from imena.store.bulk import batched
from imena.store.connection import Db, Store
from imena.store.feed import Authority

MOST_MATCHES = 5000  # so that a common forename costs no more than this many rows
_BATCH = 4000


class Found(NamedTuple):
    total: int
    capped: bool  # there are more than `total`
    approximate: bool  # nobody matched exactly
    persons: list[Authority]


class Shelf(NamedTuple):
    """A stretch of the alphabet, with the ids at which the stretches before and after it start."""

    persons: list[Authority]
    previous: str | None
    following: str | None


def refresh_index(store: Store) -> None:
    """Bring the search index up to date with the published file."""
    with store.lock("search index"), store.transaction() as db:
        # An edition published from here on may be indexed twice, which does no harm.
        latest, since = authorities.latest(db), search.indexed_edition(db, search_terms.VERSION)
        if latest is None or latest.number == since:
            return
        with progress("Indexed for search", "persons") as done:
            search.start_update(db)
            words: set[str] = set()
            changed = search.published_since(db, since, _BATCH)
            for entries, more in in_parallel(search_terms.index_batch, changed):
                search.stage_entries(db, entries)
                words |= more
                done.advance(len(entries))
            forms = in_parallel(search_terms.word_forms, batched(words, _BATCH))
            search.stage_words(db, set(chain.from_iterable(forms)))
            search.finish_update(db, since, latest.number, search_terms.VERSION)


def find(db: Db, query: Query, *, offset: int = 0, limit: int = 20, similar: bool = False) -> Found:
    """Exact matches or, when there are none, close ones. With `similar`, both."""
    for loose in (True,) if similar else (False, True):
        plan = Plan(db, query, loose=loose)
        count, person_ids = search.matches(
            db, plan.tsquery, plan.preferences, most=MOST_MATCHES + 1, offset=offset, limit=limit
        )
        if count:
            total = min(count, MOST_MATCHES)
            return Found(total, count > total, loose and not similar, _live(db, person_ids[: total - offset]))
    return Found(0, False, False, [])


def browse(db: Db, start: str, size: int, *, person_id: str = "") -> Shelf:
    """Headings in Ukrainian alphabetical order, from a person if one is named, or else from some text."""
    place = search.place_of(db, person_id) or (sort_key(start), "")
    ahead, behind = search.ids_from(db, place, size + 1), search.ids_before(db, place, size)
    return Shelf(
        _live(db, ahead[:size]), behind[-1] if behind else None, ahead[size] if ahead[size:] else None
    )


def _live(db: Db, person_ids: list[str]) -> list[Authority]:
    """For a moment after a publication, the index may still name a person who has gone."""
    return [authority for authority in feed.find_all(db, person_ids) if not authority.deleted]
