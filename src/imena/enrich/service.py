"""What the clients of the three services share."""

import ipaddress
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import ClassVar
from urllib.parse import urlsplit

from imena.enrich.model import NAME, Answer, Question
from imena.harvest.http import Client, HttpError, Reply
from imena.settings import Settings
from imena.settings.enrich import Service

SEARCH_HITS = 10  # a name with more hits than this is too common to settle without a librarian


class TooMuchError(HttpError):
    """The reply was cut off, or one id spoilt it for all: a smaller batch may do."""


@dataclass(frozen=True)
class Response:
    reply: Reply
    answers: dict[Question, Answer]  # a question that is not here stays waiting
    quota_reached: bool = False


class ServiceClient(ABC):
    """Answers questions, or raises HttpError. It never takes a failure for "not found"."""

    label: ClassVar[str]
    usual_pause: ClassVar[float]
    batch_sizes: ClassVar[Mapping[str, int]] = {}  # by kind of question; otherwise one at a time

    def __init__(self, settings: Settings, service: Service, url: str) -> None:
        self.url = url
        usual = 0 if _is_loopback(url) else self.usual_pause
        pause = usual if service.pause is None else service.pause
        self.http = Client(
            contact=settings.contact,
            pause=pause,
            backoff=max(pause, 1),
            timeout=settings.enrich.timeout,
            retries=settings.enrich.retries,
        )

    @abstractmethod
    def ask(self, kind: str, values: Sequence[str]) -> Response: ...


def most_records(kind: str) -> int:
    """How much of the day's budget one question may take."""
    return SEARCH_HITS if kind == NAME else 1


def address(variable: str, configured: str, usual_path: str = "") -> str:
    """The environment wins over the settings. A bare host gets the service's usual path."""
    url = os.environ.get(variable) or configured
    is_bare = url.rstrip("/").count("/") == 2
    return url.rstrip("/") + usual_path if is_bare else url


@contextmanager
def reading(reply: Reply) -> Iterator[None]:
    """A reply in a shape that we do not know is a failure of the service, like any other."""
    try:
        yield
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise HttpError(f"{reply.url} sent a reply in an unknown shape ({error!r})", reply) from error


def _is_loopback(url: str) -> bool:
    try:
        host = urlsplit(url).hostname or ""
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
