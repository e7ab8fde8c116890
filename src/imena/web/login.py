"""Logging in with the token, when the pages run alone."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from imena.web.access import SESSION_COOKIE, TokenGate
from imena.web.page import OpenForm, OpenPage

router = APIRouter()

_LONGEST_NAME = 80


@router.get("/login")
def login_form(page: OpenPage, back_to: Annotated[str, Query(alias="next")] = "") -> Response:
    return page.render("login.html", back_to=back_to, name="", refused=False)


@router.post("/login")
def log_in(page: OpenForm) -> Response:
    assert isinstance(page.gate, TokenGate)
    name = " ".join(page.form.get("name", "").split())[:_LONGEST_NAME]
    if not name or not page.gate.accepts(page.form.get("token", "")):
        return page.render("login.html", 403, back_to=page.back, name=name, refused=True)
    response = page.go_back()
    page.set_cookie(response, SESSION_COOKIE, page.gate.session(name))
    return response


@router.post("/logout")
def log_out(page: OpenForm) -> Response:
    response = page.go_back()
    page.set_cookie(response, SESSION_COOKIE, "", seconds=0)
    return response
