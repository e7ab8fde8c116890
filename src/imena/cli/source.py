"""`imena source`."""

import logging
from pathlib import Path
from typing import Any, get_args

import click
import msgspec

from imena.errors import ImenaError
from imena.home import Home
from imena.settings.source import Kind, Source, name_problem

log = logging.getLogger("imena")


@click.group()
def source() -> None:
    """Add, list and try the partner libraries."""


@source.command()
@click.argument("name")
@click.option("--kind", required=True, type=click.Choice(get_args(Kind)), help="How the library is read.")
@click.option("--url", required=True, help="The server's address; for files, a folder or a file.")
@click.option("--language", help="Language of headings that do not show their own, such as ukr.")
@click.option("--encoding", help="Character set of the files, such as cp1251.  [default: detected]")
@click.option("--country", help="Two letters, for field 801.")
@click.option("--priority", type=int, help="The higher one wins a tie between headings.")
@click.option("--staff-url", help="Koha's staff interface, for links in the quality report.")
@click.option("--set", help="OAI-PMH: the set.")
@click.option("--metadata-prefix", help="OAI-PMH: the format.  [default: the best on offer]")
@click.option(
    "--records", type=click.Choice(["authorities", "bibliographic", "both"]), help="Koha: what to harvest."
)
@click.option("--opac-url", help="Koha without credentials: the public catalogue, if on another host.")
@click.option("--first-id", type=int, help="ILS-DI: the id to start from.")
@click.option("--gap", type=int, help="ILS-DI: missing ids in a row that end the harvest.")
@click.option("--query", help="SRU: the CQL query.  [default: all records]")
@click.option("--record-schema", help="SRU: the server's name for MARCXML.")
@click.option("--sru-version", type=click.Choice(["1.1", "1.2", "2.0"]), help="SRU: the version to speak.")
@click.option("--page-size", type=int, help="Koha, ILS-DI, SRU: records in one request.")
@click.option("--overlap-hours", type=float, help="How far before the checkpoint a harvest starts.")
@click.option("--auth", type=click.Choice(["oauth2", "basic"]), help="Koha: how to sign in.")
@click.option("--user", help="The OAuth2 client id, or the user name.")
@click.option("--secret-env", metavar="VARIABLE", help="Environment variable with the secret or password.")
@click.option("--connection", help="Airflow connection that holds the user and the secret.")
@click.option("--pause", type=float, help="Seconds between requests.")
@click.option("--timeout", type=float, help="Seconds to wait for a silent server.")
@click.option("--retries", type=int, help="Further tries of a failed request.")
@click.option("--max-reply-mb", type=float, help="The largest reply to accept.")
@click.option("--max-loss", type=float, help="Share of its records (0 to 1) that one harvest may withdraw.")
@click.option("--listing-days", type=float, help="Days between comparisons of all ids.")
@click.option("--schedule", help="Airflow: when to harvest, as a cron expression.")
@click.option("--pool", help="Airflow: a pool shared by libraries on one server.")
@click.option("--allow-push", is_flag=True, default=None, help="Koha: let `imena push` write to it.")
@click.pass_obj
def add(home: Home, /, name: str, kind: str, url: str, **options: Any) -> None:
    """Add a library to imena.toml, creating the home if needed."""
    from imena.harvest.register import add_source
    from imena.marc.charsets import canonical
    from imena.names.languages import language_code

    if problem := name_problem(name):
        raise click.UsageError(f"{problem}.")
    entry = {"kind": kind, "url": _absolute(url) if kind == "files" else url.strip()}
    entry |= {setting: value for setting, value in options.items() if value is not None}
    if language := entry.get("language"):
        entry["language"] = language_code(language)[0] or language
    if country := entry.get("country"):
        entry["country"] = country.upper()
    if (schedule := entry.get("schedule")) and not schedule.startswith("@") and len(schedule.split()) < 5:
        raise click.UsageError("--schedule is a cron expression, such as '0 1 * * *'.")
    try:
        canonical(msgspec.convert(entry, Source).encoding)
    except ImenaError as error:
        raise click.UsageError(f"--encoding: {error}") from error
    except msgspec.ValidationError as error:
        message, _, setting = str(error).partition(" - at `$.")
        option = f"--{setting.rstrip('`').replace('_', '-')}: " if setting else ""
        raise click.UsageError(f"{option}{message}.") from error
    add_source(home, name, entry)
    click.echo(f"Added {name} to {home.settings_file}. Try it with `imena source check {name}`.")


def _absolute(url: str) -> str:
    from imena.harvest.folder import location

    try:
        path = location(url, Path.cwd())
    except ImenaError as error:
        raise click.UsageError(f"{error}.") from error
    if not path.exists():
        log.warning("%s does not exist yet", path)
    # A link such as latest.mrc is kept as a link, so that it can be pointed at the next export.
    return str(path.parent.resolve() / path.name if path.name != ".." else path.resolve())


@source.command("list")
@click.pass_obj
def list_sources(home: Home) -> None:
    """Show the libraries in imena.toml. `imena status` shows how their harvests went."""
    home.require()
    sources = home.settings.sources
    width = max(map(len, [*sources, *home.broken_sources]), default=0)
    for name, entry in sources.items():
        click.echo(f"{name:{width}}  {entry.kind:6}  {entry.url}")
    for name, problem in home.broken_sources.items():
        click.echo(f"{name:{width}}  broken  {problem}")
    if not width:
        log.info("There are no sources yet. Add one with `imena source add`.")


@source.command()
@click.argument("name")
@click.pass_obj
def check(home: Home, name: str) -> None:
    """Try a library's address and credentials, and say what is wrong. Stores nothing."""
    from imena.pipeline.harvest import check_source

    home.require()
    for finding in check_source(home, name):
        click.echo(finding)
    if not home.settings.contact and home.settings.sources[name].kind != "files":
        log.warning(
            'Put contact = "an e-mail address" at the top of imena.toml, so the library can reach you.'
        )
    click.echo(f"{name} is ready to harvest.")
