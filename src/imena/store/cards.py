"""The index by which names in works find authority records."""

from collections.abc import Iterable

from imena.store.bulk import copy_in, key_array
from imena.store.connection import Db, one


def every_authority_key(db: Db) -> list[int]:
    query = "SELECT array_agg(key ORDER BY key) FROM source_record WHERE NOT bibliographic AND NOT derived"
    return one(db, query) or []


def get(db: Db, keys: Iterable[int]) -> dict[int, str]:
    query = "SELECT key, card FROM card WHERE key = ANY(%s::bigint[])"
    return dict(db.execute(query, [key_array(keys)]).fetchall())


def replace(db: Db, cards: dict[int, str], handles: list[tuple[str, int]]) -> set[str]:
    """Store the cards, and give the name keys whose ties they may change."""
    keys = [key_array(cards)]
    db.execute("DELETE FROM card WHERE key = ANY(%s::bigint[])", keys)
    old = db.execute(
        "DELETE FROM card_handle WHERE key = ANY(%s::bigint[]) RETURNING handle", keys
    ).fetchall()
    copy_in(db, "card", {"key": "bigint", "card": "text"}, cards.items())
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
