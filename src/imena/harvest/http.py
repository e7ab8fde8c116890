"""The one way Imena asks another server: politely, with bounded patience, and never half a reply."""

import json
import logging
import re
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, Self

import requests
import urllib3

from imena import __version__
from imena.errors import ImenaError

log = logging.getLogger("imena")

_PASSING_STATUSES = frozenset({408, 429, 500, 502, 503, 504})
_QUERY = re.compile(r"\?\S+")
_PASSWORD = re.compile(r"(?<=//)[^/?]*@")
_MEGABYTE = 1024 * 1024
# A server that sends a byte now and then never trips the timeout, so the whole reply has a limit too.
_TIMEOUTS_PER_REPLY = 10


@dataclass(frozen=True)
class Reply:
    url: str  # as asked, with its query
    status: int
    headers: Mapping[str, str]
    content: bytes

    @property
    def is_web_page(self) -> bool:
        """Goes by the bytes: some servers label their XML as text/html."""
        start = self.content[:500].lower()
        return not start.lstrip().startswith((b"{", b"[")) and (
            b"<!doctype html" in start or b"<html" in start
        )

    def json(self, **options: Any) -> Any:
        try:
            return json.loads(self.content, **options)
        except ValueError as error:
            sent = "a web page" if self.is_web_page else "a damaged or cut-off reply"
            raise HttpError(f"{self.url} sent {sent} where JSON was expected", self) from error


class HttpError(ImenaError):
    """`reply` and `status` are None when the server gave no whole answer."""

    def __init__(self, message: str, reply: Reply | None = None) -> None:
        super().__init__(message)
        self.reply = reply
        self.status = reply.status if reply else None
        self.retry_after = _retry_after(reply.headers.get("Retry-After", "")) if reply else None

    @property
    def brief(self) -> str:
        """Without the query of the address, which may run to a page."""
        return _QUERY.sub("", str(self))


class _NoAnswerError(HttpError):
    """A fault of the network, which may pass."""


class _TooSlowError(_NoAnswerError):
    """Tried once more at most: the server may still be working on the request before."""


class Client:
    """One for each library or service, so that its pause holds between all its requests."""

    def __init__(
        self,
        *,
        contact: str = "",
        pause: float = 0,
        timeout: float = 60,
        retries: int = 3,
        backoff: float = 0.5,
        max_wait: float = 300,
        max_megabytes: float = 100,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self._pause = pause
        self._timeout = timeout
        self._retries = retries
        self._backoff = backoff
        self._max_wait = max_wait
        self._max_megabytes = max_megabytes
        self._sleep = sleep
        self._answered_at: float | None = None
        self._session = requests.Session()
        self._session.max_redirects = 10
        self._session.headers["User-Agent"] = _user_agent(contact)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._session.close()

    def get(self, url: str, **options: Any) -> Reply:
        return self.request("GET", url, **options)

    def request(
        self,
        method: str,
        url: str,
        *,
        params: Mapping[str, str | int] | None = None,
        data: Mapping[str, str] | bytes | None = None,
        headers: Mapping[str, str] | None = None,
        allow: Collection[int] = (),
        retries: int | None = None,
    ) -> Reply:
        """A whole reply whose status is 2xx or in `allow`; anything else raises HttpError."""
        retries = self._retries if retries is None else retries
        attempt = 0
        while True:
            try:
                reply = self._ask_once(requests.Request(method, url, headers, data=data, params=params))
                if 200 <= reply.status < 300 or reply.status in allow:
                    return reply
                raise HttpError(f"{reply.url} answered HTTP {reply.status}", reply)
            except HttpError as error:
                may_pass = isinstance(error, _NoAnswerError) or error.status in _PASSING_STATUSES
                if not may_pass or attempt >= retries or (attempt and isinstance(error, _TooSlowError)):
                    raise
                self._wait_after(error, attempt)
                attempt += 1

    def _wait_after(self, error: HttpError, attempt: int) -> None:
        asked = error.retry_after or 0
        if asked > self._max_wait:
            raise HttpError(f"{error} and asks to be left alone for {asked:,.0f} s", error.reply) from error
        # Retry-After: 0 is no licence for a tight loop.
        seconds = max(asked, min(self._backoff * 2**attempt, self._max_wait))
        log.info("%s; trying again in %.1f s", error.brief, seconds)
        self._sleep(seconds)

    def _ask_once(self, request: requests.Request) -> Reply:
        if self._answered_at is not None and (left := self._answered_at + self._pause - time.monotonic()) > 0:
            self._sleep(left)
        url = _PASSWORD.sub("", str(request.url), count=1)
        try:
            prepared = self._session.prepare_request(request)
            url = _PASSWORD.sub("", str(prepared.url), count=1)
            environment = self._session.merge_environment_settings(url, {}, True, None, None)
            # Only a GET follows a redirect: a secret or a record goes to the address that was given.
            with self._session.send(
                prepared, timeout=self._timeout, allow_redirects=request.method == "GET", **environment
            ) as response:
                return Reply(url, response.status_code, response.headers, self._read(response, url))
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise self._explain(error, url) from None  # the original may quote a header that holds a secret
        finally:
            self._answered_at = time.monotonic()

    def _read(self, response: requests.Response, url: str) -> bytes:
        deadline = time.monotonic() + self._timeout * _TIMEOUTS_PER_REPLY
        content = bytearray()
        while chunk := response.raw.read1(_MEGABYTE, decode_content=True):
            content += chunk
            if len(content) > self._max_megabytes * _MEGABYTE:
                raise HttpError(f"{url} sent a reply larger than the limit of {self._max_megabytes:g} MB")
            if time.monotonic() > deadline:
                raise _TooSlowError(f"{url} sends its reply too slowly")
        return bytes(content)

    def _explain(self, error: Exception, url: str) -> HttpError:
        if isinstance(error, requests.exceptions.SSLError):
            return HttpError(f"{url} has no valid TLS certificate, or does not speak https")
        if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
            return _TooSlowError(f"{url} did not answer within {self._timeout:g} s")
        if isinstance(error, requests.TooManyRedirects):
            return HttpError(f"{url} redirects without end")
        if isinstance(error, requests.exceptions.InvalidHeader):
            return HttpError(f"The request to {url} has a header that cannot be sent")
        if isinstance(error, ValueError):
            return HttpError(f"{url} is not a usable http or https address")
        if isinstance(error, requests.ConnectionError):
            return _NoAnswerError(f"{url} cannot be reached: {_connection_fault(error)}")
        return _NoAnswerError(f"{url} sent a reply that was cut off")


def _connection_fault(error: requests.ConnectionError) -> str:
    if "NameResolutionError" in str(error):
        return "the host name is unknown"
    if "refused" in str(error):
        return "the connection was refused"
    return "the connection failed"


def _user_agent(contact: str) -> str:
    contact = " ".join(contact.encode("ascii", "backslashreplace").decode().split())
    return f"Imena/{__version__} (library authority file; {contact or 'no contact configured'})"


def _retry_after(header: str) -> float | None:
    """In seconds. The header is either a number of seconds or an HTTP date."""
    if header.strip().isdecimal():
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
    except ValueError:
        return None
    return max(0.0, (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds())
