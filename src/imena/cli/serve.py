"""imena serve"""

import os
import socket
from contextlib import suppress

import click

from imena.errors import ImenaError
from imena.home import Home

_HOST = "127.0.0.1"
_SHORTEST_TOKEN = 16


@click.command()
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 takes any free port."
)
@click.pass_obj
def serve(home: Home, port: int) -> None:
    """Serve the pages, /sru, /oai and /reconcile on this machine.

    Anyone may read. Deciding needs the token printed at start; IMENA_WEB_TOKEN sets a lasting one.
    """
    import uvicorn

    from imena.pipeline.search import refresh_index
    from imena.store.connection import open_store
    from imena.web.access import TokenGate, new_secret
    from imena.web.app import create_app

    home.require()
    lasting_token = os.environ.get("IMENA_WEB_TOKEN", "").strip()
    if 0 < len(lasting_token) < _SHORTEST_TOKEN:
        raise ImenaError(f"IMENA_WEB_TOKEN is easy to guess: give it at least {_SHORTEST_TOKEN} characters.")
    token = lasting_token or new_secret()
    with _listen(port) as listener, open_store(home) as store:
        app = create_app(store, TokenGate(token))
        refresh_index(store)
        click.echo(f"Imena is at http://{_HOST}:{listener.getsockname()[1]}/ (Ctrl-C stops it)")
        click.echo(f"Token for logging in: {'the value of IMENA_WEB_TOKEN' if lasting_token else token}")
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=5)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_HOST, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise ImenaError(f"Cannot listen on port {port}: {cause}. Choose another with --port.") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each reply waits 40 ms
    return listener
