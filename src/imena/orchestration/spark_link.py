"""The link stage as a Spark submission."""

import json
import logging
import os
from functools import partial
from typing import Any

import msgspec
from airflow.providers.apache.spark.operators.spark_submit import SparkSubmitOperator
from airflow.sdk import Connection, Context
from airflow.sdk.exceptions import AirflowNotFoundException

from imena.errors import ImenaError
from imena.link.spark.submit import Submission
from imena.orchestration.defaults import task_store
from imena.settings.spark import Spark

log = logging.getLogger("imena")


class SparkLinkOperator(SparkSubmitOperator):
    """Writes the names to the shared folder, submits the scoring, and stores the links that come back.

    The three are one task because the stage holds its lock and its transaction across them.
    """

    def __init__(self, *, conn_id: str, **arguments: Any) -> None:
        super().__init__(conn_id=conn_id, name="imena", deploy_mode="client", **arguments)

    def execute(self, context: Context) -> Any:
        from imena.link.spark import score
        from imena.pipeline import stages

        with task_store() as store:
            settings = self._with_master(store.home.settings.spark)
            launch = partial(self._launch, context)
            return stages.link(store, score=lambda job: score(job, settings, launch))

    def _with_master(self, settings: Spark) -> Spark:
        try:
            connection = Connection.get(self._conn_id)
        except AirflowNotFoundException:
            # Left to itself, the provider would assume YARN.
            log.info("Airflow has no connection %s, so the master in imena.toml is used", self._conn_id)
            described = {"conn_type": "spark", "host": settings.master}
            os.environ[f"AIRFLOW_CONN_{self._conn_id.upper()}"] = json.dumps(described)
            return settings
        master = connection.host or ""
        if connection.port:
            scheme = "" if "://" in master else f"{connection.conn_type}://"
            master = f"{scheme}{master}:{connection.port}"
        try:
            return msgspec.structs.replace(settings, master=master)
        except ValueError as error:
            raise ImenaError(f"The Airflow connection {self._conn_id}: {error}") from None

    def _launch(self, context: Context, submission: Submission) -> None:
        self.application = submission.application
        self.application_args = submission.arguments
        self.conf = submission.properties
        self._spark_binary = submission.program
        self._hook = None  # the hook copies the properties, and a second submission has others
        # Not env_vars: on YARN and Kubernetes the provider sends those to the cluster.
        os.environ.update(submission.environment)
        super().execute(context)
