"""Print what Airflow makes of dags/, as JSON. Run apart from pytest, whose logging Airflow would take over."""

import json
import sys

from airflow.dag_processing.dagbag import DagBag

from imena.resources import ROOT


def refuse_connections(event, arguments):
    if event in ("socket.connect", "subprocess.Popen"):
        raise AssertionError(f"{event} while parsing: {arguments}")


sys.addaudithook(refuse_connections)
bag = DagBag(ROOT / "dags")
dags = {
    dag.dag_id: {
        "doc": dag.doc_md,
        "schedule": getattr(dag.timetable, "expression", None),
        "tags": sorted(dag.tags),
        "tasks": {
            task.task_id: {
                "classes": [kind.__name__ for kind in type(task).__mro__],
                "after": sorted(task.upstream_task_ids),
                "pool": task.pool,
                "retries": task.retries,
                "timeout": task.execution_timeout and task.execution_timeout.total_seconds(),
                "notifiers": [type(each).__name__ for each in task.on_failure_callback],
                "outlets": [asset.name for asset in task.outlets],
            }
            for task in dag.tasks
        },
    }
    for dag in bag.dags.values()
}
print(json.dumps({"dags": dags, "errors": bag.import_errors, "store": "imena.store" in sys.modules}))
