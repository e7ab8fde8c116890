"""What the home holds."""

import json
from typing import Any

import click

from imena.cli.options import existing_store, summary
from imena.home import Home

_KINDS = ("read", "persons", "other", "bibliographic", "deleted", "rejected")


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON.")
@click.pass_obj
def status(home: Home, as_json: bool) -> None:
    """Show counts, freshness and backlogs."""
    from imena.pipeline.status import status

    with existing_store(home) as store:
        facts = status(store)
    click.echo(json.dumps(facts, ensure_ascii=False, indent=2) if as_json else "\n".join(_lines(facts)))


def _lines(facts: dict[str, Any]) -> list[str]:
    lines = ["Nothing has been published yet."]
    if facts["edition"]:
        lines = [f"Edition {facts['edition']}, published {facts['published_at']}.", summary(facts)]
    if facts["unpublished"]:
        lines.append("Changes are waiting for the next run.")
    sources = [
        [name, *(f"{source[kind]:,}" for kind in _KINDS), _freshness(source)]
        for name, source in facts["sources"].items()
    ]
    services = [
        [name, *(f"{service[what] or 0:,}" for what in ("found", "not_found", "waiting", "backlog_days")), ""]
        for name, service in facts["enrichment"].items()
    ]
    lines += ["", *_table(["source", *_KINDS, "harvested"], sources)]
    return [
        *lines,
        "",
        *_table(["service", "found", "not found", "waiting", "days of backlog", ""], services),
    ]


def _freshness(source: dict[str, Any]) -> str:
    when = source["last_success"] or "never"
    return f"{when}; STALE {source['last_error'] or ''}" if source["stale"] else when


def _table(header: list[str], rows: list[list[str]]) -> list[str]:
    """Names at the left, numbers aligned, and a remark at the end."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = []
    for name, *numbers, remark in (header, *rows):
        aligned = (number.rjust(width) for number, width in zip(numbers, widths[1:], strict=False))
        lines.append("  ".join([name.ljust(widths[0]), *aligned, remark]).rstrip())
    return lines
