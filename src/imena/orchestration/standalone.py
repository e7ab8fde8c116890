"""A Spark standalone master and one worker, on loopback."""

import os
from dataclasses import dataclass
from pathlib import Path

from imena.link.spark.installation import require_spark
from imena.orchestration.processes import LOOPBACK, Processes, answer_of, free_port
from imena.settings.spark import Spark

# Both do little work of their own, so they start sooner without Java's optimising compiler.
_JAVA_OPTIONS = {
    "SPARK_DAEMON_JAVA_OPTS": "-XX:TieredStopAtLevel=1",
    "SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false",
    # Each run leaves a copy of its jars and logs with the worker.
    "SPARK_WORKER_OPTS": "-Dspark.worker.cleanup.enabled=true",
}


@dataclass(frozen=True)
class Cluster:
    master: str
    pages: str


def start_cluster(processes: Processes, settings: Spark, folder: Path) -> Cluster:
    port, pages_port = free_port(), free_port()
    cluster = Cluster(f"spark://{LOOPBACK}:{port}", f"http://{LOOPBACK}:{pages_port}")
    _start(processes, "master", "--port", str(port), "--webui-port", str(pages_port))
    processes.wait_until(lambda: bool(answer_of(f"{cluster.pages}/json/")), "The Spark master")
    start_worker(processes, cluster, settings, folder)
    return cluster


def start_worker(processes: Processes, cluster: Cluster, settings: Spark, folder: Path) -> None:
    options = ["--memory", settings.executor_memory, "--work-dir", str(folder), "--webui-port", "0"]
    if settings.executor_cores:
        options += ["--cores", str(settings.executor_cores)]
    _start(processes, "worker", *options, cluster.master)
    processes.wait_until(
        lambda: bool(answer_of(f"{cluster.pages}/json/").get("aliveworkers")), "The Spark worker"
    )


def _start(processes: Processes, part: str, *options: str) -> None:
    spark = require_spark()
    environment = {
        **os.environ,
        **spark.environment(loopback=True),
        **{name: f"{ours} {os.environ.get(name, '')}" for name, ours in _JAVA_OPTIONS.items()},
    }
    kind = f"org.apache.spark.deploy.{part}.{part.title()}"
    command = [spark.program("spark-class"), kind, "--host", LOOPBACK, *options]
    processes.start(f"spark-{part}", command, environment)
