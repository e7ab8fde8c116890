"""One request for a page: its reader, its language, its forms and its reply."""

import re
from datetime import UTC, datetime
from functools import cache, partial
from typing import Annotated, Any
from urllib.parse import parse_qsl, quote, urlencode

import jinja2
from fastapi import Depends, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from imena.web import access, language, xml
from imena.web.site import Body, Site

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
    "Vary": "Accept, Accept-Language, Cookie",
}
_YEAR = 365 * 24 * 3600
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")

LARGEST_NUMBER = 10**18 - 1  # fits PostgreSQL's bigint


class LoginNeeded(Exception):
    pass


class Page(Site):
    def __init__(self, request: Request, visitor: access.Visitor | None) -> None:
        super().__init__(request)
        self.visitor = visitor
        self.language = language.chosen_language(request)
        self.translate = partial(language.translate, self.language)
        self.form_token = request.cookies.get(access.FORM_COOKIE) or access.new_secret()
        self.form: dict[str, str] = {}

    @property
    def may_decide(self) -> bool:
        return bool(self.visitor and self.visitor.may_decide)

    @property
    def user(self) -> str:
        return self.visitor.name if self.visitor else ""

    def url(self, path: str, /, **query: object) -> str:
        given = {name: value for name, value in query.items() if value not in (None, "")}
        return self.root + quote(path) + (f"?{urlencode(given)}" if given else "")

    def here(self, **changes: object) -> str:
        """This page's address with some parameters changed. A posted form has no address of its own."""
        if self.request.method == "POST":
            return self.url("/", **changes)
        path = self.request.scope["path"].removeprefix(self.root)
        return self.url(f"/{path.lstrip('/')}", **{**self.request.query_params, **changes})

    @property
    def back(self) -> str:
        """The page that the posted form says to return to, if that is on this site."""
        address = self.form.get("back", "")
        return address if _OWN_PATH.fullmatch(address) else self.url("/")

    def go_back(self, **added: object) -> Response:
        path, _, query = self.back.partition("?")
        given = {name: value for name, value in (dict(parse_qsl(query)) | added).items() if value is not None}
        return RedirectResponse(f"{path}?{urlencode(given)}" if given else path, 303)

    def render(self, template: str, status: int = 200, /, **values: Any) -> Response:
        chosen = _templates(self.language).get_template(template)
        response = HTMLResponse(chosen.render(page=self, url=self.url, **values), status, _HEADERS)
        if self.form_token != self.request.cookies.get(access.FORM_COOKIE):
            self.set_cookie(response, access.FORM_COOKIE, self.form_token)
        if "lang" in self.request.query_params:
            self.set_cookie(response, language.LANGUAGE_COOKIE, self.language, seconds=_YEAR)
        return response

    def set_cookie(self, response: Response, name: str, value: str, seconds: int | None = None) -> None:
        secure = self.request.url.scheme == "https"
        response.set_cookie(name, value, seconds, path=self.root or "/", secure=secure, httponly=True)

    def posted_number(self, name: str) -> int:
        text = self.form.get(name, "")
        if not text.isdecimal() or len(text) > 18:
            raise HTTPException(400, "The form is incomplete. Reload the page and try again.")
        return int(text)


@cache
def _templates(chosen: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("imena.web"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(_=partial(language.translate, chosen), languages=language.LANGUAGES)
    environment.filters.update(number=partial(language.number, chosen), moment=_moment)
    return environment


def _moment(moment: datetime | str) -> str:
    if isinstance(moment, str):
        moment = datetime.fromisoformat(moment)
    return moment.astimezone(UTC).strftime("%Y-%m-%d\u00a0%H:%M\u00a0UTC")


async def open_page(request: Request) -> Page:
    return Page(request, await request.app.state.gate.visitor(request))


OpenPage = Annotated[Page, Depends(open_page)]


def require_staff(page: Page) -> None:
    if page.visitor is None:
        raise LoginNeeded
    if not page.may_decide:
        raise HTTPException(403, "Your role may only read. This needs a role that may write.")


async def _staff_page(page: OpenPage) -> Page:
    require_staff(page)
    return page


StaffPage = Annotated[Page, Depends(_staff_page)]


async def _open_form(page: OpenPage, body: Body) -> Page:
    page.form = dict(xml.parameters(page.request, body))
    # Another site cannot make a browser send a bearer token, so a script that has one needs no more proof.
    by_script = page.visitor and access.bearer_token(page.request)
    if not by_script and not access.is_own_form(page.request, page.form.get("form_token", "")):
        raise HTTPException(403, "The form did not come from these pages. Reload the page and try again.")
    return page


async def _staff_form(page: StaffPage, body: Body) -> Page:
    return await _open_form(page, body)


OpenForm = Annotated[Page, Depends(_open_form)]
StaffForm = Annotated[Page, Depends(_staff_form)]
