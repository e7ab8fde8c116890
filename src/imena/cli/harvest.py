"""`imena harvest`."""

from datetime import datetime

import click

from imena.errors import ImenaError
from imena.harvest.window import Window, parse_moment
from imena.home import Home


def _moment(_context: click.Context, option: click.Parameter, text: str | None) -> datetime | None:
    try:
        return None if text is None else parse_moment(text, end=option.name == "until")
    except ImenaError as error:
        raise click.BadParameter(str(error)) from error


@click.command()
@click.argument("name", required=False)
@click.option(
    "--from", "since", metavar="DATE", callback=_moment, help="First day or moment of a window (UTC)."
)
@click.option("--until", metavar="DATE", callback=_moment, help="Last day or moment of a window, inclusive.")
@click.option("--full", is_flag=True, help="Read everything again, and withdraw what is no longer there.")
@click.option("--accept-losses", is_flag=True, help="Withdraw records even beyond the source's max_loss.")
@click.pass_obj
def harvest(
    home: Home,
    name: str | None,
    since: datetime | None,
    until: datetime | None,
    full: bool,
    accept_losses: bool,
) -> None:
    """Fetch the changes of one library, or of all.

    An interrupted harvest goes on where it stopped. A window does not move the nightly checkpoint.
    """
    if full and (since or until):
        raise click.UsageError("--full reads everything, so it takes no --from or --until.")
    if accept_losses and not name:
        raise click.UsageError("--accept-losses needs the name of the source.")
    try:
        Window.between(since, until)
    except ImenaError as error:
        raise click.UsageError(str(error)) from error
    home.require()

    from imena.pipeline import harvest as pipeline
    from imena.store.connection import open_store

    if not (home.settings.sources or home.broken_sources):
        raise ImenaError(f"{home.settings_file} has no sources. Add one with `imena source add`.")
    with open_store(home) as store:
        if name:
            try:
                pipeline.harvest(
                    store, name, since=since, until=until, full=full, accept_losses=accept_losses
                )
            except ImenaError as error:
                raise ImenaError(f"{name}: {error}") from error
            return
        results = pipeline.harvest_all(store, since=since, until=until, full=full)
    if failed := [source for source, result in results.items() if isinstance(result, ImenaError)]:
        raise ImenaError(f"{len(failed)} of {len(results)} sources failed: {', '.join(failed)}.")
