"""The index by which names in works find authority records."""

from collections.abc import Iterable
from typing import NamedTuple

from imena.store.bulk import copy_in, key_array
from imena.store.connection import Db, one


class CardRow(NamedTuple):
    key: int
    source: str | None  # only for a live person
    card: str
    handles: set[str]


def sources_of_persons(db: Db) -> list[str]:
    """Steps through the index from source to source, without reading every card."""
    query = """
        WITH RECURSIVE found (source) AS (
            SELECT min(source) FROM card
            UNION ALL SELECT (SELECT min(source) FROM card WHERE source > found.source) FROM found
            WHERE source IS NOT NULL)
        SELECT source FROM found WHERE source IS NOT NULL
    """
    return [source for (source,) in db.execute(query)]


def every_authority_key(db: Db) -> list[int]:
    query = "SELECT array_agg(key ORDER BY key) FROM source_record WHERE NOT bibliographic AND NOT derived"
    return one(db, query) or []


def get(db: Db, keys: Iterable[int]) -> dict[int, str]:
    query = "SELECT key, card FROM card WHERE key = ANY(%s::bigint[])"
    return dict(db.execute(query, [key_array(keys)]).fetchall())


def replace(db: Db, cards: list[CardRow]) -> set[str]:
    """Store the cards, and give the name keys whose ties they may change."""
    keys = [key_array(card.key for card in cards)]
    handles = [(handle, card.key) for card in cards for handle in card.handles]
    db.execute("DELETE FROM card WHERE key = ANY(%s::bigint[])", keys)
    old = db.execute(
        "DELETE FROM card_handle WHERE key = ANY(%s::bigint[]) RETURNING handle", keys
    ).fetchall()
    copy_in(db, "card", {"key": "bigint", "source": "text", "card": "text"}, (card[:3] for card in cards))
    copy_in(db, "card_handle", {"handle": "text", "key": "bigint"}, handles)
    query = "SELECT name_key FROM sought_handle WHERE handle = ANY(%b::text[])"
    return {name_key for (name_key,) in db.execute(query, [[row[0] for row in (*old, *handles)]])}


def seek(db: Db, sought: set[tuple[str, str]]) -> list[tuple[str, str]]:
    """The cards under each handle. `sought` pairs a handle with the name key that asks for it."""
    handles, name_keys = [handle for handle, _ in sought], [name_key for _, name_key in sought]
    query = "INSERT INTO sought_handle SELECT * FROM unnest(%b::text[], %b::text[]) ON CONFLICT DO NOTHING"
    db.execute(query, [handles, name_keys])
    query = "SELECT handle, card FROM card_handle JOIN card USING (key) WHERE handle = ANY(%b::text[])"
    return db.execute(query, [handles]).fetchall()
