"""Check: refuse to publish a file that differs too much from the last one."""

from typing import Any

from imena.errors import ImenaError
from imena.settings.publish import Publish
from imena.store import authorities, doubts, figures, persons
from imena.store.connection import Db


class RefusedError(ImenaError):
    """Trying again will not help: an operator must look."""


def draft_figures(db: Db) -> dict[str, Any]:
    sizes = persons.sizes(db)
    counts = figures.source_counts(db)
    return {
        "persons": sum(sizes.values()),
        "records": sum(size * count for size, count in sizes.items()),
        "largest_cluster": max(sizes, default=0),
        "doubtful": doubts.count(db),
        "sources": {
            name: each.get("persons", 0) + each.get("provisional", 0) for name, each in counts.items()
        },
    }


def check_draft(db: Db, draft: dict[str, Any], limits: Publish) -> None:
    edition = authorities.latest(db)
    if edition is None or not edition.figures["persons"]:
        return
    if reasons := _objections(edition.figures, draft, limits):
        raise RefusedError(
            f"Not published: {'; '.join(reasons)}. The last good file stays. Look at the latest harvests with "
            "`imena status`; if the change is right, publish it with --force (in Airflow, the force parameter)."
        )


def _objections(last: dict[str, Any], draft: dict[str, Any], limits: Publish) -> list[str]:
    before, after = last["persons"], draft["persons"]
    newcomers = {name: count for name, count in draft["sources"].items() if not last["sources"].get(name)}
    reasons = []
    if before - after > max(limits.small_change, limits.max_persons_loss * before):
        reasons.append(f"persons would fall from {before:,} to {after:,}, beyond publish.max_persons_loss")
    if after - before - sum(newcomers.values()) > max(
        limits.small_change, limits.max_persons_growth * before
    ):
        reasons.append(f"persons would rise from {before:,} to {after:,}, beyond publish.max_persons_growth")
    before, after = last["largest_cluster"], draft["largest_cluster"]
    if after - len(newcomers) > max(limits.small_change, limits.max_cluster_growth * before):
        reasons.append(
            f"the largest person would grow from {before:,} records to {after:,}, beyond publish.max_cluster_growth"
        )
    return reasons
