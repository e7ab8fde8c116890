"""`imena name`: the heading for a name as people write it."""

import io
import sys

import click


@click.command()
@click.argument("text")
@click.option(
    "--tradition", metavar="NAME", help="Whose rules to follow, such as ukrainian, spanish or arabic."
)
@click.option(
    "--to",
    "form",
    type=click.Choice(["heading", "list", "unimarc"]),
    default="heading",
    show_default=True,
    help="The heading alone, the form with variants that a printed list has, or UNIMARC fields.",
)
def name(text: str, tradition: str | None, form: str) -> None:
    """Show the heading for a name as people write it.

    TEXT may carry dates, and variants in brackets. With - as TEXT, each line of standard input is a name.
    """
    from imena.names.entry import TRADITIONS

    tradition = (tradition or "").strip().lower()
    if tradition and tradition not in TRADITIONS:
        raise click.BadParameter(f"choose one of {', '.join(TRADITIONS)}", param_hint="--tradition")
    if text != "-":
        click.echo(_shown(text, tradition, form))
        return
    for line in io.TextIOWrapper(sys.stdin.buffer, encoding="utf-8-sig", errors="surrogateescape"):
        click.echo(_shown(line.strip(), tradition, form) if line.strip() else "")


def _shown(text: str, tradition: str, form: str) -> str:
    from imena.names.brackets import names_in
    from imena.names.display import display, list_form

    if any("\ud800" <= letter <= "\udfff" for letter in text):
        raise click.BadParameter("it is not in UTF-8", param_hint="TEXT")
    names = names_in(text, tradition)
    if not names:
        raise click.BadParameter(f"there is no name in {text!r}", param_hint="TEXT")
    if form == "heading":
        return display(names[0])
    if form == "list":
        return list_form(names[0], names[1:])
    from imena.marc.name_field import name_fields

    return "\n".join(
        f"{field.tag} {field.indicators.replace(' ', '#')}"
        + "".join(f"${code}{value}" for code, value in field.subfields if code not in "78")
        for field in name_fields(names, names[0].language)
    )
