"""Start `imena up` as an operator does, and drive it through Airflow's REST API."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import requests

from imena.orchestration.processes import free_port

PATIENCE = 900  # seconds; only a broken run uses them up


def eventually(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.5)
    return result


class Airflow:
    def __init__(self, home, process, announcement):
        self.home = home
        self.process = process
        self.address = re.search(r"ready at (\S+)", announcement)[1]
        self.passwords = dict(re.findall(r"Login: +(\S+) / (\S+)", announcement))
        self.api = self.session("admin")

    def session(self, user):
        session = requests.Session()
        session.trust_env = False
        login = {"username": user, "password": self.passwords[user]}
        token = session.post(f"{self.address}/auth/token", json=login).json()["access_token"]
        session.headers["Authorization"] = f"Bearer {token}"
        return session

    def call(self, method, path, body=None):
        reply = self.api.request(method, f"{self.address}/api/v2/{path}", json=body, timeout=PATIENCE)
        assert reply.ok, reply.text
        return reply.json()

    def get(self, path):
        return self.call("GET", path)

    def command(self, *arguments):
        """Run `airflow ...` the way the operator's page says."""
        script = '. "$0" && exec airflow "$@"'
        command = ["sh", "-c", script, self.home.path / "airflow" / "env.sh", *arguments]
        result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
        assert result.returncode == 0, result.stdout + result.stderr

    def trigger(self, dag, **parameters):
        self.call("POST", f"dags/{dag}/dagRuns", {"logical_date": None, "conf": parameters})

    def dags(self):
        return {dag["dag_id"]: dag for dag in self.get("dags")["dags"]}

    def runs(self, dag):
        return [run for run in self.get("dags/~/dagRuns?order_by=id")["dag_runs"] if run["dag_id"] == dag]

    def finished(self, dag, count):
        """The DAG's runs, once there are so many and all have ended."""

        def ended():
            assert self.process.poll() is None, "imena up has ended"
            runs = self.runs(dag)
            return len(runs) >= count and all(run["state"] in ("success", "failed") for run in runs) and runs

        return eventually(ended, f"{count} runs of {dag}")

    def succeeded(self, dag, count):
        """The last of so many runs, which must have gone well."""
        run = self.finished(dag, count)[-1]
        failed = [name for name, task in self.tasks(run).items() if task["state"] == "failed"]
        assert run["state"] == "success", [self.log(run, name)[-3000:] for name in failed]
        return run

    def tasks(self, run):
        found = self.get(f"dags/{run['dag_id']}/dagRuns/{run['dag_run_id']}/taskInstances")["task_instances"]
        return {task["task_id"]: task for task in found}

    def log(self, run, task):
        path = f"dags/{run['dag_id']}/dagRuns/{run['dag_run_id']}/taskInstances/{task}/logs/1"
        return "\n".join(str(line) for line in self.get(path)["content"])

    def events(self, asset):
        """What each event of this asset carried, oldest first."""
        events = self.get("assets/events?order_by=timestamp")["asset_events"]
        return [event["extra"] for event in events if event["name"] == asset]


@contextmanager
def imena_up(home, *options, environment=None):
    output = home.path / "up.log"
    command = [sys.executable, "-m", "imena", "--home", home.path, "up", "--port", str(free_port()), *options]
    with output.open("w") as file:
        process = subprocess.Popen(command, stdout=file, stderr=file, env=os.environ | (environment or {}))
    try:
        eventually(lambda: "Ctrl-C" in output.read_text() or process.poll() is not None, "imena up")
        assert process.poll() is None, output.read_text()
        yield Airflow(home, process, output.read_text())
    finally:
        process.send_signal(signal.SIGINT)
        process.wait(PATIENCE)
