"""The table of name forms that the engines read. It is kept between runs, and only its changes are made anew."""

from pathlib import Path
from uuid import uuid4

from imena.link import tables
from imena.link.features import FEATURES_VERSION
from imena.link.tables import literal, open_duckdb
from imena.store import prepared, state
from imena.store.connection import Db


def current_forms(db: Db, folder: Path, changed: list[int] | None, scratch: Path) -> Path:
    """`changed` has the records prepared since the last call that was committed, or is None for all.

    The store names the file that fits it, so that after a failed run the earlier one is used again.
    """
    folder.mkdir(parents=True, exist_ok=True)
    earlier = folder / str(state.get(db, "forms_file"))
    for stray in set(folder.iterdir()) - {earlier}:
        stray.unlink()
    forms = folder / f"{FEATURES_VERSION}-{uuid4().hex}.parquet"
    if changed is None or not _is_whole(earlier):
        _write(db, None, forms, scratch)
    else:
        _write(db, changed, scratch / "fresh.parquet", scratch)
        _patch(earlier, scratch / "fresh.parquet", changed, forms)
    state.put(db, "forms_file", forms.name)
    return forms


def write_keys(keys: list[int], parquet: Path) -> None:
    with open_duckdb(parquet.parent) as connection:
        listed = "SELECT unnest(CAST(? AS BIGINT[])) AS key"
        connection.execute(f"COPY ({listed}) TO {literal(parquet)} (FORMAT parquet)", [str(keys)])


def _is_whole(parquet: Path) -> bool:
    """The work folder may be emptied at any time, and a power cut may leave a file without its end."""
    if not parquet.name.startswith(f"{FEATURES_VERSION}-") or not parquet.is_file():
        return False
    with parquet.open("rb") as file:
        file.seek(max(0, parquet.stat().st_size - 4))
        return file.read() == b"PAR1"


def _write(db: Db, keys: list[int] | None, parquet: Path, scratch: Path) -> None:
    lines = scratch / "forms.ndjson"
    prepared.dump_forms(db, lines, keys)
    tables.write_forms(lines, parquet)
    lines.unlink()


def _patch(earlier: Path, fresh: Path, changed: list[int], result: Path) -> None:
    outdated = fresh.with_name("outdated.parquet")
    write_keys(changed, outdated)
    with open_duckdb(fresh.parent) as connection:
        connection.execute(f"""
            COPY (
                FROM {literal(earlier)} ANTI JOIN {literal(outdated)} USING (key) UNION ALL FROM {literal(fresh)}
            ) TO {literal(result)} (FORMAT parquet)
        """)
