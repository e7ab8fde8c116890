"""Files in, authority file out."""

from pathlib import Path

import click

from imena.cli.options import FILE, FOLDER, engine_option, force_option, summary
from imena.home import Home


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@click.option("--out", required=True, type=FOLDER, help="Folder for the authority file and its reports.")
@engine_option
@click.option("--encoding", default="", help="The files' character set, when the bytes leave it in doubt.")
@click.option(
    "--language", default="", help="Language of 200, such as eng.  [default: ukr, then eng, then any]"
)
@force_option
@click.pass_obj
def consolidate(
    home: Home,
    files: tuple[Path, ...],
    out: Path,
    engine: str | None,
    encoding: str,
    language: str,
    force: bool,
) -> None:
    """Merge files of records into one authority file.

    Each file is a source named by its stem, and holds all that the source has. Without --home the store is
    thrown away afterwards; with it, ids and judgements last from run to run.
    """
    from imena.api import consolidate

    kept = home.path if home.was_named else None
    result = consolidate(
        files, out, home=kept, engine=engine, encoding=encoding, language=language, force=force
    )
    books = f" ({result.bibliographic:,} of them bibliographic)" if result.bibliographic else ""
    click.echo(
        f"{result.read:,} records read: {result.person_records:,} persons, {result.other:,} other kinds{books}, "
        f"{result.deleted:,} deleted, {result.rejected:,} rejected."
    )
    click.echo(summary({"records": result.records, "persons": result.persons, "doubtful": result.doubtful}))
    click.echo(f"The authority file is {out / 'authorities.xml'}; see {out / 'report.html'}.")


@click.command()
@click.option(
    "--out", type=FOLDER, default=Path("out/demo"), show_default=True, help="Folder for the results."
)
@engine_option
@click.pass_context
def demo(ctx: click.Context, out: Path, engine: str | None) -> None:
    """Consolidate the shipped sample of three small libraries."""
    from imena.demo import FILES, SHOWN
    from imena.marc.read import read_file
    from imena.marc.received import Received
    from imena.marc.write import text

    ctx.invoke(consolidate, files=FILES, out=out, engine=engine)
    for item in read_file(out / "authorities.xml"):
        if isinstance(item, Received) and any(
            SHOWN in field.values("a") for field in item.record.tagged("035")
        ):
            click.echo(f"\nOne of the merged records:\n\n{text(item.record)}")
