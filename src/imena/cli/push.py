"""`imena push`."""

from collections import Counter
from typing import TYPE_CHECKING

import click

from imena.errors import ImenaError
from imena.home import Home

if TYPE_CHECKING:
    from imena.pipeline.push import Change


@click.command()
@click.argument("name", metavar="SOURCE")
@click.option("--write", is_flag=True, help="Change the library's records. Needs allow_push in its settings.")
@click.option(
    "--record", "record_ids", metavar="ID", multiple=True, help="Only this record; may be repeated."
)
@click.option("--restore", is_flag=True, help="Put back the versions that the latest push replaced.")
@click.pass_obj
def push(home: Home, name: str, write: bool, record_ids: tuple[str, ...], restore: bool) -> None:
    """Show how a Koha's authority records would be improved; with --write, improve them."""
    from imena.pipeline import push as pipeline
    from imena.store.connection import open_store

    home.require()
    results: Counter[str] = Counter()
    with open_store(home) as store:
        for change in (pipeline.restore if restore else pipeline.push)(store, name, record_ids, write=write):
            results[change.result] += 1
            _show(name, change)
    done = "restored" if restore else "written"
    if write:
        summary = (
            f"{results['written']:,} {done}, {results['skipped']:,} skipped, {results['failed']:,} failed."
        )
    else:
        summary = f"{results['shown']:,} would be {done}, {results['skipped']:,} skipped. Nothing was changed"
        summary += "; add --write to do it." if results["shown"] else "."
    if results["failed"]:
        raise ImenaError(f"{name}: {summary}")
    click.echo(f"{name}: {summary}", err=True)


def _show(name: str, change: "Change") -> None:
    from imena.marc.write import text

    if change.reason:
        click.echo(f"{name}:{change.record_id} {change.result}: {change.reason}\n")
        return
    before, after = (
        [line for line in text(record).splitlines() if not line.startswith(("=LDR", "=001", "=005"))]
        for record in (change.before, change.after)
    )
    heading = next((line for line in before if line.startswith("=200")), "") or next(
        (line for line in before if line.startswith("=100")), ""
    )
    click.secho(f"{name}:{change.record_id}", bold=True)
    if heading in after:
        click.echo(f"  {heading}")
    for sign, colour, lines, others in (("-", "red", before, after), ("+", "green", after, before)):
        for line in lines:
            if line not in others:
                click.secho(f"{sign} {line}", fg=colour)
    click.echo()
