"""Search and browse the published file by any form of a name, in any script."""

import re
from functools import partial
from typing import NamedTuple

from imena.names.collation import sort_key
from imena.pipeline import search_terms
from imena.pipeline.query import NAME_INDEXES, Clause, Query
from imena.pipeline.search_plan import Plan
from imena.pipeline.workers import in_parallel
from imena.progress import progress
from imena.store import authorities, feed, search
from imena.store.connection import Db, Store
from imena.store.feed import Authority

MOST_MATCHES = 5000  # so that a common forename costs no more than this many rows
_BATCH = 4000
_DATED = re.compile(r"(\D+)[ (]\d{3,4}(?! ?\d).*")  # a name and a year, but not "ISNI 0000 0001"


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
            words: set[tuple[str, str]] = set()
            changed = search.published_since(db, since, _BATCH)
            for entries, more in in_parallel(search_terms.index_batch, changed):
                search.stage_entries(db, entries)
                words |= more
                done.advance(len(entries))
            search.stage_words(db, words)
            search.finish_update(db, since, latest.number, search_terms.VERSION)


def find(db: Db, query: Query, *, offset: int = 0, limit: int = 20, similar: bool = False) -> Found:
    """Exact matches or, when there are none, close ones. With `similar`, both."""
    attempts = [(query, True)] if similar else [(query, False), (query, True)]
    # A pasted heading has its own library's dates, which the merged record may give otherwise.
    if isinstance(query, Clause) and query.index in NAME_INDEXES and (dated := _DATED.fullmatch(query.text)):
        attempts.append((Clause(dated[1], "name"), False))
    for attempt, (asked, loose) in enumerate(attempts):
        plan = Plan(db, asked, loose=loose)
        matches = partial(
            search.matches, db, plan.preferences, most=MOST_MATCHES + 1, offset=offset, limit=limit
        )
        count, person_ids = matches([plan.tsquery])
        if count > MOST_MATCHES:
            # Those whose surname is Богдан must not be cut off by those whose forename is.
            count, person_ids = matches([f"{plan.tsquery} & {sign}{plan.as_surname}" for sign in ("", "!")])
        if count:
            total = min(count, MOST_MATCHES)
            return Found(total, count > total, attempt > 0, _live(db, person_ids[: total - offset]))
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
