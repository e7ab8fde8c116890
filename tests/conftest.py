import os
import shutil
import subprocess
import sys
import uuid
from pathlib import Path

import pytest

from imena.home import Home
from imena.store.connection import open_store

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One PostgreSQL for the whole run: embedded, or the one that IMENA_TEST_DATABASE_URL names."""
    outside = os.environ.get("IMENA_TEST_DATABASE_URL", "")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IMENA_DATABASE_URL", outside)
        opened = open_store(Home(tmp_path_factory.mktemp("server"), temporary=not outside))
        store = opened.__enter__()
    yield store
    opened.__exit__(None, None, None)


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    """No test may find its way to a developer's own home or database."""
    monkeypatch.delenv("IMENA_HOME", raising=False)
    monkeypatch.delenv("IMENA_DATABASE_URL", raising=False)


@pytest.fixture
def new_database(server):
    return lambda: server.sibling_url(f"test_{uuid.uuid4().hex}")


@pytest.fixture
def home(_own_environment, new_database, tmp_path, monkeypatch):
    monkeypatch.setenv("IMENA_DATABASE_URL", new_database())
    home = Home(tmp_path / "home")
    home.create()
    return home


@pytest.fixture
def store(home):
    with open_store(home) as store:
        yield store


def run_imena(*arguments, check=True, **options):
    """Run the command line. It must never show a traceback, and with `check` it must succeed."""
    command = [sys.executable, "-m", "imena", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    assert "Traceback" not in result.stderr, result.stderr
    assert not check or result.returncode == 0, result.stderr
    return result


@pytest.fixture
def imena(home):
    return lambda *arguments, **options: run_imena("--home", home.path, *arguments, **options)


@pytest.fixture(scope="session")
def shared():
    """Real samples and benchmarks that may not be redistributed, if they lie beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "samples").is_dir():
        pytest.skip("the shared samples are not here")
    return folder


@pytest.fixture(scope="session")
def require():
    def path_of(program):
        if found := shutil.which(program):
            return found
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")

    return path_of
