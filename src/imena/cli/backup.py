"""Carry a store between homes and servers."""

from pathlib import Path

import click

from imena.cli.options import FILE, existing_store
from imena.home import Home


@click.command()
@click.argument("file", type=FILE)
@click.pass_obj
def backup(home: Home, file: Path) -> None:
    """Save everything that cannot be computed again into one zip file."""
    from imena.pipeline.backup import back_up

    with existing_store(home) as store:
        rows = back_up(store, file)
    click.echo(f"Saved {_contents(rows)} in {file}.")


@click.command()
@click.argument("file", type=FILE)
@click.pass_obj
def restore(home: Home, file: Path) -> None:
    """Load a backup into a new home or an empty database."""
    from imena.pipeline.backup import restore

    click.echo(f"Restored {_contents(restore(home, file))}. `imena rebuild` computes the rest.")


def _contents(rows: dict[str, int]) -> str:
    return (
        f"{rows['source_record']:,} source records, {rows['person']:,} person ids, "
        f"{rows['judgement']:,} judgements and {rows['reply']:,} cached replies"
    )
