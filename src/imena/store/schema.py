"""The store's format version, and the way to it from any earlier one."""

from pathlib import Path
from typing import Any

import psycopg
import sqlalchemy

from imena import __version__, resources
from imena.errors import ImenaError

FORMAT_VERSION = 1  # the Alembic revision, as a number

MIGRATIONS = Path(__file__).with_name("migrations")


def is_current(db: psycopg.Connection[Any]) -> bool:
    if db.execute("SELECT to_regclass('alembic_version')").fetchone() == (None,):
        return False
    row = db.execute("SELECT version_num FROM alembic_version").fetchone()
    if row and not (row[0].isdigit() and int(row[0]) <= FORMAT_VERSION):
        raise ImenaError(
            f"This store has format {row[0]}: it was written by a newer Imena, or by another program. "
            f"Imena {__version__} reads formats up to {FORMAT_VERSION:04d}. Upgrade Imena; nothing was changed."
        )
    return row is not None and int(row[0]) == FORMAT_VERSION


def upgrade(connection: sqlalchemy.Connection, revision: str = "head") -> None:
    # Imported here because most commands find the store current.
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    try:
        command.upgrade(config, revision)
    except sqlalchemy.exc.ProgrammingError as error:
        cause = str(error.orig).splitlines()[0]
        raise ImenaError(
            f"Could not create Imena's tables: {cause}. It needs a database of its own."
        ) from error


def run_sql(connection: sqlalchemy.Connection, revision: str) -> None:
    """Run a migration's SQL files in the order of their names."""
    for path in sorted((resources.SQL / revision).glob("*.sql")):
        connection.exec_driver_sql(path.read_text(encoding="utf-8").replace("%", "%%"))
