"""A pool of one slot for each library's server and each outside service.

DAG files may not write to Airflow's database, so something else must import the pools: `imena up` does, and
beside any other Airflow `python -m imena.orchestration.pools` does.
"""

import json
import logging
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urlsplit

from imena.errors import ImenaError
from imena.home import Home
from imena.settings.enrich import SERVICES
from imena.settings.source import Source, name_problem

log = logging.getLogger("imena")


def library_pool(name: str, source: Source) -> str:
    if source.pool:
        return source.pool
    if source.kind == "files":
        return f"library_{name}"
    return "server_" + re.sub(r"[^a-z0-9.-]", "_", urlsplit(source.url).netloc.lower())


def service_pool(service: str) -> str:
    return f"service_{service}"


def wanted_pools(home: Home) -> dict[str, str]:
    """Each pool's name and description."""
    libraries: dict[str, list[str]] = {}
    for name, source in home.settings.sources.items():
        if not name_problem(name):
            libraries.setdefault(library_pool(name, source), []).append(name)
    pools = {pool: f"Harvests of {', '.join(names)}" for pool, names in libraries.items()}
    return pools | {service_pool(service): f"Requests to {service}" for service in SERVICES}


class PoolKeeper:
    def __init__(self, home_path: Path, environment: Mapping[str, str]) -> None:
        self._home_path = home_path
        self._environment = environment
        self._imported: dict[str, str] = {}
        self._complaint = ""

    def refresh(self) -> None:
        """Import the pools that imena.toml has gained. A fault is reported once, and tried again."""
        try:
            wanted = wanted_pools(Home(self._home_path))
            if new := dict(wanted.items() - self._imported.items()):
                self._import(new)
            self._imported, self._complaint = wanted, ""
        except ImenaError as error:
            if str(error) != self._complaint:
                log.warning("%s", error)
            self._complaint = str(error)

    def _import(self, pools: dict[str, str]) -> None:
        with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
            json.dump({name: {"slots": 1, "description": text} for name, text in pools.items()}, file)
            file.flush()
            command = [sys.executable, "-m", "airflow", "pools", "import", file.name]
            result = subprocess.run(command, env=self._environment, capture_output=True, text=True)
        if result.returncode:
            cause = result.stderr.strip().rpartition("\n")[2]
            raise ImenaError(f"Airflow could not import the pools {', '.join(sorted(pools))}: {cause}")


if __name__ == "__main__":
    keeper = PoolKeeper(Home().path, os.environ)
    while True:
        keeper.refresh()
        time.sleep(5)
