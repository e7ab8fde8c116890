"""`imena up`."""

import importlib.util
import shlex
import signal
from types import FrameType
from typing import TYPE_CHECKING

import click

from imena.errors import ImenaError
from imena.home import Home

if TYPE_CHECKING:
    from imena.orchestration.server import Server

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), default=8080, show_default=True, help="Of the pages.")
@click.option("--spark", is_flag=True, help="Also start a Spark master and worker, and link on them.")
@click.option("--demo", is_flag=True, help="Add the three libraries of the shipped sample.")
@click.pass_obj
def up(home: Home, port: int, spark: bool, demo: bool) -> None:
    """Start Airflow with the DAGs and the pages, on loopback, until Ctrl-C."""
    if not importlib.util.find_spec("airflow"):
        raise ImenaError("`imena up` needs Airflow. Install it with: pip install 'imena[airflow]'")
    from imena.link.spark.installation import require_spark
    from imena.orchestration.server import running

    home.create()
    if demo:
        _add_demo_libraries(home)
        home = Home(home.path)
    if spark or home.settings.link.engine == "spark":
        require_spark()
    for fault in home.broken_sources.values():
        click.echo(f"Not harvested: {fault}", err=True)
    for number in _STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # respect nohup
            signal.signal(number, _stop)
    try:
        with running(home, port, spark=spark) as server:
            _announce(home, server)
            server.watch()
    except KeyboardInterrupt:
        click.echo("Stopped.", err=True)


def _stop(_number: int, _frame: FrameType | None) -> None:
    # A second Ctrl-C must not cut the stopping short and leave servers behind.
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def _add_demo_libraries(home: Home) -> None:
    from imena.demo import FILES
    from imena.harvest.register import add_source

    for path in FILES:
        if path.stem not in home.settings.sources:
            add_source(home, path.stem, {"kind": "files", "url": str(path)})


def _announce(home: Home, server: "Server") -> None:
    lines = [f"Airflow is ready at {server.address}"]
    for name, role, password in server.folder.logins():
        lines.append(f"  Login:     {name} / {password}" + (" (read-only)" if role == "viewer" else ""))
    lines.append(f"  Pages:     {server.address}/imena/")
    if server.spark_pages:
        lines.append(f"  Spark:     {server.spark_pages}")
    lines.append(f"  Published: {home.output}")
    lines.append(f"  For the airflow command: . {shlex.quote(str(server.folder.shell_file))}")
    click.echo("\n".join([*lines, "Ctrl-C stops everything."]))
