"""Koha's REST API: signing in, and its refusals in plain words."""

from collections.abc import Collection, Mapping
from typing import Any

from imena.errors import ImenaError
from imena.harvest.credentials import Credentials
from imena.harvest.http import Client, HttpError, Reply
from imena.settings.source import Source

MARCXML = "application/marcxml+xml"


class SignInError(ImenaError):
    """Koha does not accept the credentials, or they lack a permission."""


def site_of(url: str) -> str:
    """The address of a Koha without the path of its API or of a script."""
    return url.partition("?")[0].partition("/api/v1")[0].partition("/cgi-bin/koha")[0].rstrip("/")


class KohaApi:
    def __init__(self, source: Source, client: Client, credentials: Credentials) -> None:
        self.base = f"{site_of(source.url)}/api/v1"
        self._client = client
        self._credentials = credentials
        self._by_token = source.auth == "oauth2"
        self._authorization = "" if self._by_token else credentials.basic

    def request(
        self, method: str, path: str, headers: Mapping[str, str], allow: Collection[int] = (), **options: Any
    ) -> Reply:
        def send() -> Reply:
            self._authorization = self._authorization or self._new_token()
            signed = {**headers, "Authorization": self._authorization}
            url = f"{self.base}/{path}"
            return self._client.request(method, url, headers=signed, allow=(401, 403, *allow), **options)

        reply = send()
        if reply.status == 401 and self._by_token:  # a token lasts an hour, and there is no refresh token
            self._authorization = ""
            reply = send()
        if reply.status in (401, 403):
            raise SignInError(self._refusal(reply))
        return reply

    def _new_token(self) -> str:
        form = {
            "grant_type": "client_credentials",
            "client_id": self._credentials.user,
            "client_secret": self._credentials.secret,
        }
        try:
            reply = self._client.request("POST", f"{self.base}/oauth/token", data=form)
        except HttpError as error:
            if error.status == 400:
                advice = "Switch on the Koha preference RESTOAuth2ClientCredentials."
                raise SignInError(f"{self.base} does not offer OAuth2. {advice}") from error
            if error.status in (401, 403):
                advice = 'For a user name and a password, set auth = "basic".'
                raise SignInError(f"{self.base} refuses the client id or the secret. {advice}") from error
            if error.status == 404:
                raise ImenaError(f"There is no Koha REST API at {self.base}. Check the address.") from error
            raise
        if not (token := _details(reply).get("access_token")):
            raise ImenaError(f"{reply.url} sent no token, so it is not Koha's REST API. Check the address.")
        return f"Bearer {token}"

    def _refusal(self, reply: Reply) -> str:
        if needed := _details(reply).get("required_permissions"):
            names = ", ".join(map(str, needed)) if isinstance(needed, dict | list) else needed
            return f"The account lacks a permission at {self.base}. In Koha, give it: {names}."
        if self._by_token:
            return f"{self.base} refuses a token that it has just given (HTTP {reply.status})."
        if reply.status == 401:
            return f"{self.base} does not accept passwords. Switch on the Koha preference RESTBasicAuth."
        return f"{self.base} refuses the user name or the password, or the password has expired."


def _details(reply: Reply) -> dict[str, Any]:
    try:
        body = reply.json()
    except HttpError:
        return {}
    return body if isinstance(body, dict) else {}
