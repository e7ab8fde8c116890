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

# A line of RAPIDS's account: a mark, the kind of node, its class, and perhaps a reason.
_NODE = re.compile(r"^ *([*^!])(\w*) <(\w+)\$?> (.*)", re.MULTILINE)
_PLACES = {
    "*": "Operators on the GPU",
    "^": "Expressions that go to the CPU, from an operator that stays on the GPU",
    "!": "On the CPU",
}
_DRAWN_ALONG = "avoids excess CPU and GPU transfers"  # it has a GPU form, but stands beside one that has none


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
    """Where each kind of operator would run, and how often it stands in the job's plans."""
    places: dict[str, Counter[str]] = {mark: Counter() for mark in _PLACES}
    for mark, kind, name, rest in _NODE.findall(account):
        if (mark == "*" and kind != "Exec") or _DRAWN_ALONG in rest:
            continue
        function = rest.partition("(")[0]
        places[mark][function if name == "ScalaUDF" else name] += 1
    if not any(places.values()):
        raise ImenaError(
            "RAPIDS explained no plan. See that the files hold persons, and keep its account with --log."
        )
    lines = []
    for mark, counts in places.items():
        lines += [f"{_PLACES[mark]}:", *(f"  {count:4}  {name}" for name, count in sorted(counts.items()))]
    return "\n".join(lines)
