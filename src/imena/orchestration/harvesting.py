"""The DAG of one library."""

import logging
import re
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

import msgspec
from airflow.sdk import DAG, Connection, Context, Param, get_current_context, task
from airflow.sdk.exceptions import AirflowFailException, AirflowNotFoundException
from airflow.sdk.log import mask_secret

from imena.errors import ImenaError
from imena.home import Home
from imena.orchestration import assets
from imena.orchestration.defaults import dag_arguments, task_store
from imena.orchestration.pools import library_pool
from imena.settings.source import Source, name_problem

if TYPE_CHECKING:
    from imena.harvest.credentials import Credentials

log = logging.getLogger("imena")

_DOC = """
### Harvest {name}

Fetches the records of `{url}` ({kind}).

- A **scheduled run**, or **Trigger** with no dates, fetches what changed since the library's checkpoint.
- A **backfill** fetches each run's data interval; **Trigger** with `from` or `until` fetches that window.
  Neither moves the checkpoint, and both can be repeated.

No harvest starts a consolidation: the next run of `consolidate` takes whatever has arrived.
After a failure, read the red line in the log, and try `imena source check {name}`.
"""

_MOMENT: dict[str, Any] = {"type": ["null", "string"], "pattern": r"^(\d{4}-\d\d-\d\d.*)?$"}


def harvest_dags(home: Home) -> list[DAG]:
    """A faulty entry gets a DAG that fails with its fault, so that the library does not drop out unseen."""
    faults = dict(home.broken_sources)
    dags = []
    for name, source in home.settings.sources.items():
        try:
            dags.append(_harvest_dag(home, name, source))
        except ImenaError as error:
            faults[name] = str(error)
    taken = {dag.dag_id for dag in dags}
    for name, fault in faults.items():
        dag_id = "harvest_" + re.sub(r"[^\w-]", "_", name)[:64]
        while dag_id in taken:
            dag_id += "_"
        taken.add(dag_id)
        dags.append(_faulty_dag(home, dag_id, fault))
    return dags


def _harvest_dag(home: Home, name: str, source: Source) -> DAG:
    if problem := name_problem(name):
        raise ImenaError(f"{home.settings_file}: {problem}")
    dag = DAG(
        f"harvest_{name}",
        description=f"Fetch the records of {name} ({source.kind})",
        doc_md=_DOC.format(name=name, url=source.url, kind=source.kind),
        params={
            "from": Param(None, description="First day (2024-01-31) or moment of a window.", **_MOMENT),
            "until": Param(None, description="Last day or moment of a window.", **_MOMENT),
            "full": Param(False, type="boolean", description="Fetch everything again."),
            "accept_losses": Param(
                False, type="boolean", description="Withdraw missing records even beyond the max_loss limit."
            ),
        },
        **dag_arguments(home, source.schedule, hours=home.settings.airflow.harvest_hours, tag="harvest"),
    )
    harvest.override(dag=dag, pool=library_pool(name, source), outlets=[assets.library(name)])(name)
    return dag


def _faulty_dag(home: Home, dag_id: str, fault: str) -> DAG:
    arguments = dag_arguments(home, Source().schedule, hours=1, tag="faulty settings")
    dag = DAG(dag_id, description=fault, doc_md=f"### This library is not harvested\n\n{fault}", **arguments)
    # A fault may quote the entry, and Airflow would read braces in an argument as a template.
    report_faulty_settings.override(dag=dag)()
    return dag


@task(retries=0)
def report_faulty_settings() -> None:
    """Fails until the library's entry in imena.toml is mended."""
    fault = get_current_context()["dag"].description
    log.error("%s", fault)
    raise AirflowFailException(fault)


@task(multiple_outputs=False)
def harvest(name: str) -> dict[str, Any]:
    """Stores each page as it comes, so a retry resumes where the last try stopped."""
    from imena.pipeline import harvest as pipeline

    context = get_current_context()
    params = context["params"]
    since, until = window(context)
    with task_store() as store:
        try:
            tally = pipeline.harvest(
                store,
                name,
                since=since,
                until=until,
                full=params["full"],
                accept_losses=params["accept_losses"],
                credentials=_credentials(store.home.settings.source(name)),
            )
        except pipeline.LossError as error:
            log.error("%s To confirm in Airflow, trigger this DAG with accept_losses.", error)
            raise AirflowFailException(str(error)) from None
        except ImenaError as error:
            raise ImenaError(f"{name} was not harvested: {error}") from None
    counts: dict[str, Any] = msgspec.to_builtins(tally)
    counts |= {key: moment.isoformat() for key, moment in (("from", since), ("until", until)) if moment}
    context["outlet_events"][assets.library(name)].extra = counts
    return counts


def window(context: Context) -> tuple[datetime | None, datetime | None]:
    """The first and last moment that this run asks for. With neither, it follows the checkpoint."""
    from imena.harvest.window import parse_moment

    first, last = context["params"]["from"], context["params"]["until"]
    if first or last:
        try:
            return parse_moment(first) if first else None, parse_moment(last, end=True) if last else None
        except ImenaError as error:
            raise AirflowFailException(str(error)) from None
    run = context["dag_run"]
    if run.run_type == "backfill" and run.data_interval_end:
        # The end of Airflow's interval belongs to the next one.
        return run.data_interval_start, run.data_interval_end - timedelta(seconds=1)
    return None, None


def _credentials(source: Source) -> "Credentials | None":
    from imena.harvest.credentials import Credentials

    if not source.connection:
        return None
    try:
        connection = Connection.get(source.connection)
    except AirflowNotFoundException:
        raise ImenaError(
            f"Airflow has no connection {source.connection!r}. Add it under Admin > Connections, "
            "with the client id or user name as login and the secret as password."
        ) from None
    mask_secret(connection.password or "")
    return Credentials(connection.login or source.user, connection.password or "")
