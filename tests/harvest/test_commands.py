import subprocess
import sys
import threading
import tomllib

import pytest
from click.testing import CliRunner

from imena.cli import imena as command
from tests.harvest.library import Library, numbers
from tests.harvest.standins import Answer, OaiServer, Server, person


def run(home, *arguments):
    result = CliRunner().invoke(command, ["--home", str(home), *map(str, arguments)], catch_exceptions=False)
    return result.exit_code, result.output


def test_add_creates_the_home_keeps_comments_and_stores_paths_absolute(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = tmp_path / "home" / "imena.toml"
    assert run("home", "source", "add", "a", "--kind", "files", "--url", "drop")[0] == 0
    file.write_text(file.read_text() + "# ask the head librarian first\n[link]\n")
    before = file.read_text()
    url = (tmp_path / "мої файли").as_uri()
    assert run("home", "source", "add", "b", "--kind", "files", "--url", url, "--max-loss", "0.5")[0] == 0
    assert file.read_text().startswith(before)
    assert tomllib.loads(file.read_text())["sources"] == {
        "a": {"kind": "files", "url": str(tmp_path / "drop")},
        "b": {"kind": "files", "url": str(tmp_path / "мої файли"), "max_loss": 0.5},
    }
    assert run("home", "source", "add", "A", "--kind", "files", "--url", "x")[0] == 1
    assert [line.split()[0] for line in run("home", "source", "list")[1].splitlines()] == ["a", "b"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("source add ../x --kind files --url x", "cannot name a source"),
        ("source add x --kind oai --url https://me:hush@library.invalid/oai", "must not hold"),
        ("source add x --kind oai --url library.invalid", "http://"),
        ("source add x --kind files --url https://library.invalid/x.mrc", "folder or a file"),
        ("source add x --kind oai --url http://127.0.0.1:99999", "host or port"),
        ("source add x --kind files --url x --language klingon", "such as ukr"),
        ("source add x --kind files --url x --country Ukraine", "such as UA"),
        ("source add x --kind files --url x --schedule often", "cron expression"),
        ("source add x --kind files --url x --max-loss 20", "--max-loss"),
        ("source add x --kind files --url x --encoding klingon", "character set"),
        ("source add x --kind files --url x --secret-env hush!", "never the secret"),
        ("harvest --from yesterday", "not a date"),
        ("harvest --from 2025-02-01 --until 2025-01-01", "ends before it starts"),
        ("harvest --full --from 2025-02-01", "--full"),
        ("harvest --accept-losses", "needs the name"),
    ],
)
def test_wrong_usage_is_explained_and_changes_nothing(tmp_path, arguments, complaint):
    status, output = run(tmp_path / "home", *arguments.split())
    assert status == 2 and complaint in output and "hush" not in output
    assert not (tmp_path / "home").exists()


def test_a_failing_or_misconfigured_library_holds_up_no_other(store, imena, tmp_path):
    (tmp_path / "one.xml").write_text(person("1"))
    with OaiServer() as server:
        server.down = True
        down = Library(store, "oai", server.url, name="down")
        wrong = Library(store, "oai", server.url, name="wrong", pase=1)
        good = Library(store, "files", tmp_path / "one.xml", name="good")
        result = imena("harvest", check=False)
    assert result.returncode == 1 and "2 of 3 sources failed: down, wrong" in result.stderr
    assert good.ids() == {"1"} and good.outcome() == (True, None)
    assert "HTTP 500" in down.outcome()[1] and "did you mean `pause`" in wrong.outcome()[1]
    assert "There is no source typo" in run(store.home.path, "harvest", "typo")[1]


@pytest.mark.parametrize(
    ("status", "advice"), [(404, "Check the address"), (401, "secret_env"), (503, "later")]
)
def test_check_says_what_to_do_about_a_refusal(tmp_path, status, advice):
    with Server(lambda _: Answer(status=status)) as server:
        run(tmp_path, "source", "add", "x", "--kind", "sru", "--url", server.url, "--retries", "0")
        code, output = run(tmp_path, "source", "check", "x")
    assert code == 1 and f"HTTP {status}" in output and advice in output


def test_a_killed_harvest_resumes(store, imena):
    reached, released = threading.Event(), threading.Event()

    def stall(_request, answer):
        if "item-6<" in answer.body and not reached.is_set():
            reached.set()
            released.wait(60)

    with OaiServer() as server:
        server.fill(range(10))
        server.spoil = stall
        library = Library(store, "oai", server.url)
        with subprocess.Popen(
            [sys.executable, "-m", "imena", "--home", store.home.path, "harvest"]
        ) as process:
            assert reached.wait(60)
            process.kill()
        released.set()
        assert library.ids() == numbers(6)
        assert "4 read" in imena("harvest", "lib").stderr
    assert library.ids() == numbers(10)
