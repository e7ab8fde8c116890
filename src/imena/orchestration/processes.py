"""Servers that start together, are watched, and stop together with all their children."""

import ctypes
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psutil
import requests

from imena.errors import ImenaError

LOOPBACK = "127.0.0.1"

_SECONDS_TO_START = 600
_SECONDS_TO_STOP = 15
_PR_SET_PDEATHSIG = 1


class Processes:
    def __init__(self, logs: Path) -> None:
        self.logs = logs
        self.running: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> Self:
        self.logs.mkdir(parents=True, exist_ok=True)
        return self

    def __exit__(self, *_: object) -> None:
        # Last started, first stopped: tasks need the API server to report that they were ended.
        for process in reversed(self.running.values()):
            _stop(process)

    def start(self, name: str, command: Sequence[str], environment: Mapping[str, str]) -> None:
        with self._log(name).open("ab") as log:
            self.running[name] = subprocess.Popen(
                command,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,  # Ctrl-C reaches only us, and we choose the order
                preexec_fn=_end_with_parent,
            )

    def run(self, name: str, command: Sequence[str], environment: Mapping[str, str]) -> None:
        """Run a command to its end."""
        self.start(name, command, environment)
        status = self.running[name].wait()
        del self.running[name]
        if status:
            raise self._failure(name, status)

    def check(self) -> None:
        for name, process in self.running.items():
            if process.poll() is not None:
                raise self._failure(name, process.returncode)

    def wait_until(self, ready: Callable[[], bool], what: str) -> None:
        deadline = time.monotonic() + _SECONDS_TO_START
        while not ready():
            self.check()
            if time.monotonic() > deadline:
                raise ImenaError(
                    f"{what} did not start in {_SECONDS_TO_START} s. See the logs in {self.logs}."
                )
            time.sleep(0.5)

    def _log(self, name: str) -> Path:
        return self.logs / f"{name}.log"

    def _failure(self, name: str, status: int) -> ImenaError:
        with self._log(name).open("rb") as log:
            log.seek(max(0, self._log(name).stat().st_size - 2000))
            last = "\n".join(log.read().decode(errors="replace").splitlines()[-5:])
        return ImenaError(f"{name} ended with status {status}. The end of {self._log(name)}:\n{last}")


def answer_of(url: str) -> dict[str, Any]:
    """The JSON that one of our servers gives, or nothing while it is starting."""
    with requests.Session() as session:
        session.trust_env = False  # a site's proxy cannot reach loopback
        try:
            return dict(session.get(url, timeout=30).json())
        except requests.RequestException:
            return {}


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


def is_free(port: int) -> bool:
    try:
        socket.create_server((LOOPBACK, port)).close()
    except OSError:
        return False
    return True


def _end_with_parent() -> None:
    """Have Linux stop this child even when its parent is killed with no chance to tidy up."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _stop(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is not None:
        return
    family = []
    with suppress(psutil.NoSuchProcess):
        # Tasks and Spark executors lead process groups of their own, so the tree is walked.
        parent = psutil.Process(process.pid)
        family = [parent, *parent.children(recursive=True)]
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.terminate()
    deadline = time.monotonic() + _SECONDS_TO_STOP
    while any(map(is_alive, family)) and time.monotonic() < deadline:
        time.sleep(0.1)
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.kill()
    process.wait()


def is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
