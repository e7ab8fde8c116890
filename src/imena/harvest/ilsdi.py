"""Harvest authorities through Koha's ILS-DI, which has no list: every id is asked for in turn."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from urllib.parse import urlsplit

from imena.errors import ImenaError
from imena.harvest import replies
from imena.harvest.http import Client, HttpError
from imena.harvest.koha_api import site_of
from imena.harvest.protocol import Entry, Harvester, Run
from imena.harvest.replies import DamagedReplyError, text_at
from imena.marc.received import Received, Rejected
from imena.settings.source import Source

Found = dict[int, Received | Rejected]

_ABSENT_ID = 2**31 - 1
_WITNESSES = 10
_ADVICE = {
    "NotAllowed": "In Koha, switch on the preference ILS-DI, and add this machine's address to "
    "ILS-DI:AuthorizedIPs unless that is empty.",
    "NotSupported": "This Koha does not have the service GetAuthorityRecords.",
}


class IlsdiHarvester(Harvester):
    asks_by_date = False
    covers = (False,)

    def __init__(self, source: Source, client: Client) -> None:
        self._source = source
        self._client = client
        url = source.opac_url or source.url
        is_script = urlsplit(url).path.endswith("ilsdi.pl")
        self._url = url.partition("?")[0] if is_script else f"{site_of(url)}/cgi-bin/koha/ilsdi.pl"
        self._held: set[int] = set()
        self._last_found = 0
        self._last_failure = ""

    def pages(self, run: Run, held: Callable[[], list[str]]) -> Iterator[list[Entry]]:
        remote_ids = (remote_id.partition("/") for remote_id in held())
        self._held = {int(number) for route, _, number in remote_ids if route == "authorities"}
        for last, found in self._walk(int(run.place or self._source.first_id - 1), run.highest_id):
            run.place, run.highest_id = str(last), max([run.highest_id, *found])
            yield [Entry(f"authorities/{n}", replies.named(item, str(n))) for n, item in found.items()]

    def _walk(self, last: int, highest: int = 0) -> Iterator[tuple[int, Found]]:
        highest = max(self._source.first_id - 1, *self._held, highest)
        while last <= highest + self._source.gap - 1:
            ids = range(last + 1, last + 1 + self._source.page_size)
            found = self._fetch(ids)
            highest, last = max([highest, *found]), ids[-1]
            if found or self._held or self._last_found:  # a walk that has found nothing is not worth resuming
                yield last, found
        if not self._held and not self._last_found:
            cause = (
                f" The last failure: {self._last_failure}. Check the address." if self._last_failure else ""
            )
            raise ImenaError(
                f"{self._url} has no authority among the ids {self._source.first_id} to {last}.{cause} "
                "If the library's numbers start higher, set first_id or a larger gap."
            )

    def _fetch(self, ids: Sequence[int]) -> Found:
        try:
            return self._ask(ids)
        except HttpError as error:
            if error.status not in (
                None,
                400,
                413,
                414,
                502,
                504,
            ):  # faults that a smaller request may escape
                raise
        except DamagedReplyError:
            pass
        found, failed = self._ask_singly(ids)
        if not failed:
            return found
        # On a MARC21 site the script dies on a missing id. Only a record that does come tells that from
        # an outage; and a record that we hold gets a second chance before it counts as deleted.
        self._confirm_alive()
        doubtful = failed if self._reports_missing else [number for number in failed if number in self._held]
        if doubtful:
            late, failed = self._ask_singly(doubtful)
            self._confirm_alive()
            found |= late
            if self._reports_missing:
                found |= {number: Rejected(b"", number, "Koha fails to send it") for number in failed}
        return found

    def _ask_singly(self, ids: Sequence[int]) -> tuple[Found, list[int]]:
        found: Found = {}
        failed = []
        for number in ids:
            try:
                found |= self._ask([number])
            except DamagedReplyError as error:
                self._last_failure = str(error)
                failed.append(number)
        return found, failed

    def _confirm_alive(self) -> None:
        held = sorted(self._held)
        witnesses = [self._last_found] * bool(self._last_found) + held[:: len(held) // _WITNESSES or 1]
        if witnesses and not any(self._ask_singly([number])[0] for number in witnesses):
            raise ImenaError(f"ILS-DI fails even for records that it had before: {self._last_failure}")

    @cached_property
    def _reports_missing(self) -> bool:
        """Whether this site answers RecordNotFound, so that a failure means something else."""
        return not self._ask_singly([_ABSENT_ID])[1]

    def _ask(self, ids: Sequence[int]) -> Found:
        params = {"service": "GetAuthorityRecords", "id": " ".join(map(str, ids))}  # sent as 1+2+3
        reply = self._client.get(self._url, params=params, allow=(404, 500))
        if reply.status == 404:
            raise ImenaError(f"There is no ILS-DI at {self._url}. Give the address of the public catalogue.")
        if reply.status == 500:
            raise DamagedReplyError(f"{reply.url} answered HTTP 500")
        root = replies.parse_reply(reply, "ILS-DI", "GetAuthorityRecords", "error", "opt")
        if refusal := text_at(root, "code") or text_at(root, "message"):
            raise ImenaError(
                f"{self._url} answered {refusal}. {_ADVICE.get(refusal, text_at(root, 'message'))}"
            )
        answers = list(replies.children(root, "record"))
        if len(answers) != len(ids):  # a missing record does not repeat its id: only the order tells
            raise DamagedReplyError(f"{reply.url} sent {len(answers)} answers for {len(ids)} ids")
        found = {
            number: replies.read_wrapped(answer, number)
            for number, answer in zip(ids, answers, strict=True)
            if text_at(answer, "code") != "RecordNotFound"
        }
        self._last_found = max(found, default=self._last_found)
        return found

    def check(self) -> Iterator[str]:
        for _, found in self._walk(self._source.first_id - 1):
            for item in found.values():
                yield f"{self._url} answers ILS-DI."
                yield f"The first record {replies.describe(item)}."
                return
