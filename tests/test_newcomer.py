"""The first commands that a new user tries, and the mistakes: each gets one clear message."""

import socket
import subprocess
import sys

import pytest

from imena.demo import FILES
from tests.conftest import run_imena
from tests.libraries import authorities, clusters, person_ids


def test_help_loads_nothing_heavy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "imena", "--help"], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in result.stderr.splitlines()}
    assert "consolidate" in result.stdout
    assert not loaded & {
        "airflow",
        "duckdb",
        "fastapi",
        "lxml",
        "psycopg",
        "pyarrow",
        "requests",
        "splink",
        "sqlalchemy",
    }


def test_the_demo_needs_no_home_and_leaves_only_its_files(tmp_path):
    folder = tmp_path / "моя тека"
    folder.mkdir()
    result = run_imena("demo", cwd=folder)
    assert "$aШевченко" in result.stdout
    assert [path.name for path in folder.iterdir()] == ["out"]
    ids = person_ids(folder / "out/demo")
    assert {"ukrainian:1", "russian:1", "english:1", "ukrainian:19"} in clusters(ids)
    assert authorities(folder / "out/demo", "authorities.mrc").keys() == set(ids.values())


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["consolidate", "absent.mrc", "--out", "out"], 1, "absent.mrc: there is no such file"),
        (["consolidate", "letter.txt", "--out", "out"], 1, "letter.txt"),
        (["consolidate", FILES[0]], 2, "--out"),
        (["consolidate", FILES[0], "--out", "letter.txt"], 2, "is a file"),
        (["consolidate", FILES[0], "--out", "letter.txt/out"], 1, "Not a directory"),
        (["consolidate", FILES[0], "--out", "out", "--language", "klingonese"], 1, "not a language code"),
        (["consolidate", FILES[0], "--out", "out", "--encoding", "utf-9"], 1, "unknown character set"),
        (["consolidat"], 2, "No such command"),
        (["status"], 1, "is not an Imena home"),
        (["--home", "mistyped", "link"], 1, "did you mean `same_threshold`"),
        (["--home", "broken", "status"], 1, "is not valid TOML"),
        (["restore", "absent.zip"], 1, "absent.zip: No such file"),
        (["judge", "same", "one", "two"], 2, "is not SOURCE:ID"),
    ],
)
def test_a_mistake_gets_one_clear_message(arguments, status, message, tmp_path):
    (tmp_path / "letter.txt").write_text("Dear colleagues, the records follow next week.")
    for name, settings in (("mistyped", "[link]\nsame_treshold = 0.9"), ("broken", "[link")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "imena.toml").write_text(settings)
    result = run_imena(*arguments, cwd=tmp_path, check=False)
    assert (result.returncode, result.stderr.count("Error: ")) == (status, 1)
    assert message in result.stderr


def test_an_empty_home_says_what_to_do_next(imena, tmp_path):
    assert "Nothing has been published yet" in imena("status").stdout
    assert "nothing to export yet" in imena("export", "--out", tmp_path / "out", check=False).stderr
    assert "There is no source lviv" in imena("judge", "same", "lviv:1", "lviv:2", check=False).stderr


def test_a_wrong_database_address_is_named_without_its_password(tmp_path, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for url, message in [
            (
                f"postgresql://me:s3cret@127.0.0.1:{closed.getsockname()[1]}/imena",
                "IMENA_DATABASE_URL, database imena",
            ),
            ("mysql://me:s3cret@127.0.0.1/imena", "must look like postgresql://"),
        ]:
            monkeypatch.setenv("IMENA_DATABASE_URL", url)
            result = run_imena("status", cwd=tmp_path, check=False)
            assert (result.returncode, message in result.stderr, "s3cret" in result.stderr) == (
                1,
                True,
                False,
            )
