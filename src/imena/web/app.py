"""The one app of pages and services, which runs alone or under a prefix in Airflow."""

import logging

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from imena.errors import ImenaError
from imena.store.connection import Store
from imena.web import (
    decisions,
    identifiers,
    login,
    metrics,
    oai,
    overview,
    person,
    reconcile,
    review,
    search,
    sru,
)
from imena.web.access import Gate, TokenGate
from imena.web.page import LoginNeeded, open_page

_PLAINER = {"Not Found": "There is no such page."}


def create_app(store: Store, gate: Gate) -> FastAPI:
    app = FastAPI(title=store.home.settings.web.title, openapi_url=None)
    app.state.store, app.state.gate = store, gate
    for module in (search, person, review, decisions, identifiers, overview, metrics, sru, oai, reconcile):
        app.include_router(module.router)
    if isinstance(gate, TokenGate):
        app.include_router(login.router)
    app.mount("/static", StaticFiles(packages=[("imena.web", "static")]))
    app.exception_handler(LoginNeeded)(_ask_for_login)
    app.exception_handler(HTTPException)(_refuse)
    app.exception_handler(RequestValidationError)(_bad_address)
    app.exception_handler(ImenaError)(_unavailable)
    app.exception_handler(Exception)(_failed)  # the server still logs it
    return app


async def _ask_for_login(request: Request, _error: LoginNeeded) -> Response:
    page = await open_page(request)
    if request.method == "GET" and "text/html" in request.headers.get("accept", ""):
        return RedirectResponse(page.gate.login_url(page.root, page.here()), 303)
    response = page.render("error.html", 401, message="Log in first.")
    response.headers["WWW-Authenticate"] = "Bearer"
    return response


async def _refuse(request: Request, error: HTTPException) -> Response:
    page = await open_page(request)
    response = page.render("error.html", error.status_code, message=_PLAINER.get(error.detail, error.detail))
    response.headers.update(error.headers or {})
    return response


async def _bad_address(request: Request, _error: RequestValidationError) -> Response:
    return await _refuse(request, HTTPException(400, "Something in the address is wrong."))


async def _unavailable(request: Request, error: ImenaError) -> Response:
    # The cause may name paths and hosts, which are not for anonymous readers.
    logging.getLogger("imena").error("%s: %s", request.url.path, error)
    message = "The authority file cannot be read just now. Try again shortly."
    return await _refuse(request, HTTPException(503, message, {"Retry-After": "30"}))


async def _failed(request: Request, _error: Exception) -> Response:
    return await _refuse(request, HTTPException(500, "Something went wrong. The server's log says what."))
