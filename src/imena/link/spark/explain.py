"""What RAPIDS would run on a GPU, from its explainOnly mode, which runs the job on the CPU."""

import re
from collections import Counter
from pathlib import Path

from msgspec.structs import replace

from imena.errors import ImenaError
from imena.link.engine import Job
from imena.link.spark import rapids, scoring, submit
from imena.link.spark.installation import require_spark
from imena.settings.spark import Spark


class Explainer:
    def __init__(self, settings: Spark, jar: Path | None) -> None:
        self._settings = replace(settings, master="local[*]")  # plans are made in the driver
        self._spark = require_spark()
        self._jar = rapids.checked_jar(str(jar or settings.rapids.jar), self._spark.version)
        self.account = ""

    def score(self, job: Job) -> None:
        scoring.describe(job)
        properties = rapids.properties(self._settings, explain_only=True)
        submit.submit(
            submit.submission(
                scoring.score_in_driver, job.work, self._settings, self._spark, self._jar, properties
            )
        )
        self.account = (job.work / submit.LOG).read_text(encoding="utf-8", errors="replace")


def table(account: str) -> str:
    return ""
