"""`imena enrich`: ask outside services, and settle the candidates that they offer."""

import csv
import getpass
import sys
from collections.abc import Callable

import click

from imena.errors import ImenaError
from imena.home import Home
from imena.settings.enrich import SERVICES, ServiceName


@click.group(invoke_without_command=True)
@click.option("--service", "services", type=click.Choice(SERVICES), multiple=True, help="Ask only this one.")
@click.option("--refresh", is_flag=True, help="Ask again for what is already answered, however recently.")
@click.pass_context
def enrich(ctx: click.Context, services: tuple[ServiceName, ...], refresh: bool) -> None:
    """Ask ISNI, Wikidata and VIAF about the persons, within each one's daily budget.

    The next `imena link` or `imena run` uses the replies.
    """
    home: Home = ctx.obj
    home.require()
    if ctx.invoked_subcommand:
        return
    from imena.pipeline import enrich as pipeline
    from imena.store.connection import open_store

    chosen = [service for service in SERVICES if service in services or not services]
    with open_store(home) as store:
        outcomes = [pipeline.enrich(store, service, refresh=refresh) for service in chosen]
    if any(outcome.failed for outcome in outcomes) and not any(outcome.answered for outcome in outcomes):
        raise ImenaError("Nothing could be checked. The lookups are left waiting for the next run.")


@enrich.command()
@click.option("--limit", type=click.IntRange(min=1), help="List only so many.")
@click.pass_obj
def candidates(home: Home, limit: int | None) -> None:
    """List, as CSV, identifiers found by name that need a librarian's word."""
    from imena.pipeline import enrich as pipeline
    from imena.store.connection import open_store

    with open_store(home) as store, store.snapshot() as db:
        found = pipeline.candidates(db, limit)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["record", "heading", "identifier", "outside_heading", "reason", "url"])
    for c in found:
        record, identifier = f"{c.source}:{c.record_id}", f"{c.scheme}:{c.value}"
        writer.writerow([record, c.heading, identifier, c.outside_heading, c.reason, c.url])


def _pair(_ctx: click.Context, parameter: click.Parameter, text: str) -> tuple[str, str]:
    first, _, second = text.partition(":")
    if not first or not second:
        raise click.BadParameter(f"write it as {parameter.metavar}")
    return first, second


def _decision(command: Callable[..., None]) -> click.Command:
    command = click.option("--by", help="Who decides.  [default: your login name]")(click.pass_obj(command))
    command = click.argument("identifier", metavar="SERVICE:NUMBER", callback=_pair)(command)
    return enrich.command()(click.argument("record", metavar="SOURCE:ID", callback=_pair)(command))


@_decision
def accept(home: Home, record: tuple[str, str], identifier: tuple[str, str], by: str | None) -> None:
    """Say that an identifier is that of a record's person."""
    _decide(home, record, identifier, True, by)


@_decision
def refuse(home: Home, record: tuple[str, str], identifier: tuple[str, str], by: str | None) -> None:
    """Say that an identifier is someone else's."""
    _decide(home, record, identifier, False, by)


def _decide(
    home: Home, record: tuple[str, str], identifier: tuple[str, str], accepted: bool, by: str | None
) -> None:
    from imena.pipeline.enrich import decide
    from imena.store.connection import open_store

    with open_store(home) as store:
        decide(store, *record, *identifier, accepted=accepted, by=by or getpass.getuser())
    click.echo("Recorded. The next `imena link` or `imena run` applies it.", err=True)
