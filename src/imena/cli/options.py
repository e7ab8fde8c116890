"""Options and steps that several commands share."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from imena.home import Home

if TYPE_CHECKING:
    from imena.store.connection import Store

FOLDER = click.Path(file_okay=False, path_type=Path)
FILE = click.Path(dir_okay=False, path_type=Path)

engine_option = click.option(
    "--engine", type=click.Choice(["duckdb", "spark"]), help="Where pairs are scored.  [default: link.engine]"
)
force_option = click.option(
    "--force", is_flag=True, help="Publish even if the file changes beyond the set limits."
)
by_option = click.option("--by", default=getpass.getuser, help="Who decided.  [default: your login]")


@contextmanager
def existing_store(home: Home, engine: str | None = None) -> Iterator["Store"]:
    from imena.store.connection import open_store

    home.require()
    home.use_engine(engine)
    with open_store(home) as store:
        yield store


def summary(counts: dict[str, int]) -> str:
    return (
        f"{counts['records']:,} person records make {counts['persons']:,} persons; "
        f"{counts['doubtful']:,} doubtful pairs are left for review."
    )
