"""A Spark standalone master and one worker, on loopback."""

import os
from dataclasses import dataclass
from pathlib import Path

from imena.link.spark.installation import require_spark
from imena.orchestration.processes import LOOPBACK, Processes, answer_of, free_port
from imena.settings.spark import Spark


@dataclass(frozen=True)
class Cluster:
    master: str
    pages: str


def start_cluster(processes: Processes, settings: Spark, folder: Path) -> Cluster:
    spark = require_spark()
    port, pages_port = free_port(), free_port()
    cluster = Cluster(f"spark://{LOOPBACK}:{port}", f"http://{LOOPBACK}:{pages_port}")
    environment = {
        **os.environ,
        **spark.environment(loopback=True),
        "SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false",
        # Each run leaves a copy of its jars and logs with the worker.
        "SPARK_WORKER_OPTS": "-Dspark.worker.cleanup.enabled=true " + os.environ.get("SPARK_WORKER_OPTS", ""),
    }

    def start(part: str, *options: str) -> None:
        kind = f"org.apache.spark.deploy.{part}.{part.title()}"
        processes.start(
            f"spark-{part}", [spark.program("spark-class"), kind, "--host", LOOPBACK, *options], environment
        )

    start("master", "--port", str(port), "--webui-port", str(pages_port))
    worker_options = ["--memory", settings.executor_memory, "--work-dir", str(folder), "--webui-port", "0"]
    if settings.executor_cores:
        worker_options += ["--cores", str(settings.executor_cores)]
    processes.wait_until(lambda: bool(answer_of(f"{cluster.pages}/json/")), "The Spark master")
    start("worker", *worker_options, cluster.master)
    processes.wait_until(
        lambda: bool(answer_of(f"{cluster.pages}/json/").get("aliveworkers")), "The Spark worker"
    )
    return cluster
