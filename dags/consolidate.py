"""
### Consolidate

Turns whatever has been harvested into the authority file. It runs each night, and on demand with **Trigger**.

Each task commits whole or not at all, so any of them can be cleared and run again. If `check` refuses, the
last good file stays: read its log, and if the change is real, trigger a run with **force**.
"""

from airflow.sdk import DAG, Param, chain

from imena.home import Home
from imena.orchestration import consolidation as steps
from imena.orchestration.defaults import dag_arguments

home = Home()
settings = home.settings.airflow

with DAG(
    "consolidate",
    description="Link and merge the harvested records, and publish the authority file",
    doc_md=__doc__,
    params={"force": Param(False, type="boolean", description="Publish even if the check would refuse.")},
    **dag_arguments(home, settings.consolidation_schedule, hours=settings.stage_hours),
):
    harvested = steps.await_first_harvests()
    harvested >> steps.report_stale_libraries()
    chain(
        harvested,
        steps.prepare(home),
        steps.link(home),
        steps.cluster(),
        steps.merge(),
        steps.check(),
        steps.publish(),
    )
