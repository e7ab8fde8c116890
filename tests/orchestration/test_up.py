import socket
import stat
import subprocess
import sys

import psutil
import pytest

from imena.errors import ImenaError
from imena.home import Home
from imena.orchestration.environment import AirflowFolder
from imena.orchestration.processes import Processes


def test_a_busy_port_is_named(imena):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = imena("up", "--port", port, check=False)
    assert result.returncode == 1
    assert f"Port {port} is in use" in result.stderr


def test_a_home_gets_one_airflow(imena, store):
    with store.lock("imena up"):
        assert "already running" in imena("up", check=False).stderr


def test_the_missing_extra_is_named(tmp_path):
    script = "import sys; sys.modules['airflow'] = None; from imena.cli import main; main()"
    result = subprocess.run(
        [sys.executable, "-c", script, "up"], cwd=tmp_path, capture_output=True, text=True
    )
    assert result.returncode == 1
    assert result.stderr == "Error: `imena up` needs Airflow. Install it with: pip install 'imena[airflow]'\n"


def test_secrets_are_made_once_and_kept_private(tmp_path):
    first, second = AirflowFolder(Home(tmp_path)), AirflowFolder(Home(tmp_path))
    assert first.variables("url", 1) == second.variables("url", 1)
    assert first.logins() == second.logins()
    first.write_shell_file(first.variables("url", 1))
    assert {stat.S_IMODE(path.stat().st_mode) for path in first.path.iterdir()} == {0o600}


def test_a_site_may_name_its_own_users(tmp_path, monkeypatch):
    monkeypatch.setenv("AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_USERS", "editor:user, reader:viewer")
    assert [login[:2] for login in AirflowFolder(Home(tmp_path)).logins()] == [
        ("editor", "user"),
        ("reader", "viewer"),
    ]
    monkeypatch.setenv("AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_USERS", "editor")
    with pytest.raises(ImenaError, match="NAME:viewer"):
        AirflowFolder(Home(tmp_path)).logins()


def test_a_server_that_ends_is_reported_and_the_rest_are_stopped(tmp_path):
    with (
        pytest.raises(ImenaError, match=r"(?s)short ended with status 3.*no disk"),
        Processes(tmp_path) as processes,
    ):
        processes.start("long", ["sleep", "600"], {})
        processes.start("short", ["sh", "-c", "echo no disk; exit 3"], {})
        processes.wait_until(lambda: False, "nothing")
    assert not psutil.pid_exists(processes.running["long"].pid)
