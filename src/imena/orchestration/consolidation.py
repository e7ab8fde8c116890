"""The tasks of the consolidation DAG. Each passes on its counts, never records."""

import logging
import time
from typing import TYPE_CHECKING, Any

from airflow.sdk import XComArg, get_current_context, task
from airflow.sdk.exceptions import AirflowFailException

from imena.home import Home
from imena.orchestration import assets
from imena.orchestration.defaults import task_store
from imena.orchestration.engine import engine_of, use_engine
from imena.settings.source import name_problem

if TYPE_CHECKING:
    from imena.store.connection import Store

log = logging.getLogger("imena")

Counts = dict[str, Any]

_SECONDS_FOR_FIRST_HARVESTS = 120


@task
def await_first_harvests() -> None:
    """A new Airflow starts every DAG at once, so give the first harvests a moment. Later runs never wait."""
    from imena.pipeline.status import status

    deadline = time.monotonic() + _SECONDS_FOR_FIRST_HARVESTS
    with task_store() as store:
        while time.monotonic() < deadline:
            state = status(store)
            sources = [state["sources"][name] for name in store.home.settings.sources]
            if state["persons"] or all(each["last_success"] or each["last_error"] for each in sources):
                return
            time.sleep(2)


@task(multiple_outputs=False)
def report_stale_libraries() -> dict[str, str]:
    """Names the libraries whose harvests have failed or stopped. Their stored records are used as they are."""
    with task_store() as store:
        stale = _stale_libraries(store)
    for name, cause in stale.items():
        log.warning("%s is stale: %s", name, cause)
    if not stale:
        log.info("No library is stale")
    return stale


def _stale_libraries(store: "Store") -> dict[str, str]:
    from imena.pipeline.status import status

    sources = status(store)["sources"]
    return {
        name: each["last_error"] or "no recent harvest" for name, each in sources.items() if each["stale"]
    }


def prepare(home: Home) -> XComArg:
    """Its inlets draw the libraries into the asset graph. Only the schedule starts a consolidation."""
    libraries = [assets.library(name) for name in home.settings.sources if not name_problem(name)]
    return _stage("prepare", "Converts and cleans the records that have changed.", inlets=libraries)


def link(home: Home) -> XComArg:
    if engine_of(home) != "spark":
        return _stage("link", "Scores the changed records against all others, on DuckDB.")
    from imena.orchestration.spark_link import SparkLinkOperator

    doc = "Scores the changed records against all others, on Spark."
    return SparkLinkOperator(
        task_id="link", conn_id=home.settings.airflow.spark_connection, doc_md=doc
    ).output


def cluster() -> XComArg:
    return _stage("cluster", "Joins linked records into persons, obeying the librarians' judgements.")


def merge() -> XComArg:
    return _stage("merge", "Makes one UNIMARC record for each person that has changed.")


def _stage(name: str, doc: str, **options: Any) -> XComArg:
    return _run_stage.override(task_id=name, doc_md=doc, **options)(name)


@task(multiple_outputs=False)
def _run_stage(name: str) -> Counts:
    from imena.pipeline import stages

    with task_store() as store:
        store.home.use_engine(engine_of(store.home))
        counts: Counts = getattr(stages, name)(store)
    return counts


@task(multiple_outputs=False)
def check() -> Counts:
    """Refuses a file in which the number of persons, or the largest cluster, has jumped."""
    from imena.pipeline import stages
    from imena.pipeline.check import RefusedError

    with task_store() as store:
        try:
            return stages.check(store, force=get_current_context()["params"]["force"])
        except RefusedError as refusal:
            log.error("%s", refusal)
            raise AirflowFailException(str(refusal)) from None  # another try would say the same


@task(multiple_outputs=False, outlets=[assets.AUTHORITY_FILE])
def publish() -> Counts:
    """Replaces the published file, unites the editions of any bibliographic records, and writes the exports."""
    from imena.pipeline import stages

    context = get_current_context()
    with task_store() as store:
        use_engine(store.home)  # for the union catalogue
        counts: Counts = stages.publish(store, force=context["params"]["force"])
        stale = sorted(_stale_libraries(store))
    context["outlet_events"][assets.AUTHORITY_FILE].extra = {**counts, "stale_libraries": [*stale]}
    return counts
