"""Airflow's API server, scheduler and DAG processor on loopback, over the home's PostgreSQL.

`airflow standalone` is not used, because its log servers listen on every interface.
"""

import logging
import os
import sys
import sysconfig
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import NoReturn

from imena.errors import BusyError, ImenaError
from imena.home import Home
from imena.orchestration.environment import AirflowFolder, spark_connection
from imena.orchestration.pools import PoolKeeper
from imena.orchestration.processes import LOOPBACK, Processes, answer_of, is_free
from imena.orchestration.standalone import start_cluster
from imena.store.connection import open_store

log = logging.getLogger("imena")

_AIRFLOW = (sys.executable, "-m", "airflow")


@dataclass
class Server:
    address: str
    folder: AirflowFolder
    spark_pages: str
    _processes: Processes
    _pools: PoolKeeper

    def watch(self) -> NoReturn:
        """Give new libraries their pools, until a part of Airflow ends or the user stops us."""
        while True:
            time.sleep(1)
            self._processes.check()
            self._pools.refresh()


@contextmanager
def running(home: Home, port: int, *, spark: bool) -> Iterator[Server]:
    folder = AirflowFolder(home)
    folder.logins()
    with ExitStack() as stack:
        store = stack.enter_context(open_store(home))  # the embedded server lives while this is open
        try:
            stack.enter_context(store.lock("imena up", wait=False))
        except BusyError as error:
            raise ImenaError(f"`imena up` is already running for {home.path}. {error}") from None
        if not is_free(port):
            raise ImenaError(f"Port {port} is in use, or closed to this user. Choose another with --port.")
        processes = stack.enter_context(Processes(folder.logs))

        # Named after our database: on an outside server, "airflow" may be somebody else's.
        variables = folder.variables(store.sibling_url(f"{store.engine.url.database}_airflow"), port)
        spark_pages = ""
        if spark:
            log.info("Starting a Spark master and worker")
            cluster = start_cluster(processes, home.settings.spark, home.work / "spark-worker")
            spark_pages = cluster.pages
            variables |= spark_connection(home.settings.airflow.spark_connection, cluster.master)
            variables["AIRFLOW__IMENA__ENGINE"] = "spark"
        folder.write_shell_file(variables)
        search_path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)])
        environment = {**os.environ, **variables, "PATH": search_path}

        log.info("Preparing Airflow's database")
        processes.run("migration", [*_AIRFLOW, "db", "migrate"], environment)
        log.info("Starting Airflow (logs in %s)", folder.logs)
        processes.start("api-server", [*_AIRFLOW, "api-server"], environment)
        processes.start("dag-processor", [*_AIRFLOW, "dag-processor"], environment)
        pools = PoolKeeper(home.path, environment)
        pools.refresh()
        address = f"http://{LOOPBACK}:{port}"
        # The scheduler starts tasks at once, and a task fails if it finds no API server.
        processes.wait_until(lambda: _is_healthy(address, "dag_processor"), "Airflow's API server")
        processes.start("scheduler", [*_AIRFLOW, "scheduler", "--skip-serve-logs"], environment)
        processes.wait_until(lambda: _is_healthy(address, "scheduler"), "Airflow's scheduler")
        yield Server(address, folder, spark_pages, processes, pools)


def _is_healthy(address: str, part: str) -> bool:
    return bool(answer_of(f"{address}/api/v2/monitor/health").get(part, {}).get("status") == "healthy")
