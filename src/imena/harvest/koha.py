"""Harvest through Koha's REST API.

A page takes two requests: its ids as JSON, then those records as MARCXML. Only the JSON tells Koha's own
number for certain, and paging by that number needs no headers and survives deletions during the run.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from imena.errors import ImenaError
from imena.harvest import replies
from imena.harvest.http import HttpError, Reply
from imena.harvest.koha_api import MARCXML, KohaApi
from imena.harvest.protocol import Entry, Extents, Harvester, Run
from imena.harvest.window import Window, as_timestamp
from imena.marc.received import Received, Rejected
from imena.settings.source import Source

_IDS_IN_A_LISTING_PAGE = 1000
_FAILURES_IN_AN_OUTAGE = 5
_JSON = "application/json"
_UNSENT = "Koha fails to send it"


class _Route(NamedTuple):
    path: str
    id_key: str
    date_key: str


_AUTHORITIES = _Route("authorities", "authority_id", "modified_date")
_BIBLIOS = _Route("biblios", "biblio_id", "timestamp")
_ROUTES = {"authorities": [_AUTHORITIES], "bibliographic": [_BIBLIOS], "both": [_AUTHORITIES, _BIBLIOS]}


class KohaHarvester(Harvester):
    def __init__(self, source: Source, api: KohaApi) -> None:
        self._api = api
        self._page_size = source.page_size
        self._routes = _ROUTES[source.records]
        self.covers = tuple(route is _BIBLIOS for route in self._routes)

    def pages(self, run: Run, held: Callable[[], list[str]]) -> Iterator[list[Entry]]:
        if not run.place:
            yield from self._owed_pages(run)
        path, _, last = (run.place or f"{self._routes[0].path}/0").partition("/")
        start = [route.path for route in self._routes].index(path)
        for route in self._routes[start:]:
            for ids in self._ids(route, int(last) if route.path == path else 0, run.window, self._page_size):
                entries = self._fetch(route, ids)
                run.place = f"{route.path}/{ids[-1]}"
                run.owed = sorted({*run.owed, *(entry.remote_id for entry in entries if _is_unsent(entry))})
                yield entries

    def _owed_pages(self, run: Run) -> Iterator[list[Entry]]:
        routes = {route.path: route for route in self._routes}
        for remote_id in list(run.owed):
            path, _, number = remote_id.partition("/")
            entry = self._fetch_one(routes[path], int(number))
            if entry is None or not _is_unsent(entry):
                run.owed.remove(remote_id)
            yield [entry] if entry else []

    def _ids(self, route: _Route, last: int, window: Window, size: int) -> Iterator[list[int]]:
        """A short page is not the end: a site may cap the size. Only an empty one is."""
        ends = {">=": window.since, "<=": window.until}
        dates = {operator: as_timestamp(moment) for operator, moment in ends.items() if moment}
        while True:
            query = {route.id_key: {">": last}, **({route.date_key: dates} if dates else {})}
            reply, ids = self._page_of_ids(route, _listing(route, query, size, _JSON))
            if not ids:
                return
            if ids[0] <= last or ids != sorted(ids):
                raise ImenaError(f"{reply.url} ignores the filter or the order, so it cannot be paged safely")
            yield ids
            last = ids[-1]

    def _page_of_ids(self, route: _Route, options: dict[str, Any]) -> tuple[Reply, list[int]]:
        try:
            reply = self._api.request("GET", route.path, **options)
        except HttpError as error:
            if error.status == 404:
                advice = "Check the address; a Koha too old to have this list needs kind ilsdi or oai."
                raise ImenaError(f"{self._api.base} has no list of {route.path}. {advice}") from error
            raise
        rows = reply.json()
        with suppress(KeyError, TypeError, ValueError):
            if isinstance(rows, list):
                return reply, [int(row[route.id_key]) for row in rows]
        raise ImenaError(f"{reply.url} did not send a list of {route.path}")

    def _fetch(self, route: _Route, ids: list[int]) -> list[Entry]:
        options = _listing(route, {route.id_key: {"-in": ids}}, len(ids), MARCXML)
        reply = self._api.request("GET", route.path, allow=(500,), **options)
        if reply.status != 500:
            elements = list(replies.children(replies.parse_reply(reply, "MARCXML", "collection"), "record"))
            if len(elements) == len(ids):
                items = map(replies.read_record, elements, ids)
                return [_entry(route, number, item) for number, item in zip(ids, items, strict=True)]
        # One record that Koha cannot write out fails its whole page, or one has just been deleted.
        entries: list[Entry] = []
        for number in ids:
            entries += filter(None, [self._fetch_one(route, number)])
            if len(entries) == _FAILURES_IN_AN_OUTAGE and all(map(_is_unsent, entries)):
                raise ImenaError(f"{self._api.base} lists {route.path} but fails to send them (HTTP 500)")
        return entries

    def _fetch_one(self, route: _Route, number: int) -> Entry | None:
        try:
            reply = self._api.request("GET", f"{route.path}/{number}", {"Accept": MARCXML}, allow=(404,))
        except HttpError as error:
            if error.reply is None or error.status != 500:
                raise
            next(self._ids(route, number - 1, Window(), 1), None)  # raises if the whole server is failing
            return _entry(route, number, Rejected(error.reply.content, number, _UNSENT))
        if reply.status == 404:
            return None
        element = replies.parse_reply(reply, "MARCXML", "record")
        return _entry(route, number, replies.read_record(element, number))

    def listing_days(self) -> float:
        return 7

    def differs_from(self, extents: Extents) -> bool:
        """A deleted record simply vanishes. If none has, the highest of our N ids is still Koha's Nth."""
        for route in self._routes:
            if route.path in extents:
                count, highest = extents[route.path]
                options = _listing(route, {route.id_key: {">": 0}}, 1, _JSON)
                options["params"]["_page"] = count
                if self._page_of_ids(route, options)[1] != [highest]:
                    return True
        return False

    def live_ids(self, run: Run) -> Iterator[list[str]]:
        for route in self._routes:
            for ids in self._ids(route, 0, Window(), _IDS_IN_A_LISTING_PAGE):
                yield [f"{route.path}/{number}" for number in ids]

    def check(self) -> Iterator[str]:
        for route in self._routes:
            ids = next(self._ids(route, 0, Window(), 1), [])
            yield f"Signed in to {self._api.base}, and may list {route.path}."
            for entry in self._fetch(route, ids) if ids else []:
                if entry.item:
                    yield f"The first record {replies.describe(entry.item)}."


def _listing(route: _Route, query: dict[str, Any], size: int, media_type: str) -> dict[str, Any]:
    compact = json.dumps(query, separators=(",", ":"))
    params = {"q": compact, "_order_by": route.id_key, "_per_page": size}
    return {"params": params, "headers": {"Accept": media_type}}


def _is_unsent(entry: Entry) -> bool:
    return isinstance(entry.item, Rejected) and entry.item.reason == _UNSENT


def _entry(route: _Route, number: int, item: Received | Rejected) -> Entry:
    return Entry(f"{route.path}/{number}", replies.named(item, str(number)))
