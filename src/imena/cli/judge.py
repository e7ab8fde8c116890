"""Librarians' judgements, one at a time or from a spreadsheet."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from imena.cli.options import FILE, by_option, existing_store
from imena.home import Home

if TYPE_CHECKING:
    from imena.pipeline.decisions import Decision


@click.group()
def judge() -> None:
    """Say that two records are one person, or two."""


def _verdict_command(verdict: Literal["same", "different"], help_text: str) -> None:
    @judge.command(verdict, help=help_text)
    @click.argument("records", metavar="SOURCE:ID SOURCE:ID", nargs=2, callback=_check_labels)
    @by_option
    @click.option("--reason", "--why", default="", help="Why, for those who come later.")
    @click.pass_obj
    def command(home: Home, records: tuple[str, str], by: str, reason: str) -> None:
        from imena.pipeline import decisions

        with existing_store(home) as store:
            a, b = decisions.find_records(store, records)
            decision = decisions.judge(store, verdict, a, b, by=by, reason=reason)
        click.echo(
            f"Decision {decision.number}: {records[0]} and {records[1]} are {verdict}. {_effect(decision)}"
        )


def _check_labels(_ctx: click.Context, _param: click.Parameter, labels: tuple[str, ...]) -> tuple[str, ...]:
    for label in labels:
        if ":" not in label:
            raise click.BadParameter(f"{label} is not SOURCE:ID, such as lviv:1042")
    return labels


_verdict_command("same", "Join two records' persons, in this and every later run.")
_verdict_command("different", "Keep two records apart, in this and every later run.")


@judge.command()
@click.argument("which", metavar="NUMBER | SOURCE:ID SOURCE:ID", nargs=-1, required=True)
@by_option
@click.pass_obj
def undo(home: Home, which: tuple[str, ...], by: str) -> None:
    """Take back a decision, named by its number or its two records."""
    from imena.pipeline import decisions

    by_number = len(which) == 1 and which[0].isdecimal()
    if not by_number and not (len(which) == 2 and all(":" in label for label in which)):
        raise click.UsageError("Give a decision's number, or two records as SOURCE:ID.")
    with existing_store(home) as store:
        number = (
            int(which[0])
            if by_number
            else decisions.decision_on(store, *decisions.find_records(store, which))
        )
        decision = decisions.undo(store, number, by=by)
    click.echo(f"Decision {number} is undone. {_effect(decision)}")


@judge.command("list")
@click.pass_obj
def list_judgements(home: Home) -> None:
    """Show every judgement, with who made it, when and why."""
    from imena.pipeline import decisions

    with existing_store(home) as store:
        click.echo("\n".join(decisions.history(store)) or "There are no judgements yet.")


def _effect(decision: "Decision") -> str:
    return "It has taken effect." if decision.applied else "It takes effect when a run next publishes."


@click.group()
def review() -> None:
    """Settle doubtful pairs in a spreadsheet."""


@review.command("export")
@click.argument("file", type=FILE)
@click.option("--limit", type=click.IntRange(1), help="Only so many of the most useful pairs.")
@click.pass_obj
def export_queue(home: Home, file: Path, limit: int | None) -> None:
    """Write the queue as XLSX or CSV, with a column for the answers."""
    from imena.pipeline.review import write_queue

    if file.suffix.lower() not in (".xlsx", ".csv"):
        raise click.BadParameter("its name must end in .xlsx or .csv", param_hint="FILE")
    with existing_store(home) as store:
        count = write_queue(store, file, limit)
    click.echo(f"{count:,} pairs are in {file}. Answer same or different, then run `imena review import`.")


@review.command("import")
@click.argument("file", type=FILE)
@by_option
@click.pass_obj
def import_answers(home: Home, file: Path, by: str) -> None:
    """Read the answers back. One that cannot be taken stops them all."""
    from imena.pipeline.review import read_answers

    with existing_store(home) as store:
        count, applied = read_answers(store, file, by)
    click.echo(
        f"{count:,} answers recorded." + ("" if applied else " They take effect when a run next publishes.")
    )
