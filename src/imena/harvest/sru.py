"""Harvest everything that an SRU query finds. SRU has no standard date filter and announces no deletions."""

from collections.abc import Callable, Iterator
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from imena.errors import ImenaError
from imena.harvest import replies
from imena.harvest.credentials import Credentials
from imena.harvest.http import Client
from imena.harvest.protocol import Entry, Harvester, Run
from imena.harvest.replies import Element, text_at
from imena.marc.received import Received
from imena.settings.source import Source

_NO_FAULT = "0"  # Sudoc sends this diagnostic with every success
_PAST_THE_END = "61"
_ADVICE = {
    "5": "Set sru_version.",
    "66": "Set record_schema to the server's name for MARCXML.",
    **dict.fromkeys(("10", "15", "16", "19", "27"), "Set query to one that this server understands."),
}


class _Page(NamedTuple):
    entries: list[Entry]
    total: int | None
    goes_on: bool


class SruHarvester(Harvester):
    asks_by_date = False

    def __init__(self, source: Source, client: Client, credentials: Credentials | None) -> None:
        self._client = client
        self._headers = {"Authorization": credentials.basic} if credentials else {}
        address = urlsplit(source.url)
        self._url = address._replace(query="").geturl()
        settings = {
            "version": source.sru_version,
            "query": source.query,
            "recordSchema": source.record_schema,
        }
        defaults = (Source().sru_version, Source().query, Source().record_schema)
        chosen = {name: value for name, value in settings.items() if value not in defaults}
        # Parameters pasted with the address count, unless a setting says otherwise.
        self._params = settings | dict(parse_qsl(address.query)) | chosen
        self._params |= {"operation": "searchRetrieve", "maximumRecords": str(source.page_size)}

    def pages(self, run: Run, held: Callable[[], list[str]]) -> Iterator[list[Entry]]:
        met: set[int] = set()
        while True:
            page = self._page(run.received + 1)
            marks = {
                hash((e.item.record_id, e.item.kind)) for e in page.entries if isinstance(e.item, Received)
            }
            if marks and marks <= met and len(page.entries) > 1:
                raise ImenaError(f"{self._url} sends the same records again at position {run.received + 1}")
            # Paging is by position, so a change in the catalogue meanwhile can push a record out of sight.
            if marks & met or (run.received and page.total != run.promised):
                run.doubt = "the result changed while it was being read"
            met |= marks
            run.received += len(page.entries)
            run.promised = page.total
            goes_on = page.goes_on if page.total is None else run.received < page.total
            if goes_on and not page.entries:
                run.doubt = (
                    f"the server stopped sending after {run.received:,} of {page.total or 0:,} records"
                )
                run.broke_off = True
            goes_on = goes_on and bool(page.entries)
            run.place = str(run.received) if goes_on else ""
            yield page.entries
            if not goes_on:
                return

    def _page(self, start: int) -> _Page:
        params = self._params | {"startRecord": str(start)}
        reply = self._client.get(self._url, params=params, headers=self._headers)
        root = replies.parse_reply(reply, "SRU", "searchRetrieveResponse", "diagnostics", "collection")
        # Some gateways leave out the wrappers and put MARC records straight under the root.
        records = root.findall("{*}records/{*}record") or list(replies.children(root, "record"))
        count = text_at(root, "numberOfRecords")
        total = int(count) if count.isdecimal() else None
        if not records:
            harmless = (_NO_FAULT, _PAST_THE_END) if start > 1 or total == 0 else (_NO_FAULT,)
            if faults := [text for number, text in _diagnostics(root) if number not in harmless]:
                raise ImenaError(f"{reply.url} answered: {' '.join(faults)}")
            if total is None and start == 1:
                raise ImenaError(f"{reply.url} sent neither records nor their number")
        entries = [_entry(record, position) for position, record in enumerate(records, start)]
        return _Page(entries, total, bool(text_at(root, "nextRecordPosition")))

    def check(self) -> Iterator[str]:
        page = self._page(1)
        count = len(page.entries) if page.total is None else page.total
        yield f"{self._url} answers SRU. The query {self._params['query']} finds {count:,} record{'s' * (count != 1)}."
        if page.entries and (first := page.entries[0].item):
            yield f"The first record {replies.describe(first)}."


def _diagnostics(element: Element) -> Iterator[tuple[str, str]]:
    """The number of each, and what it says."""
    for diagnostic in element.iter("{*}diagnostic", "{*}diagnostics"):
        if uri := text_at(diagnostic, "uri"):
            number = uri.rpartition("/")[2]
            words = ", ".join(filter(None, (text_at(diagnostic, "message"), text_at(diagnostic, "details"))))
            yield (
                number,
                f"SRU diagnostic {number} ({words or 'no reason'}). {_ADVICE.get(number, '')}".strip(),
            )


def _entry(record: Element, position: int) -> Entry:
    data = record.find("{*}recordData")
    if data is None:
        item = replies.read_record(record, position)
    elif faults := [text for _, text in _diagnostics(data)]:
        item = replies.refused(record, position, f"the server sent this in its place: {' '.join(faults)}")
    else:
        item = replies.read_wrapped(data, position)
    identifier = text_at(record, "recordIdentifier")
    if identifier:
        item = replies.named(item, identifier)
    elif item.record_id:
        is_bibliographic = isinstance(item, Received) and item.kind == "bibliographic"
        identifier = f"{'bibliographic' if is_bibliographic else 'authority'} {item.record_id}"
    return Entry(identifier, item)
