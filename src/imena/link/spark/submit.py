"""Run a function on Spark, through spark-submit. Data goes in and out as Parquet files in one folder."""

import importlib.util
import logging
import os
import re
import shutil
import subprocess
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from imena.errors import ImenaError
from imena.link.spark import rapids, tuning
from imena.link.spark.driver import FAILURE, NO_EXECUTORS, PROGRESS, SCRATCH, Driver
from imena.link.spark.installation import Installation, require_spark
from imena.settings.spark import Spark

log = logging.getLogger("imena")

LOG = "spark.log"

_OUT_OF_MEMORY = re.compile("OutOfMemory|Not enough memory|status 52:")
_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Submission:
    """One call of spark-submit, whether we make it or Airflow's operator does."""

    program: str
    master: str
    application: str
    arguments: list[str]
    properties: dict[str, str]
    environment: dict[str, str]
    folder: Path


Work = Callable[[Driver], None]  # a function at the top of its module, so that the driver can import it
Launch = Callable[[Submission], None]


def launch_here(submission: Submission) -> None:
    command = [submission.program, "--master", submission.master, "--deploy-mode", "client"]
    for name, value in submission.properties.items():
        command += ["--conf", f"{name}={value}"]
    command += [submission.application, *submission.arguments]
    last: deque[str] = deque(maxlen=4)
    with (
        (submission.folder / LOG).open("w", encoding="utf-8", buffering=1) as output,
        subprocess.Popen(
            command,
            env=os.environ | submission.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process,
    ):
        try:
            for line in process.stdout or ():
                output.write(line)
                if line.startswith(PROGRESS):
                    log.info("%s", line.rstrip())
                elif not line[0].isspace():  # not a frame of a stack
                    last.append(line.rstrip())
            process.wait()
        finally:
            process.terminate()
    if process.returncode:
        raise ImenaError("\n".join([f"spark-submit ended with status {process.returncode}:", *last]))


def run(work: Work, folder: Path, settings: Spark, launch: Launch = launch_here) -> None:
    """Call `work` in a Spark driver: on the GPUs if RAPIDS is on and there are any, or else on the CPU."""
    spark = require_spark()
    if settings.rapids.enabled:
        jar = rapids.checked_jar(settings.rapids.jar, spark.version)
        if settings.is_on_this_machine and not rapids.has_gpu():
            log.warning("RAPIDS is switched on, but this machine has no NVIDIA GPU. Spark runs on the CPU.")
        else:
            try:
                return submit(
                    submission(work, folder, settings, spark, jar, rapids.properties(settings)), launch
                )
            except ImenaError as error:
                if NO_EXECUTORS not in str(error):
                    raise
            log.warning("RAPIDS is switched on, but the cluster offers no GPU. Spark runs on the CPU.")
    submit(submission(work, folder, settings, spark), launch)


def submit(submission: Submission, launch: Launch = launch_here) -> None:
    failure = submission.folder / FAILURE
    failure.unlink(missing_ok=True)
    log.info("Submitting to Spark (%s)", submission.master)
    try:
        launch(submission)
    except Exception as error:
        # The driver's own words say more than an exit status.
        cause = failure.read_text(encoding="utf-8") if failure.exists() else str(error)
        if _OUT_OF_MEMORY.search(cause):
            cause += "\nRaise driver_memory in [spark], and on a cluster executor_memory."
        raise ImenaError(f"Spark ({submission.master}): {cause}") from None
    finally:
        shutil.rmtree(submission.folder / SCRATCH, ignore_errors=True)


def submission(
    work: Work,
    folder: Path,
    settings: Spark,
    spark: Installation,
    rapids_jar: Path | None = None,
    rapids_properties: dict[str, str] | None = None,
) -> Submission:
    jars = filter(None, [_similarity_jar(), rapids_jar])
    properties = {
        "spark.app.name": "imena",
        "spark.jars": ",".join(jar.as_uri() for jar in jars),
        "spark.driver.memory": settings.driver_memory,
        "spark.executor.memory": settings.executor_memory,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.warehouse.dir": (folder / SCRATCH / "warehouse").as_uri(),
        "spark.imena.executorWait": str(settings.executor_wait),
    } | tuning.properties(settings, folder)
    if settings.is_on_this_machine:
        properties |= {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
    if settings.is_local:
        properties["spark.local.dir"] = str(folder / SCRATCH / "shuffle")  # /tmp may be small
    if settings.executor_cores:
        properties["spark.executor.cores"] = str(settings.executor_cores)
    if settings.partitions:
        properties["spark.sql.shuffle.partitions"] = str(settings.partitions)
    properties |= rapids_properties or {}
    for name, value in settings.conf.items():
        properties[name] = str(value).lower() if isinstance(value, bool) else str(value)
    return Submission(
        program=spark.program("spark-submit"),
        master=settings.master,
        application=(_HERE / "application.py").as_uri(),
        arguments=[work.__module__, work.__name__, str(folder.resolve())],
        properties=properties,
        environment=spark.environment(loopback=settings.is_on_this_machine),
        folder=folder,
    )


def _similarity_jar() -> Path:
    # Splink's own function for this imports pyspark, which only the driver should pay for.
    spec = importlib.util.find_spec("splink")
    assert spec and spec.origin
    for jar in Path(spec.origin).parent.glob("internals/files/spark_jars/*spark4*.jar"):
        return jar
    raise ImenaError("Splink's similarity jar for Spark 4 is missing. Install Splink again.")
