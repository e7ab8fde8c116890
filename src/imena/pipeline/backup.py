"""Back up, restore and rebuild. A backup is a zip of PostgreSQL's COPY text, one member for each table."""

import zipfile
import zlib
from pathlib import Path

import msgspec

from imena import __version__
from imena.errors import ImenaError
from imena.files import replacing
from imena.home import Home
from imena.pipeline import stages
from imena.store import dump
from imena.store.connection import Store, open_store
from imena.store.schema import FORMAT_VERSION

_MANIFEST = "manifest.json"
_SETTINGS = "imena.toml"


class _Manifest(msgspec.Struct):
    format: int
    imena: str
    columns: dict[str, list[str]]


def back_up(store: Store, path: Path) -> dict[str, int]:
    """Returns each table's number of rows. Runs may go on meanwhile: the backup is of one moment."""
    rows = {}
    with (
        replacing(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        store.snapshot() as db,
    ):
        columns = dump.kept_tables(db)
        archive.writestr(_MANIFEST, msgspec.json.encode(_Manifest(FORMAT_VERSION, __version__, columns)))
        if store.home.settings_file.exists():
            archive.write(store.home.settings_file, _SETTINGS)
        for table in columns:
            with archive.open(f"{table}.tsv", "w", force_zip64=True) as member:
                rows[table] = dump.write_table(db, table, columns[table], member)
    return rows


def restore(home: Home, path: Path) -> dict[str, int]:
    """The backup's settings come too, unless the home has settings of its own."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = msgspec.json.decode(archive.read(_MANIFEST), type=_Manifest)
            if manifest.format > FORMAT_VERSION:
                raise ImenaError(
                    f"{path} was made by a newer Imena ({manifest.imena}). Upgrade Imena to restore it."
                )
            had_settings = home.settings_file.exists()
            with open_store(home) as store, store.lock(stages.RUN_LOCK), store.transaction() as db:
                if not dump.is_empty(db):
                    raise ImenaError(
                        f"The store ({store.description}) already holds records. Restore into a new one."
                    )
                rows = dump.load(db, manifest.columns, lambda table: archive.open(f"{table}.tsv"))
                if not had_settings and _SETTINGS in archive.namelist():
                    home.path.mkdir(parents=True, exist_ok=True)
                    home.settings_file.write_bytes(archive.read(_SETTINGS))
                home.create()
    except (zipfile.BadZipFile, zlib.error, KeyError, msgspec.DecodeError) as error:
        raise ImenaError(f"{path} is not a whole Imena backup: {error}. Nothing was restored.") from error
    return rows


def rebuild(store: Store, *, force: bool = False) -> stages.Counts:
    with store.lock(stages.RUN_LOCK):
        # An export's workers would wait for the tables, and the tables for the export.
        with store.lock("export"), store.transaction() as db:
            dump.forget_derived(db)
        return stages.consolidate(store, force=force)
