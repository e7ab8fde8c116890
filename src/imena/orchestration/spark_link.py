"""The link stage as a Spark submission."""

import os
from functools import partial
from typing import Any

from airflow.providers.apache.spark.operators.spark_submit import SparkSubmitOperator
from airflow.sdk import Context

from imena.link.spark.submit import Submission
from imena.orchestration.defaults import task_store
from imena.orchestration.engine import use_engine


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
            use_engine(store.home)
            launch = partial(self._launch, context)
            return stages.link(store, score=lambda job: score(job, store.home.settings.spark, launch))

    def _launch(self, context: Context, submission: Submission) -> None:
        self.application = submission.application
        self.application_args = submission.arguments
        self.conf = submission.properties
        self._spark_binary = submission.program
        self._hook = None  # the hook copies the properties, and a second submission has others
        # Not env_vars: on YARN and Kubernetes the provider sends those to the cluster.
        os.environ.update(submission.environment)
        super().execute(context)
