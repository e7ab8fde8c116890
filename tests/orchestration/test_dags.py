import json
import os
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

from imena.home import Home
from imena.orchestration.pools import wanted_pools
from imena.resources import ROOT

pytestmark = pytest.mark.airflow

SETTINGS = """
[link]
engine = "spark"

[[airflow.notifiers]]
class = "airflow.providers.smtp.notifications.smtp.SmtpNotifier"
to = "operator@library.example"

[sources.lviv]
kind = "oai"
url = "https://koha.lviv.example/oai"
schedule = "30 2 * * *"

[sources.lviv-books]
kind = "koha"
url = "https://koha.lviv.example"

[sources.odesa]
url = "drop"

[sources.mistyped]
kind = "oia"

[sources.never]
schedule = "at night"

[sources."two words"]
url = "drop"
"""


def parse(folder, settings):
    (folder / "imena.toml").write_text(settings, encoding="utf-8")
    environment = os.environ | {
        "IMENA_HOME": str(folder),
        "AIRFLOW_HOME": str(folder / "airflow"),
        "AIRFLOW_CONFIG": str(ROOT / "airflow.cfg"),
    }
    command = [sys.executable, Path(__file__).with_name("describe_dags.py")]
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout.splitlines()[-1])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dags")


@pytest.fixture(scope="module")
def parsed(folder):
    return parse(folder, SETTINGS)


def test_parsing_needs_no_database_and_no_network(parsed):
    assert parsed["errors"] == {}
    assert not parsed["store"]


def test_each_library_has_a_dag_with_its_schedule_and_asset(parsed):
    lviv = parsed["dags"]["harvest_lviv"]
    assert lviv["schedule"] == "30 2 * * *"
    assert lviv["tasks"]["harvest"]["outlets"] == ["library_lviv"]
    assert {"harvest_lviv-books", "harvest_odesa"} < set(parsed["dags"])


@pytest.mark.parametrize(
    ("dag", "cause"),
    [("mistyped", "oia"), ("never", "not a cron schedule"), ("two_words", "cannot name a source")],
)
def test_a_faulty_entry_shows_its_fault(parsed, dag, cause):
    faulty = parsed["dags"][f"harvest_{dag}"]
    assert list(faulty["tasks"]) == ["report_faulty_settings"]
    assert cause in faulty["doc"]


def test_every_task_is_documented_limited_and_reported(parsed):
    for name, dag in parsed["dags"].items():
        assert dag["doc"], name
        for task_id, task in dag["tasks"].items():
            assert task["timeout"], task_id
            assert task["retries"] or task_id == "report_faulty_settings"
            assert task["notifiers"] == ["FailureLog", "SmtpNotifier"]


def test_the_stages_follow_each_other(parsed):
    tasks = parsed["dags"]["consolidate"]["tasks"]
    for before, after in pairwise(["prepare", "link", "cluster", "merge", "check", "publish"]):
        assert tasks[after]["after"] == [before]
    assert "SparkSubmitOperator" in tasks["link"]["classes"]


def test_each_server_and_service_has_a_pool_that_gets_imported(parsed, folder):
    pools = {
        (name, task_id): task["pool"]
        for name, dag in parsed["dags"].items()
        for task_id, task in dag["tasks"].items()
        if task["pool"] != "default_pool"
    }
    assert pools == {
        ("harvest_lviv", "harvest"): "server_koha.lviv.example",
        ("harvest_lviv-books", "harvest"): "server_koha.lviv.example",
        ("harvest_odesa", "harvest"): "library_odesa",
        ("enrich", "ask_isni"): "service_isni",
        ("enrich", "ask_wikidata"): "service_wikidata",
        ("enrich", "ask_viaf"): "service_viaf",
    }
    assert set(pools.values()) <= set(wanted_pools(Home(folder)))


def test_enrichment_has_no_schedule_until_it_is_switched_on(parsed):
    assert parsed["dags"]["enrich"]["schedule"] is None


def test_a_faulty_notifier_is_named(tmp_path):
    errors = parse(tmp_path, '[[airflow.notifiers]]\nclass = "no.Such"')["errors"]
    assert errors
    assert all("class = 'no.Such' cannot be used" in error for error in errors.values())
