"""Which tables a backup carries, and moving them in and out."""

from collections.abc import Callable
from typing import IO

import psycopg
from psycopg import sql

from imena.errors import ImenaError
from imena.store import pending, state
from imena.store.connection import Db, one

# Computed from the others. A table that is not named here is backed up, so a new one is never forgotten.
DERIVED = frozenset({
    "state", "pending", "pending_merge", "prepared", "related", "conversion", "conversion_detail",
    "frequencies", "link", "component", "doubt", "draft", "lookup_need", "identifier_candidate",
    "lookup_queue", "lookup_plan", "lookup_outdated",
    "work", "mention", "card", "card_handle", "sought_handle",
    "changed_work", "edition_block", "edition_link", "union_record",
    "search_person", "search_word", "search_state",
})  # fmt: skip


def kept_tables(db: Db) -> dict[str, list[str]]:
    """Each table's columns, in the order of creation, in which a table follows those that it refers to."""
    query = """
        SELECT relname::text, array_agg(attname::text ORDER BY attnum)
        FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
        WHERE relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = 'source_record'::regclass)
          AND relkind = 'r' AND attnum > 0 AND NOT attisdropped AND relname <> 'alembic_version'
        GROUP BY pg_class.oid, relname
        ORDER BY EXISTS (SELECT FROM pg_constraint WHERE conrelid = pg_class.oid AND contype = 'f'), pg_class.oid
    """
    return {table: columns for table, columns in db.execute(query) if table not in DERIVED}


def write_table(db: Db, table: str, columns: list[str], file: IO[bytes]) -> int:
    with db.cursor() as cursor:
        with cursor.copy(_copy(table, columns, "TO STDOUT")) as copy:
            buffer = bytearray()
            for row in copy:
                buffer += row
                if len(buffer) > 1 << 20:
                    file.write(buffer)
                    buffer.clear()
            file.write(buffer)
        return cursor.rowcount


def is_empty(db: Db) -> bool:
    return not one(db, "SELECT EXISTS (SELECT FROM source_record) OR EXISTS (SELECT FROM person)")


def load(db: Db, columns: dict[str, list[str]], open_table: Callable[[str], IO[bytes]]) -> dict[str, int]:
    tables = [table for table in kept_tables(db) if table in columns]
    db.execute(sql.SQL("TRUNCATE {} CASCADE").format(sql.SQL(", ").join(map(sql.Identifier, tables))))
    rows = {}
    for table in tables:
        try:
            with open_table(table) as file, db.cursor() as cursor:
                with cursor.copy(_copy(table, columns[table], "FROM STDIN")) as copy:
                    while block := file.read(1 << 20):
                        copy.write(block)
                rows[table] = cursor.rowcount
        except (psycopg.DataError, psycopg.IntegrityError, psycopg.ProgrammingError) as error:
            raise ImenaError(
                f"The backup's table {table} is damaged: {error}. Nothing was restored."
            ) from error
    _advance_sequences(db)
    forget_derived(db)
    return rows


def forget_derived(db: Db) -> None:
    """Empty the derived tables, and queue every record to fill them again."""
    db.execute(sql.SQL("TRUNCATE {}").format(sql.SQL(", ").join(map(sql.Identifier, sorted(DERIVED)))))
    pending.add_every_record(db)
    state.put(db, state.UNPUBLISHED, True)  # so that decisions wait for the run that fills them


def _copy(table: str, columns: list[str], direction: str) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(table), names, sql.SQL(direction))


def _advance_sequences(db: Db) -> None:
    for table, columns in kept_tables(db).items():
        for column in columns:
            if sequence := one(db, "SELECT pg_get_serial_sequence(%s, %s)", [table, column]):
                query = sql.SQL("SELECT setval(%s, max({})) FROM {}")
                db.execute(query.format(sql.Identifier(column), sql.Identifier(table)), [sequence])
    decisions = "SELECT decision FROM judgement UNION ALL SELECT decision FROM heading_choice"
    db.execute(f"SELECT setval('decision_number', max(decision)) FROM ({decisions}) decisions")
