"""The Spark driver: a checked session for one piece of work. Executors run no Python."""

import logging
import os
import shutil
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from imena.errors import ImenaError
from imena.link.spark import tuning

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession
    from splink import SplinkDataFrame

log = logging.getLogger("imena")

SCRATCH = "spark-scratch"  # stored tables, shuffles and unfinished results; removed after every run
FAILURE = "spark-failure.txt"
PROGRESS = "Spark: "  # opens the driver's own lines among those of Spark
NO_EXECUTORS = "the cluster gave no executor"

_KNOWN_SIMILARITY = ("martha", "marhta", 0.9611)  # Winkler's own example


class Driver:
    def __init__(self, session: "SparkSession", folder: Path) -> None:
        from imena.link.spark.api import StoringAPI

        self.session = session
        self.folder = folder
        if not session.sparkContext.getConf().contains("spark.sql.shuffle.partitions"):
            cores = session.sparkContext.defaultParallelism
            session.conf.set("spark.sql.shuffle.partitions", tuning.partitions(folder, cores))
        tables = folder / SCRATCH / "tables"
        tables.mkdir(parents=True, exist_ok=True)
        self.api = StoringAPI(session, tables, int(session.conf.get("spark.imena.broadcastBytes")))

    def read(self, path: Path) -> "SplinkDataFrame":
        return self.api.register(self.api.read(path))

    def write(self, table: "DataFrame", path: Path) -> None:
        """Leave a folder of Parquet parts at `path`, whole or not at all."""
        unfinished = self.folder / SCRATCH / path.name
        table.write.mode("overwrite").parquet(self.api.location(unfinished))
        if not any(unfinished.glob("*.parquet")):
            raise ImenaError(f"The executors wrote to a {self.folder} of their own. Set spark.shared_folder.")
        for extra in [*unfinished.glob(".*.crc"), *unfinished.glob("_SUCCESS")]:
            extra.unlink()
        shutil.rmtree(path, ignore_errors=True)
        unfinished.replace(path)

    def check(self) -> None:
        """Fail at once if the executors cannot run Splink's jar or cannot see the folder."""
        left, right, expected = _KNOWN_SIMILARITY
        probe = self.folder / SCRATCH / "probe.txt"
        probe.write_text(left)
        words = self.session.read.text(self.api.location(probe))
        try:
            (found,) = words.selectExpr(f"jaro_winkler(value, '{right}')").first()
        except Exception as error:
            if "FILE_NOT_EXIST" in str(error):
                raise ImenaError(
                    f"the executors cannot read {self.folder}. Set shared_folder in [spark] to a folder that "
                    "every machine of the cluster has at the same path."
                ) from None
            raise ImenaError(f"Splink's similarity jar does not work: {_first_line(error)}") from None
        if found is None or abs(found - expected) > 0.001:
            raise ImenaError(
                f"Splink's similarity jar is broken: Jaro-Winkler of {left} and {right} is {found}, "
                f"and should be {expected}."
            )


def only_check(_driver: Driver) -> None:
    """No work beyond the check that comes before any."""


def drive(work: Callable[[Driver], None], folder: Path) -> int:
    """Do the work, and return the exit status. A failure is left in the folder for the submitter."""
    from pyspark.sql import SparkSession

    progress = logging.StreamHandler()
    progress.setFormatter(logging.Formatter(f"{PROGRESS}%(message)s"))
    log.addHandler(progress)
    log.setLevel(logging.INFO)
    try:
        with SparkSession.builder.getOrCreate() as session:
            threading.Thread(target=_watch_executors, args=(session, folder), daemon=True).start()
            driver = Driver(session, folder)
            driver.check()
            work(driver)
    except Exception as error:
        if not isinstance(error, ImenaError):
            traceback.print_exc()
        _report(folder, str(error) if isinstance(error, ImenaError) else _first_line(error))
        return 1
    return 0


def _watch_executors(session: "SparkSession", folder: Path) -> None:
    """Spark itself waits for ever when its last worker has gone, or when none is large enough."""
    context = session.sparkContext
    if context.master.startswith("local"):
        return
    limit = int(session.conf.get("spark.imena.executorWait"))
    scala_context = context._jsc.sc()
    last_seen = time.monotonic()
    while not scala_context.isStopped():
        if scala_context.getExecutorIds().size():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > limit:
            _report(
                folder,
                f"{NO_EXECUTORS} for {limit} s. See that the master is up, and that a worker is alive "
                f"and has {context.getConf().get('spark.executor.memory')} free.",
            )
            os._exit(1)  # the main thread is held inside a Spark job
        time.sleep(1)


def _report(folder: Path, cause: str) -> None:
    (folder / FAILURE).write_text(cause, encoding="utf-8")


def _first_line(error: Exception) -> str:
    """Py4J and Splink open with where a failure happened. Its cause comes later."""
    text = str(error).rpartition("Error was: ")[2]
    lines = [
        line.lstrip(": ") for line in text.splitlines() if not line.startswith("An error occurred while")
    ]
    return next(filter(None, lines), type(error).__name__)[:600]
