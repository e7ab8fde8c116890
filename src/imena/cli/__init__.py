"""The `imena` command. Its modules import the heavy parts only when a command runs, so help is quick."""

import gc
import importlib
import logging
import os
import signal
import sys
from pathlib import Path

import click

from imena import __version__
from imena.errors import ImenaError
from imena.home import Home

# Each command is the function of that name in the module given.
_MODULES = {
    "demo": "consolidate",
    "consolidate": "consolidate",
    "convert": "convert",
    "name": "name",
    "source": "source",
    "harvest": "harvest",
    "enrich": "enrich",
    "link": "run",
    "export": "run",
    "run": "run",
    "status": "status",
    "judge": "judge",
    "review": "judge",
    "explain": "explain",
    "train": "train",
    "serve": "serve",
    "up": "up",
    "push": "push",
    "spark": "spark",
    "backup": "backup",
    "restore": "backup",
    "rebuild": "run",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        command: click.Command = getattr(importlib.import_module(f"imena.cli.{_MODULES[cmd_name]}"), cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except ImenaError as error:
            raise click.ClickException(str(error)) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{os.fsdecode(error.filename)}: " if error.filename else ""
            raise click.ClickException(f"{where}{error.strerror or error}") from error


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.option(
    "--home",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder of the settings, the database and the outputs.  [default: $IMENA_HOME or ./.imena]",
)
@click.version_option(__version__)
@click.pass_context
def imena(ctx: click.Context, home: Path | None) -> None:
    """Build one authority file of persons from many libraries' catalogues."""
    ctx.obj = Home(home)


def main() -> None:
    gc.set_threshold(50_000)  # records come by the million and hold no cycles
    log = logging.getLogger("imena")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    log.propagate = False
    # Unwind on SIGTERM as on Ctrl-C, so that scratch files go and the embedded server stops.
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    try:
        imena(prog_name="imena")
    finally:
        gc.freeze()  # spares the last collection, which only delays the exit
