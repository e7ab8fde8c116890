"""Train, try and adopt versions of the matching model."""

from typing import TYPE_CHECKING

import click

from imena.cli.options import existing_store
from imena.home import Home

if TYPE_CHECKING:
    from imena.pipeline.train import Preview

_WEIGHTS_SHOWN = 8


@click.group(invoke_without_command=True)
@click.pass_context
def train(ctx: click.Context) -> None:
    """Train the matching model on your own records and judgements.

    The new version is kept, and what it would change is shown. Nothing changes until you adopt it.
    """
    if ctx.invoked_subcommand:
        return
    from imena.pipeline import train as training

    with existing_store(ctx.obj) as store:
        _show(training.preview(store, training.train(store)))


@train.command("list")
@click.pass_obj
def list_versions(home: Home) -> None:
    """List the versions; a star marks the one in use."""
    from imena.pipeline import train as training

    with existing_store(home) as store:
        for each in training.versions(store):
            click.echo(f"{'*' if each.adopted else ' '} {each.number:>3}  {each.date:10}  {each.trained_on}")


@train.command()
@click.argument("version", type=int)
@click.pass_obj
def preview(home: Home, version: int) -> None:
    """Show what adopting a version would change."""
    from imena.pipeline import train as training

    with existing_store(home) as store:
        _show(training.preview(store, version))


@train.command()
@click.argument("version", type=int)
@click.pass_obj
def adopt(home: Home, version: int) -> None:
    """Use a version from the next run on. Version 0 is the shipped model."""
    from imena.pipeline import train as training

    with existing_store(home) as store:
        training.adopt(store, version)
    click.echo(
        f"Model version {version} is adopted. The next `imena link` or nightly run scores every record with it."
    )


def _show(change: "Preview") -> None:
    click.echo(f"Model version {change.version}, trained on {change.trained_on}.")
    if change.weights:
        click.echo("\nThe weights that change most, in bits:")
    for label, now, then in change.weights[:_WEIGHTS_SHOWN]:
        click.echo(f"  {now:+6.2f} → {then:+6.2f}  {label}")
    click.echo("\nAdopting it would change:")
    click.echo("  persons: {:,} → {:,}".format(*change.persons))
    click.echo("  pairs to review: {:,} → {:,}".format(*change.doubtful))
    for title, count, examples in (
        ("merges", change.merges, change.merged),
        ("splits", change.splits, change.split),
    ):
        click.echo(f"  {title}: {count:,}" + (", such as" if count > len(examples) else ""))
        for labels in examples:
            click.echo("    " + " | ".join(labels))
    click.echo(f"\nNothing has changed yet. To use this version: imena train adopt {change.version}")
