"""Show the evidence on two records."""

from typing import TYPE_CHECKING

import click

from imena.cli.options import existing_store
from imena.home import Home

if TYPE_CHECKING:
    from imena.link.explain import Explanation

_OUTCOMES = {
    "same": "The same person",
    "doubtful": "Doubtful, so kept apart until a librarian decides",
    "different": "Different persons",
}


@click.command()
@click.argument("records", metavar="SOURCE:ID SOURCE:ID", nargs=2)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.pass_obj
def explain(home: Home, records: tuple[str, str], as_json: bool) -> None:
    """Show why two records are, or are not, one person."""
    for label in records:
        if ":" not in label:
            raise click.BadParameter(f"{label} is not SOURCE:ID, such as lviv:1042")
    import msgspec

    from imena.pipeline import decisions
    from imena.pipeline import explain as explaining

    with existing_store(home) as store:
        found = explaining.explain(store, *decisions.find_records(store, records))
    click.echo(msgspec.json.encode(found).decode() if as_json else "\n".join(_lines(records, found)))


def _lines(records: tuple[str, str], found: "Explanation") -> list[str]:
    width = max(map(len, records))
    lines = [
        "Forms compared",
        f"  {records[0]:{width}}  {found.form_a}",
        f"  {records[1]:{width}}  {found.form_b}",
        "",
        "Evidence (each point of weight doubles the odds of one person)",
        f"  {found.prior:+6.1f}  Before any evidence: two records of a file of this size",
    ]
    for piece in found.pieces:
        values = (
            f" ({piece.value_a or 'none'} | {piece.value_b or 'none'})"
            if piece.value_a or piece.value_b
            else ""
        )
        lines.append(f"  {piece.weight:+6.1f}  {piece.comparison_label}: {piece.level_label}{values}")
    chance = min(max(found.probability, 0.001), 0.999)
    lines += [
        f"  {found.weight:+6.1f}  In all: a probability of {chance:.1%}",
        "",
        f"{_OUTCOMES[found.outcome]}: {found.reason}.",
    ]
    if found.through:
        lines.append(
            f"{'Joined through' if found.outcome == 'same' else 'The rival'}: {', '.join(found.through)}"
        )
    return lines + [f"Judgement on {judgement}" for judgement in found.judgements]
