"""A real standalone master and worker."""

import os
import subprocess
import sys
from contextlib import contextmanager, suppress
from itertools import combinations

import psutil
import pytest

from imena.demo import FILES
from imena.orchestration.processes import Processes, answer_of
from imena.orchestration.standalone import start_cluster, start_worker
from imena.settings.spark import Spark
from tests.conftest import run_imena
from tests.libraries import clusters, person_ids, write_library
from tests.orchestration.up import eventually
from tests.spark.consortium import write_consortium

pytestmark = pytest.mark.spark

SMALL = Spark(executor_memory="1g")
SETTINGS = """
[nightly]
refresh_below = 0

[spark]
master = "{master}"
shared_folder = "{shared}"
driver_memory = "1g"
executor_memory = "1g"
executor_wait = {wait}
"""


class Site:
    """A home, a cluster and the folder that they share."""

    def __init__(self, home, processes, folder, twin_database):
        self.twin_database = twin_database
        self.home, self.processes, self.folder = home, processes, folder
        self.shared, self.out = folder / "спільна тека", folder / "out"
        self.cluster = start_cluster(processes, SMALL, folder / "worker")
        self.files = [*FILES, *write_consortium(folder, 600)]

    def consolidate(self, engine, wait=600):
        text = SETTINGS.format(master=self.cluster.master, shared=self.shared, wait=wait)
        self.home.settings_file.write_text(text, encoding="utf-8")
        return ["--home", self.home.path, "consolidate", *self.files, "--out", self.out, "--engine", engine]

    def add_a_library(self):
        lines = {1: "$aШевченко$bТарас Григорович$f1814-1861", 2: "$aКоваленко$bІван Петрович"}
        self.files.append(write_library(self.folder / "odesa.xml", lines))

    @contextmanager
    def losing_the_worker(self, arguments):
        """Kill the worker and its executor once they have stored their first table."""
        command = [sys.executable, "-m", "imena", *arguments]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
            eventually(
                lambda: any(self.shared.glob("*/spark-scratch/tables/*/*.parquet")) or run.poll() is not None,
                "the first table",
            )
            assert run.poll() is None, run.stderr.read()
            worker = self.processes.running.pop("spark-worker")
            for process in [psutil.Process(worker.pid), *psutil.Process(worker.pid).children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            worker.wait()
            yield run

    def follow_on_duckdb(self):
        """Give a second store the same files, so that both freeze the same name frequencies."""
        command = ["--home", self.home.path, "consolidate", *self.files, "--out", self.folder / "duckdb"]
        run_imena(*command, env=os.environ | {"IMENA_DATABASE_URL": self.twin_database})

    def agreement_with_duckdb(self):
        """Of the pairs of records that either engine makes one person, the share that both do."""
        self.follow_on_duckdb()
        ours, theirs = (
            {pair for person in clusters(person_ids(out)) for pair in combinations(sorted(person), 2)}
            for out in (self.out, self.folder / "duckdb")
        )
        assert len(theirs) > 1000
        return len(ours & theirs) / len(ours | theirs)

    def published(self):
        return {path.name: path.read_bytes() for path in self.out.iterdir() if path.is_file()}


@pytest.fixture
def site(require, home, tmp_path, new_database):
    require("java")
    with Processes(tmp_path / "logs") as processes:
        yield Site(home, processes, tmp_path, new_database())


def test_the_cluster_agrees_with_duckdb_and_a_lost_worker_spoils_nothing(site):
    assert "Spark: found the connected components" in run_imena(*site.consolidate("spark")).stderr
    assert [app["name"] for app in answer_of(f"{site.cluster.pages}/json/")["completedapps"]] == ["imena"]
    assert site.agreement_with_duckdb() >= 0.999
    assert not any(site.shared.iterdir())

    before = site.published()
    site.add_a_library()
    with site.losing_the_worker(site.consolidate("spark", wait=20)) as run:
        message = run.communicate()[1]
    assert run.returncode == 1
    assert "the cluster gave no executor for 20 s" in message
    assert "Traceback" not in message
    assert site.published() == before
    assert not any(site.shared.iterdir())

    run_imena(*site.consolidate("duckdb"))  # the work that failed is still pending
    ids = person_ids(site.out)
    assert list(ids.values()).count(ids["odesa:1"]) > 1


@pytest.mark.drill
def test_a_nights_changes_are_finished_by_another_worker(site):
    run_imena(*site.consolidate("duckdb"))
    site.follow_on_duckdb()
    site.add_a_library()
    with site.losing_the_worker(site.consolidate("spark")) as run:
        start_worker(site.processes, site.cluster, SMALL, site.folder / "second worker")
        message = run.communicate()[1]
    assert run.returncode == 0, message
    assert "Linked the changes" in message
    assert site.agreement_with_duckdb() >= 0.999


def test_a_missing_similarity_jar_fails_before_any_work(require, tmp_path):
    require("java")
    (tmp_path / "imena.toml").write_text('[spark.conf]\n"spark.jars" = ""\n')
    result = run_imena("--home", tmp_path, "spark", "check", check=False)
    assert result.returncode == 1
    assert "Splink's similarity jar does not work" in result.stderr
