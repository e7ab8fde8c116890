import gzip
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from imena.harvest.http import Client, HttpError
from tests.harvest.standins import WEB_PAGE, Answer, Server


def answering(*answers):
    remaining = list(answers)
    return Server(lambda _: remaining.pop(0) if len(remaining) > 1 else remaining[0])


def test_retries_are_bounded_and_back_off():
    waits = []
    with answering(Answer(status=503)) as server, pytest.raises(HttpError, match="HTTP 503"):
        Client(retries=3, backoff=1, sleep=waits.append).get(server.url)
    assert (waits, len(server.requests)) == ([1, 2, 4], 4)


@pytest.mark.parametrize(
    ("header", "least", "most"), [("7", 7, 7), ("date", 80, 100), ("0", 1, 1), ("soon", 1, 1)]
)
def test_retry_after_is_obeyed_in_both_forms_with_a_minimum(header, least, most):
    if header == "date":
        header = format_datetime(datetime.now(UTC) + timedelta(seconds=100), usegmt=True)
    waits = []
    with answering(Answer(WEB_PAGE, 429, {"Retry-After": header}), Answer("fine")) as server:
        assert Client(backoff=1, sleep=waits.append).get(server.url).content == b"fine"
    assert least <= waits[0] <= most


def test_a_long_retry_after_is_neither_slept_through_nor_ignored():
    with answering(Answer("", 503, {"Retry-After": "86400"})) as server, pytest.raises(HttpError) as failure:
        Client().get(server.url)
    assert (failure.value.retry_after, len(server.requests)) == (86400, 1)


def test_a_password_in_an_address_is_not_repeated():
    with answering(Answer(status=403)) as server, pytest.raises(HttpError) as failure:
        Client().get(server.url.replace("//", "//me:hush@"))
    assert server.url in str(failure.value) and "hush" not in str(failure.value)


def test_a_refusal_is_not_retried():
    with answering(Answer(status=403)) as server, pytest.raises(HttpError, match="HTTP 403"):
        Client().get(server.url)
    assert len(server.requests) == 1


def test_a_reply_shorter_than_announced_is_asked_for_again():
    with answering(Answer("half", headers={"Content-Length": 100}), Answer("whole")) as server:
        assert Client(backoff=0).get(server.url).content == b"whole"


def test_the_size_limit_counts_unpacked_bytes():
    packed = Answer(gzip.compress(b" " * 3_000_000), headers={"Content-Encoding": "gzip"})
    with answering(packed) as server, pytest.raises(HttpError, match="limit of 1 MB"):
        Client(max_megabytes=1).get(server.url)


def test_a_silent_server_times_out():
    released = threading.Event()
    with Server(lambda _: released.wait() and Answer()) as server:
        with pytest.raises(HttpError, match="did not answer within"):
            Client(timeout=0.05, retries=0).get(server.url)
        released.set()


def test_requests_are_spaced_and_name_a_contact():
    waits = []
    with (
        answering(Answer()) as server,
        Client(contact="a@example.org", pause=60, sleep=waits.append) as client,
    ):
        client.get(server.url)
        client.get(server.url)
    assert len(waits) == 1 and 50 < waits[0] <= 60
    assert "a@example.org" in server.requests[0].headers["User-Agent"]


def test_a_form_is_not_sent_on_to_another_address():
    with answering(Answer()) as other, answering(Answer("", 307, {"Location": other.url})) as server:
        with pytest.raises(HttpError, match="HTTP 307"):
            Client().request("POST", server.url, data={"secret": "x"})
        assert other.requests == []
