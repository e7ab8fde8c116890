"""The overview's figures, for Prometheus."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from imena.web.overview import read_figures
from imena.web.page import OpenPage, require_staff

router = APIRouter()

_TOTALS = {
    "persons": "Persons in the published file",
    "records": "Library records behind the published file",
    "largest_cluster": "Records of the person who has the most",
    "review_backlog": "Doubtful pairs that wait for a librarian",
    "edition": "Number of the latest publication",
    "unpublished": "1 while changes wait for a run",
}
_KINDS = ("persons", "other", "bibliographic", "deleted", "rejected")
_STATES = ("found", "not_found", "waiting")
_BUDGETS = {
    "budget": "Daily budget of an outside service",
    "budget_used": "Part of the daily budget that is spent",
    "budget_left": "Part of the daily budget that is left",
    "backlog_days": "Days until all that waits has been asked",
    "candidates": "Identifiers found by name that wait for a librarian",
}

Samples = dict[tuple[str, ...], Any]


@router.get("/metrics")
def metrics(page: OpenPage) -> Response:
    if not page.settings.public_metrics:
        require_staff(page)
    with page.store.snapshot() as db:
        figures = read_figures(db, page.store.home)
    return Response(generate_latest(_Figures(figures)), media_type=CONTENT_TYPE_PLAIN_0_0_4)


class _Figures(Collector):
    def __init__(self, figures: dict[str, Any]) -> None:
        self._figures = figures

    def collect(self) -> Iterator[GaugeMetricFamily]:
        figures = self._figures
        for name, meaning in _TOTALS.items():
            yield _gauge(name, meaning, [], {(): figures[name]})
        published = _seconds(figures["published_at"])
        yield _gauge("published_timestamp_seconds", "Time of the latest publication", [], {(): published})

        sources = figures["sources"].items()
        counts: Samples = {(name, kind): source[kind] for name, source in sources for kind in _KINDS}
        yield _gauge("source_records", "A library's records by kind", ["source", "kind"], counts)
        stale: Samples = {(name,): source["stale"] for name, source in sources}
        yield _gauge("source_stale", "1 when a library's harvest failed or is late", ["source"], stale)
        times: Samples = {(name,): _seconds(source["last_success"]) for name, source in sources}
        yield _gauge(
            "source_last_success_timestamp_seconds", "Time of the last good harvest", ["source"], times
        )

        services = figures["enrichment"].items()
        answers: Samples = {(name, state): service[state] for name, service in services for state in _STATES}
        yield _gauge("enrichment_lookups", "Look-ups in an outside service", ["service", "state"], answers)
        for figure, meaning in _BUDGETS.items():
            values: Samples = {(name,): service[figure] for name, service in services}
            yield _gauge(f"enrichment_{figure}", meaning, ["service"], values)


def _gauge(name: str, meaning: str, labels: list[str], samples: Samples) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"imena_{name}", meaning, labels=labels)
    for values, value in samples.items():
        if value is not None:
            gauge.add_metric(values, float(value))
    return gauge


def _seconds(moment: str | None) -> float | None:
    return datetime.fromisoformat(moment).timestamp() if moment else None
