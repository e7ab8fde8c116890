"""Several nights of a consortium, under the real scheduler."""

import csv
import json
import signal
from contextlib import closing

import psutil
import pytest

from imena.home import Home
from imena.orchestration.processes import is_alive
from imena.store.connection import open_store
from tests.catalogue import records as books
from tests.conftest import run_imena
from tests.enrich.stand_ins import Identity, Services, isni
from tests.harvest.standins import LONG_AGO, SLIM, KohaServer, OaiServer, datafield, person
from tests.libraries import rows, write_library
from tests.orchestration.mail import mail_server
from tests.orchestration.up import eventually, imena_up

pytestmark = pytest.mark.airflow

FRANKO = ("Франко", "Іван Якович", "1856-1916")
KOBYLIANSKA = ("Кобилянська", "Ольга Юліанівна", "1863-1942")
STEFANYK = ("Стефаник", "Василь Семенович", "1871-1936")
STUS = ("Стус", "Василь Семенович", "1938-1985")
VARIANT = datafield("400", " 1", a="Kobylianska", b="Olha")

SETTINGS = """
[airflow]
retries = 1
retry_minutes = 0.01

[[airflow.notifiers]]
class = "airflow.providers.smtp.notifications.smtp.SmtpNotifier"
from_email = "imena@library.example"
to = "operator@library.example"

[sources.lviv]
kind = "oai"
url = "{lviv.url}"

[sources.kyiv]
kind = "koha"
url = "{kyiv.url}"
connection = "kyiv_koha"

[sources.odesa]
kind = "oai"
url = "{odesa.url}"
retries = 0
"""


def person_ids(home):
    with (home.output / "concordance.csv").open(encoding="utf-8-sig") as file:
        return {f"{row['source']}:{row['record_id']}": row["person_id"] for row in csv.DictReader(file)}


def checkpoint(home, name):
    with open_store(home) as store, store.snapshot() as db:
        return db.execute("SELECT checkpoint FROM source WHERE name = %s", [name]).fetchone()[0]


def test_a_consortium_under_the_real_scheduler(tmp_path):
    home = Home(tmp_path / "наша бібліотека")
    home.create()
    with (
        OaiServer() as lviv,
        KohaServer() as kyiv,
        OaiServer() as odesa,
        OaiServer() as kharkiv,
        mail_server() as mail,
    ):
        lviv.put("1", person("1", *FRANKO), LONG_AGO)
        lviv.put("2", person("2", *KOBYLIANSKA), LONG_AGO)
        lviv.put("3", person("3", *STEFANYK), LONG_AGO)
        kyiv.put("7", person("7", *FRANKO), LONG_AGO)
        odesa.down = True
        home.settings_file.write_text(SETTINGS.format(lviv=lviv, kyiv=kyiv, odesa=odesa), encoding="utf-8")
        smtp = {
            "host": "127.0.0.1",
            "port": mail.server_address[1],
            "extra": {"disable_ssl": True, "disable_tls": True},
        }
        environment = {
            "AIRFLOW_CONN_KYIV_KOHA": json.dumps(
                {"conn_type": "http", "login": kyiv.user, "password": kyiv.secret}
            ),
            "AIRFLOW_CONN_SMTP_DEFAULT": json.dumps({"conn_type": "smtp", **smtp}),
            "JAVA_HOME": str(tmp_path / "no-java"),
        }
        with imena_up(home, environment=environment) as airflow:
            first = first_night(airflow, mail)
            backfill_a_new_library(airflow, kharkiv)
            next_night(airflow, lviv, first)
            everything_is_private_and_stops(airflow)
    for path in (home.path / "airflow" / "logs").rglob("*.log"):
        assert kyiv.secret not in path.read_text(errors="replace"), path


