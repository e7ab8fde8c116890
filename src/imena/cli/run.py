"""Link, export, and the whole night's work."""

from pathlib import Path

import click

from imena.cli.options import FOLDER, engine_option, existing_store, force_option, summary
from imena.errors import ImenaError
from imena.home import Home


@click.command()
@engine_option
@click.option(
    "--full", is_flag=True, help="Count names afresh and score every record, not only the changed ones."
)
@force_option
@click.pass_obj
def link(home: Home, engine: str | None, full: bool, force: bool) -> None:
    """Link and merge what has been harvested."""
    from imena.pipeline import stages

    with existing_store(home, engine) as store, store.lock(stages.RUN_LOCK):
        if full:
            stages.forget_frequencies(store)
        click.echo(summary(stages.consolidate(store, force=force)))


@click.command()
@click.option("--out", required=True, type=FOLDER, help="Folder for the authority file and its reports.")
@click.option(
    "--language", default="", help="Language of 200, such as eng.  [default: ukr, then eng, then any]"
)
@click.option(
    "--relink",
    metavar="[SOURCE]",
    multiple=True,
    is_flag=False,
    flag_value="",
    help="Also write a library's bibliographic records, or every library's, tied to the person ids.",
)
@click.option("--relink-headings", is_flag=True, help="Relink, and put the accepted headings in as well.")
@click.pass_obj
def export(home: Home, out: Path, language: str, relink: tuple[str, ...], relink_headings: bool) -> None:
    """Write the published authority file and its reports."""
    from imena.pipeline.export import export, export_relinked, known_language

    language = known_language(language)
    with existing_store(home) as store:
        export(store, out, language=language)
        if relink or relink_headings:
            export_relinked(store, out, list(filter(None, relink)), headings=relink_headings)
    click.echo(f"The authority file is {out / 'authorities.xml'}; see {out / 'report.html'}.")


@click.command()
@click.option("--out", type=FOLDER, help="Folder for the results.  [default: out in the home]")
@engine_option
@force_option
@click.pass_obj
def run(home: Home, out: Path | None, engine: str | None, force: bool) -> None:
    """Do a night's work: harvest, enrich, link and export.

    A library that is down does not hold up the rest; the run then publishes and ends with status 1.
    """
    from imena.pipeline.night import run_night

    out = out or home.output
    with existing_store(home, engine) as store:
        counts, stale = run_night(store, out, force=force)
    click.echo(summary(counts))
    click.echo(f"The authority file is {out / 'authorities.xml'}; see {out / 'report.html'}.")
    if stale:
        raise ImenaError(f"Published without the latest records of {', '.join(stale)}: stale, as said above.")


@click.command()
@engine_option
@force_option
@click.pass_obj
def rebuild(home: Home, engine: str | None, force: bool) -> None:
    """Compute everything again from the source records.

    Person ids, judgements and cached replies stay. No library is asked.
    """
    from imena.pipeline.backup import rebuild

    with existing_store(home, engine) as store:
        click.echo(summary(rebuild(store, force=force)))
