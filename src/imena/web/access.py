"""Who is asking, and whether a form really came from these pages."""

import hashlib
import hmac
import secrets
from base64 import urlsafe_b64decode, urlsafe_b64encode
from typing import NamedTuple, Protocol
from urllib.parse import urlencode

from starlette.requests import Request

SESSION_COOKIE = "imena_session"
FORM_COOKIE = "imena_form"


class Visitor(NamedTuple):
    name: str
    may_decide: bool


class Gate(Protocol):
    """A way of logging in: the token when the pages run alone, Airflow's own inside Airflow."""

    logs_out: bool  # whether these pages offer to end the session

    async def visitor(self, request: Request) -> Visitor | None: ...

    def login_url(self, root: str, back_to: str) -> str: ...


class TokenGate:
    """Whoever has the token may decide, under the name that they give."""

    logs_out = True

    def __init__(self, token: str) -> None:
        self._token = token

    async def visitor(self, request: Request) -> Visitor | None:
        if (token := bearer_token(request)) is not None:
            return Visitor("token", may_decide=True) if self.accepts(token) else None
        encoded, _, signature = request.cookies.get(SESSION_COOKIE, "").partition(".")
        if not same_secret(signature, self._signature(encoded)):
            return None
        return Visitor(urlsafe_b64decode(encoded + "==").decode(), may_decide=True)

    def login_url(self, root: str, back_to: str) -> str:
        return f"{root}/login?{urlencode({'next': back_to})}"

    def accepts(self, token: str) -> bool:
        return same_secret(token.strip(), self._token)

    def session(self, name: str) -> str:
        """The cookie's value. It does not reveal the token, and dies with it."""
        encoded = urlsafe_b64encode(name.encode()).decode().rstrip("=")
        return f"{encoded}.{self._signature(encoded)}"

    def _signature(self, text: str) -> str:
        return hmac.new(self._token.encode(), text.encode(), hashlib.sha256).hexdigest()


def new_secret() -> str:
    return secrets.token_hex(16)


def same_secret(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(), expected.encode())


def bearer_token(request: Request) -> str | None:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token if scheme.lower() == "bearer" and token else None


def is_own_form(request: Request, form_token: str) -> bool:
    """Another site can make a browser send our cookies, but can neither read them nor hide where it is."""
    # Cookies are shared between the ports of one host, so the browser's own word is asked too.
    if request.headers.get("sec-fetch-site", "same-origin") not in ("same-origin", "none"):
        return False
    expected = request.cookies.get(FORM_COOKIE, "")
    return bool(expected) and same_secret(form_token, expected)
