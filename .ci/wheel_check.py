"""Run by wheel-check with the installed wheel's Python, beside a home that holds the demo."""

import importlib.util
import socket
import subprocess
import sys
import time
from urllib.request import urlopen

from imena import resources

assert importlib.util.find_spec("airflow") is None, "the core must install without Airflow"
for bundled in ("airflow.cfg", "dags/*.py", "plugins/*.py", "include/xslt/*.xsl", "include/sql/*/*.sql"):
    assert any(resources.ROOT.glob(bundled)), f"the wheel lacks {bundled}"

with socket.create_server(("127.0.0.1", 0)) as free:
    port = free.getsockname()[1]
command = [sys.executable, "-m", "imena", "--home", "home", "serve", "--port", str(port)]
with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
    try:
        page = ""
        while not page:
            assert server.poll() is None, "imena serve ended"
            time.sleep(0.3)
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    page = (
                        urlopen(f"http://127.0.0.1:{port}/sru?query=Shevchenko", timeout=60).read().decode()
                    )
        assert "Шевченко" in page, page
    finally:
        server.terminate()
