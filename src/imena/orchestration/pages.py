"""The pages as Airflow mounts them. Every Airflow process imports this, so the app waits for a request."""

import logging
import threading
from contextlib import ExitStack
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from starlette.types import ASGIApp, Receive, Scope, Send

PREFIX = "/imena"


class Pages:
    def __init__(self) -> None:
        self._app: ASGIApp | None = None
        self._opening = threading.Lock()
        self._resources = ExitStack()  # the store stays open for as long as the server runs

    async def __call__(self, scope: "Scope", receive: "Receive", send: "Send") -> None:
        from starlette.concurrency import run_in_threadpool

        app = self._app or await run_in_threadpool(self._open)
        await app(scope, receive, send)

    def _open(self) -> "ASGIApp":
        from starlette.responses import PlainTextResponse

        from imena.errors import ImenaError
        from imena.home import Home
        from imena.orchestration.pages_login import AirflowGate
        from imena.store.connection import open_store
        from imena.web.app import create_app

        with self._opening:
            if self._app is None:
                try:
                    home = Home()
                    home.require()
                    self._app = create_app(self._resources.enter_context(open_store(home)), AirflowGate())
                except ImenaError as error:
                    self._resources.close()
                    logging.getLogger("imena").error("The pages cannot start: %s", error)
                    return PlainTextResponse("Imena cannot start: see the API server's log.", 503)
            return self._app
