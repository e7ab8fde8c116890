"""The search index: core PostgreSQL's tsvector and GIN, filled with our own terms."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from imena.store.bulk import analyse, copy_in
from imena.store.connection import Db, one

Entry = tuple[str, str, int, str, str]  # a row of search_person, its tsvectors as text
Published = tuple[str, str, str, str]  # person id, heading, MARCXML and concordance rows

_ENTRY = {"person_id": "text", "sort_key": "text", "records": "integer", "terms": "text", "spellings": "text"}


class Preference(NamedTuple):
    """A match whose column answers the tsquery gains so many points."""

    column: Literal["terms", "spellings"]
    tsquery: str
    points: int


def indexed_edition(db: Db, version: str) -> int:
    """0 when the index must be made afresh: it is new, other code made it, or the editions began again."""
    query = """
        SELECT number FROM search_state JOIN edition USING (published_at)
        WHERE number = search_state.edition AND version = %s
    """
    return one(db, query, [version]) or 0


def published_since(db: Db, edition: int, batch_size: int) -> Iterator[list[Published]]:
    query = (
        "SELECT person_id, heading, marcxml, concordance FROM authority WHERE edition > %s AND NOT deleted"
    )
    with db.cursor("published", binary=True) as cursor:
        cursor.execute(query, [edition])
        while batch := cursor.fetchmany(batch_size):
            yield batch


def start_update(db: Db) -> None:
    columns = ", ".join(f"{name} {kind}" for name, kind in _ENTRY.items())
    db.execute(f"CREATE TEMPORARY TABLE new_entry ({columns}) ON COMMIT DROP")
    db.execute("CREATE TEMPORARY TABLE new_word (LIKE search_word) ON COMMIT DROP")


def stage_entries(db: Db, entries: Iterable[Entry]) -> None:
    copy_in(db, "new_entry", _ENTRY, entries)


def stage_words(db: Db, words: Iterable[tuple[str, str]]) -> None:
    copy_in(db, "new_word", {"form": "text", "term": "text"}, words)


def finish_update(db: Db, since: int, edition: int, version: str) -> None:
    """Put what was staged in the place of all that changed after edition `since`."""
    # In alphabetical order, the bearers of a common surname lie in a few pages.
    insert = """
        INSERT INTO search_person SELECT person_id, sort_key, records, terms::tsvector, spellings::tsvector
        FROM (SELECT * FROM new_entry ORDER BY sort_key COLLATE "C") entries
    """
    if since:
        changed = "ARRAY(SELECT person_id FROM authority WHERE edition > %s)"
        db.execute(f"DELETE FROM search_person WHERE person_id = ANY({changed})", [since])
        db.execute(insert)
        db.execute("SELECT gin_clean_pending_list('search_person_terms')")  # or every search reads the list
        db.execute("INSERT INTO search_word SELECT * FROM new_word ON CONFLICT DO NOTHING")
    else:
        indexes = db.execute(
            "SELECT indexrelid::regclass::text, pg_get_indexdef(indexrelid) FROM pg_index"
            " WHERE indrelid = 'search_person'::regclass"
        ).fetchall()
        db.execute("TRUNCATE search_person, search_word")
        db.execute(f"DROP INDEX {', '.join(name for name, _ in indexes)}")
        db.execute(insert)
        for _, definition in indexes:
            db.execute(definition)
        db.execute("INSERT INTO search_word SELECT * FROM new_word ORDER BY form, term")
        analyse(db, "search_person", "search_word")
    db.execute("DELETE FROM search_state")
    db.execute(
        "INSERT INTO search_state SELECT number, published_at, %s FROM edition WHERE number = %s",
        [version, edition],
    )


def matches(
    db: Db, preferences: Sequence[Preference], tsqueries: Sequence[str], *, most: int, offset: int, limit: int
) -> tuple[int, list[str]]:
    """How many persons match, counting no further than `most`, and the ids of one page, best first.

    The tsqueries, which must exclude each other, are taken in turn until there are so many.
    """
    each_query = " UNION ALL ".join(
        "SELECT * FROM search_person WHERE terms @@ %s::tsquery" for _ in tsqueries
    )
    points = " + ".join(f"({each.column} @@ %s::tsquery)::int * {each.points}" for each in preferences) or "0"
    query = f"""
        WITH found AS MATERIALIZED (
            SELECT person_id, sort_key, records, {points} AS points
            FROM ({each_query}) matching LIMIT %s)
        SELECT (SELECT count(*) FROM found),
               ARRAY(SELECT person_id FROM found ORDER BY points DESC, records DESC, sort_key, person_id
                     OFFSET %s LIMIT %s)
    """
    # The LIMIT tempts the planner to read the table through, or to do so in parallel and in no fixed order.
    db.execute("SET LOCAL enable_seqscan = off; SET LOCAL max_parallel_workers_per_gather = 0")
    parameters = [*(each.tsquery for each in preferences), *tsqueries, most, offset, limit]
    count, person_ids = db.execute(query, parameters).fetchall()[0]
    return count, person_ids


def terms_of(db: Db, forms: Collection[str]) -> list[str]:
    query = "SELECT DISTINCT term FROM search_word WHERE form = ANY(string_to_array(%s, ' '))"
    return [term for (term,) in db.execute(query, [" ".join(forms)])]


def terms_starting(db: Db, stem: str, limit: int) -> list[str]:
    query = "SELECT term FROM search_word WHERE form >= %s AND form < %s ORDER BY form, term LIMIT %s"
    return [term for (term,) in db.execute(query, [stem, f"{stem}\U0010ffff", limit])]


def place_of(db: Db, person_id: str) -> tuple[str, str] | None:
    query = "SELECT sort_key, person_id FROM search_person WHERE person_id = %s"
    return db.execute(query, [person_id]).fetchone()


def ids_from(db: Db, place: tuple[str, str], limit: int) -> list[str]:
    """Persons in alphabetical order, from a sort key and an id on."""
    query = """
        SELECT person_id FROM search_person WHERE (sort_key, person_id) >= (%s, %s)
        ORDER BY sort_key, person_id LIMIT %s
    """
    return [person_id for (person_id,) in db.execute(query, [*place, limit])]


def ids_before(db: Db, place: tuple[str, str], limit: int) -> list[str]:
    """The nearest comes first."""
    query = """
        SELECT person_id FROM search_person WHERE (sort_key, person_id) < (%s, %s)
        ORDER BY sort_key DESC, person_id DESC LIMIT %s
    """
    return [person_id for (person_id,) in db.execute(query, [*place, limit])]
