"""The task that asks one outside service."""

from typing import Any

import msgspec
from airflow.sdk import XComArg, get_current_context, task
from airflow.sdk.exceptions import AirflowSkipException

from imena.errors import ImenaError
from imena.orchestration import assets
from imena.orchestration.defaults import task_store
from imena.orchestration.pools import service_pool
from imena.settings.enrich import ServiceName


def ask(service: ServiceName) -> XComArg:
    return _ask.override(
        task_id=f"ask_{service}", pool=service_pool(service), outlets=[assets.replies(service)]
    )(service)


@task(multiple_outputs=False)
def _ask(service: ServiceName) -> dict[str, Any]:
    """Stores each reply as it comes. A spent budget ends the task well; an outage fails it."""
    from imena.pipeline.enrich import enrich

    with task_store() as store:
        if not store.home.settings.enrich.enabled:
            raise AirflowSkipException("Enrichment is switched off: see [enrich] in imena.toml.")
        outcome = enrich(store, service)
        if outcome.failed:
            raise ImenaError(f"{service} could not be asked: {outcome.stopped}")
    counts = msgspec.structs.asdict(outcome)
    get_current_context()["outlet_events"][assets.replies(service)].extra = counts
    return counts