def first_night(airflow, mail):
    airflow.succeeded("harvest_lviv", 1)
    airflow.succeeded("harvest_kyiv", 1)
    assert [event["added"] for event in airflow.events("library_lviv")] == [3]

    (failed,) = airflow.finished("harvest_odesa", 1)
    assert failed["state"] == "failed"
    assert airflow.tasks(failed)["harvest"]["try_number"] == 2
    assert "500" in airflow.log(failed, "harvest")
    (message,) = eventually(lambda: mail.messages, "the notifier's message")
    assert "harvest_odesa" in message["Subject"]
    assert "harvest_odesa" in (airflow.home.path / "failures.log").read_text()

    run = airflow.succeeded("consolidate", 1)
    assert "odesa is stale" in airflow.log(run, "report_stale_libraries")
    (published,) = airflow.events("authority_file")
    assert (published["persons"], published["stale_libraries"]) == (3, ["odesa"])
    ids = person_ids(airflow.home)
    assert ids["lviv:1"] == ids["kyiv:7"]
    return ids


def backfill_a_new_library(airflow, kharkiv):
    run_imena("--home", airflow.home.path, "source", "add", "kharkiv", "--kind", "oai", "--url", kharkiv.url)
    airflow.succeeded("harvest_kharkiv", 1)
    nightly = checkpoint(airflow.home, "kharkiv")

    # The library now exposes its history, which lies before the checkpoint.
    kharkiv.put("1", person("1", *FRANKO), "2025-03-01T12:00:00Z")
    kharkiv.put("2", person("2", *STUS), "2025-03-02T12:00:00Z")
    kharkiv.put("3", person("3", *KOBYLIANSKA), "2025-06-30T12:00:00Z")
    dates = ("--from-date", "2025-03-01", "--to-date", "2025-03-03")
    airflow.command("backfill", "create", "--dag-id", "harvest_kharkiv", *dates)
    airflow.succeeded("harvest_kharkiv", 3)
    assert {(asked["from"], asked["until"]) for asked in kharkiv.lists()[-2:]} == {
        ("2025-03-01T01:00:00Z", "2025-03-02T00:59:59Z"),
        ("2025-03-02T01:00:00Z", "2025-03-03T00:59:59Z"),
    }

    airflow.command(
        "dags", "trigger", "harvest_kharkiv", "--conf", '{"from": "2025-01-01", "until": "2025-06-30"}'
    )
    airflow.succeeded("harvest_kharkiv", 4)
    window = airflow.events("library_kharkiv")[-1]
    assert (window["added"], window["unchanged"]) == (1, 2)
    assert checkpoint(airflow.home, "kharkiv") == nightly
    assert len(airflow.runs("consolidate")) == 1


def next_night(airflow, lviv, first):
    lviv.put("2", person("2", *KOBYLIANSKA, more=VARIANT))
    lviv.delete("3")
    airflow.trigger("harvest_lviv")
    airflow.succeeded("harvest_lviv", 2)
    airflow.trigger("consolidate")
    airflow.succeeded("consolidate", 2)

    ids = person_ids(airflow.home)
    assert {key: ids.get(key) for key in first} == first | {"lviv:3": None}
    assert (ids["kharkiv:1"], ids["kharkiv:3"]) == (first["lviv:1"], first["lviv:2"])
    assert ids["kharkiv:2"] not in first.values()
    assert "Kobylianska" in (airflow.home.output / "authorities.xml").read_text(encoding="utf-8")


def everything_is_private_and_stops(airflow):
    trigger = f"{airflow.address}/api/v2/dags/consolidate/dagRuns"
    assert airflow.session("viewer").post(trigger, json={"logical_date": None}).status_code == 403
    family = psutil.Process(airflow.process.pid).children(recursive=True)
    pids = {process.pid for process in family}
    listening = [each for each in psutil.net_connections() if each.pid in pids and each.status == "LISTEN"]
    assert {each.laddr.ip.removeprefix("::ffff:") for each in listening} == {"127.0.0.1"}
    airflow.process.send_signal(signal.SIGTERM)
    assert airflow.process.wait() == 0
    eventually(lambda: not any(map(is_alive, family)), "every process to end")


