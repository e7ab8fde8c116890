import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

from imena.errors import ImenaError
from imena.home import Home
from imena.store import state
from imena.store.connection import open_store


def server_pid(home):
    pid_file = home.path / "postgres" / "data" / "postmaster.pid"
    return int(pid_file.read_text().split()[0]) if pid_file.exists() else None


def wait_until_stopped(home):
    deadline = time.monotonic() + 60
    while server_pid(home) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert server_pid(home) is None


def test_the_server_stops_with_its_last_user_and_a_closed_folder_stays_closed(tmp_path):
    closed = tmp_path / "моя тека"
    closed.mkdir(mode=0o700)
    home = Home(closed / "home")
    with open_store(home) as first:
        with open_store(home) as second, second.transaction() as db:
            state.put(db, "kept", 1)
        with first.snapshot() as db:
            assert state.get(db, "kept") == 1
            assert db.execute("SHOW listen_addresses").fetchone() == ("",)
    assert server_pid(home) is None
    assert closed.stat().st_mode & 0o777 == 0o700

    shutil.copytree(home.path, tmp_path / "copy")
    with open_store(Home(tmp_path / "copy")) as copy, copy.snapshot() as db:
        assert state.get(db, "kept") == 1


def test_the_server_stops_when_its_user_is_killed(tmp_path):
    script = (
        "import sys; from imena.home import Home; from imena.store.connection import open_store\n"
        "with open_store(Home(sys.argv[1], temporary=True)): print(flush=True); input()"
    )
    home = Home(tmp_path)
    with subprocess.Popen(
        [sys.executable, "-c", script, tmp_path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as user:
        user.stdout.readline()
        assert server_pid(home)
        user.kill()
    wait_until_stopped(home)


def test_a_stopped_server_fails_the_transaction_clearly_and_starts_again(tmp_path):
    home = Home(tmp_path)
    with open_store(home) as store:
        with (
            pytest.raises(ImenaError, match=r"PostgreSQL .* failed"),
            store.lock("run"),
            store.transaction() as db,
        ):
            state.put(db, "half done", 1)
            os.kill(server_pid(home), signal.SIGQUIT)
            wait_until_stopped(home)
            state.put(db, "the rest", 2)
        with store.lock("run"), store.snapshot() as db:
            assert state.get(db, "half done") is None