@pytest.mark.drill
def test_a_refused_file_is_not_retried_and_can_be_forced(tmp_path):
    home = Home(tmp_path)
    home.settings_file.write_text('[publish]\nsmall_change = 0\n[sources.lviv]\nurl = "drop"\n')
    (tmp_path / "drop").mkdir()

    def drop(name, *records):
        text = f'<collection xmlns="{SLIM}">{"".join(records)}</collection>'
        (tmp_path / "drop" / name).write_text(text, encoding="utf-8")

    drop("first.xml", person("1", *FRANKO))
    with imena_up(home) as airflow:
        airflow.succeeded("consolidate", 1)
        drop("second.xml", person("2", *KOBYLIANSKA), person("3", *STEFANYK), person("4", *STUS))
        airflow.trigger("harvest_lviv")
        airflow.succeeded("harvest_lviv", 2)
        airflow.trigger("consolidate")
        refused = airflow.finished("consolidate", 2)[-1]
        check = airflow.tasks(refused)["check"]
        assert (refused["state"], check["state"], check["try_number"]) == ("failed", "failed", 1)
        assert "persons would rise from 1 to 4" in airflow.log(refused, "check")
        assert len(person_ids(home)) == 1
        airflow.trigger("consolidate", force=True)
        airflow.succeeded("consolidate", 3)
        assert len(person_ids(home)) == 4


@pytest.mark.drill
def test_each_service_is_asked_in_its_pool_and_one_outage_stops_no_other(tmp_path):
    home = Home(tmp_path)
    home.settings_file.write_text(
        'contact = "operator@library.example"\n[enrich]\nenabled = true\nretries = 0\n'
        '[airflow]\nretries = 0\nenrichment_schedule = ""\n[sources.lviv]\nurl = "lviv.xml"\n'
    )
    write_library(tmp_path / "lviv.xml", {1: f"$aHale$bAnna | 010 ##$a{isni(1)}"})
    with closing(Services()) as services:
        services.identities.append(Identity("Hale", "Anna", 1901, 1975, isni(1)))
        services.faults["viaf"] = [(503, b"", {})] * 10
        routes = {"ISNI": "isni", "WIKIDATA": "api", "WIKIDATA_SPARQL": "sparql", "VIAF": "viaf"}
        addresses = {f"IMENA_{name}_URL": f"{services.url}/{route}" for name, route in routes.items()}
        with imena_up(home, environment=addresses) as airflow:
            airflow.succeeded("consolidate", 1)
            airflow.trigger("enrich")
            (run,) = airflow.finished("enrich", 1)
            assert {name: (task["pool"], task["state"]) for name, task in airflow.tasks(run).items()} == {
                "ask_isni": ("service_isni", "success"),
                "ask_wikidata": ("service_wikidata", "success"),
                "ask_viaf": ("service_viaf", "failed"),
            }
            assert [event["found"] for event in airflow.events("replies_isni")] == [1]
            airflow.trigger("consolidate")
            airflow.succeeded("consolidate", 2)
    assert "1901-1975" in (home.output / "authorities.xml").read_text(encoding="utf-8")


@pytest.mark.drill
@pytest.mark.spark
def test_persons_and_editions_are_linked_on_the_cluster(tmp_path, require):
    require("java")
    home = Home(tmp_path / "наша бібліотека")
    home.create()
    for name in ("lviv", "kyiv"):
        kobzar = books.book("1", "Кобзар", f"010 ##$a{books.ISBN_13}", "700 #1$aШевченко$bТарас Григорович")
        path = books.write(tmp_path / f"{name}.xml", kobzar)
        run_imena("--home", home.path, "source", "add", name, "--kind", "files", "--url", path)
    with imena_up(home, "--demo", "--spark") as airflow:
        run = airflow.succeeded("consolidate", 1)
        assert "--master spark://127.0.0.1:" in airflow.log(run, "link")
        assert "Submitting to Spark (spark://127.0.0.1:" in airflow.log(run, "publish")
        ids = person_ids(home)
        assert 0 < len(set(ids.values())) < len(ids)
        lviv, kyiv = rows(home.output / "union-concordance.csv")
        assert lviv["edition_id"] == kyiv["edition_id"]
        everything_is_private_and_stops(airflow)
