"""OAI-PMH, through Sickle with its transport and its forgiving parser replaced."""

import logging
import re
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode, urlsplit

from sickle import Sickle
from sickle.iterator import OAIResponseIterator

from imena.errors import ImenaError
from imena.harvest import replies
from imena.harvest.credentials import Credentials
from imena.harvest.http import Client, HttpError
from imena.harvest.protocol import Entry, Harvester, Run
from imena.harvest.replies import DamagedReplyError, Element, children, text_at
from imena.harvest.window import Window, as_timestamp, parse_moment
from imena.marc.receive import version_of
from imena.marc.received import Received
from imena.settings.source import Source

log = logging.getLogger("imena")

_USUAL_PREFIXES = ("marcxml", "marc21", "unimarc", "marcxchange", "oai_dc")
_PROTOCOL_ARGUMENTS = ("verb", "metadataPrefix", "identifier", "from", "until", "resumptionToken")
_RESTARTS = 2
_EMPTY_PAGES_IN_A_ROW = 10_000
_KOHA_ADVICE = "In Koha, switch on the preference OAI-PMH; the address ends in /cgi-bin/koha/oai.pl."


class OaiError(ImenaError):
    """The server refused a request in the protocol's own words."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message)
        self.code = code


class _Response(NamedTuple):
    xml: Element  # all that Sickle's iterator reads
    url: str


class _StrictSickle(Sickle):  # type: ignore[misc]
    def __init__(self, endpoint: str, client: Client, headers: dict[str, str]) -> None:
        super().__init__(endpoint, iterator=OAIResponseIterator)
        self._client = client
        self._headers = headers

    def harvest(self, **arguments: str) -> _Response:
        reply = self._client.get(self.endpoint, params=arguments, headers=self._headers)
        root = replies.parse_reply(reply, "OAI-PMH", "OAI-PMH")
        for error in children(root, "error"):
            code = error.get("code", "")
            if code == "noRecordsMatch":  # an empty success, whose responseDate is still wanted
                root.remove(error)
                return _Response(root, reply.url)
            raise OaiError(f"{reply.url} answered {code}: {(error.text or '').strip() or 'no reason'}", code)
        if root.find(f"{{*}}{arguments['verb']}") is None:
            raise OaiError(f"{reply.url} sent a reply without {arguments['verb']}", "")
        for token in root.iterfind("*/{*}resumptionToken"):
            token.tag = f"{self.oai_namespace}resumptionToken"
            token.text = text_at(root, arguments["verb"], "resumptionToken")
        return _Response(root, reply.url)


class _Page(NamedTuple):
    elements: list[Element]
    token: str | None  # None when the page has no such element
    promised: int | None
    server_time: datetime | None


class OaiHarvester(Harvester):
    def __init__(self, source: Source, client: Client, credentials: Credentials | None) -> None:
        # People paste the address of a request that they tried in a browser.
        address = urlsplit(source.url)
        pasted = dict(parse_qsl(address.query))
        self._set = source.set or pasted.get("set", "")
        self._prefix = source.metadata_prefix or pasted.get("metadataPrefix", "")
        own = {name: value for name, value in pasted.items() if name not in (*_PROTOCOL_ARGUMENTS, "set")}
        headers = {"Authorization": credentials.basic} if credentials else {}
        self._sickle = _StrictSickle(address._replace(query=urlencode(own)).geturl(), client, headers)

    def pages(self, run: Run, held: Callable[[], list[str]]) -> Iterator[list[Entry]]:
        restarts = 0
        while True:
            saved_token = run.place
            try:
                yield from self._pages_from_place(run)
                return
            except (OaiError, HttpError) as error:
                if restarts == _RESTARTS or not _token_is_dead(error, run.place, saved_token):
                    raise
                log.warning("%s; starting the list again", error)
                restarts += 1
                run.place = ""

    def _pages_from_place(self, run: Run) -> Iterator[list[Entry]]:
        if run.place:
            pages = self._walk("ListRecords", {"resumptionToken": run.place})
        else:
            run.received, run.promised = 0, None
            pages = self._walk_records(run)
        for page in pages:
            run.server_time = run.server_time or page.server_time
            entries = [_entry(record, run.received + n) for n, record in enumerate(page.elements, 1)]
            _advance(run, page)
            run.place = page.token or ""
            yield entries

    def _walk_records(self, run: Run) -> Iterator[_Page]:
        """The list from its start, in the first format that the server agrees to."""
        selection = self._selection(run.window)
        chosen = self._prefix or run.metadata_prefix
        candidates = [chosen] if chosen else self._prefixes()
        for prefix in candidates:
            pages = self._walk("ListRecords", {"metadataPrefix": prefix, **selection})
            try:
                first = next(pages)
            except OaiError as error:
                if error.code in ("cannotDisseminateFormat", "badArgument") and prefix != candidates[-1]:
                    continue
                raise
            run.metadata_prefix = prefix
            yield first
            yield from pages
            return

    def _walk(self, verb: str, arguments: dict[str, str]) -> Iterator[_Page]:
        met: set[int] = set()
        empty = 0
        responses = getattr(self._sickle, verb)(**arguments)
        for response in responses:
            elements = response.xml.findall(
                f"{{*}}{verb}/{{*}}{'record' if verb == 'ListRecords' else 'header'}"
            )
            page = _page(elements, responses.resumption_token, response.xml)
            # Some servers keep one token for the whole list, so a repeat is judged by the records.
            headers = response.xml.iterfind(".//{*}header")
            mark = hash(tuple("".join(map(str, header.itertext())) for header in headers) or page.token)
            empty = 0 if elements else empty + 1
            if page.token and (mark in met or empty > _EMPTY_PAGES_IN_A_ROW):
                raise ImenaError(f"{response.url} repeats itself: its resumption token leads nowhere new")
            met.add(mark)
            yield page

    def _selection(self, window: Window) -> dict[str, str]:
        by_second = "hh" in self._identity.get("granularity", "")  # every server must accept days
        length = None if by_second else len("YYYY-MM-DD")
        ends = {"from": window.since, "until": window.until}
        selection = {name: as_timestamp(moment)[:length] for name, moment in ends.items() if moment}
        return selection | ({"set": self._set} if self._set else {})

    @cached_property
    def _identity(self) -> dict[str, str]:
        try:
            root = self._sickle.harvest(verb="Identify").xml
        except OaiError as error:
            log.warning("%s; assuming day granularity and no announced deletions", error)
            return {}
        names = ("repositoryName", "granularity", "deletedRecord")
        return {name: text_at(root, "Identify", name) for name in names}

    def _prefixes(self) -> list[str]:
        """The readable formats on offer, best first."""
        try:
            root = self._sickle.harvest(verb="ListMetadataFormats").xml
        except (OaiError, DamagedReplyError, HttpError) as error:
            log.warning("%s; trying the usual formats", error)
            return list(_USUAL_PREFIXES)
        offered = {
            text_at(element, "metadataPrefix"): text_at(element, "metadataNamespace")
            for element in root.iterfind(".//{*}metadataFormat")
        }
        marc = [prefix for prefix, space in offered.items() if re.search("marc", prefix + space, re.I)]
        marc.sort(key=lambda prefix: ("unimarc" not in prefix.lower(), prefix.lower() not in _USUAL_PREFIXES))
        readable = [prefix for prefix in marc if prefix != "oai_marc"] + ["oai_dc"] * ("oai_dc" in offered)
        if offered and not readable:
            raise ImenaError(f"The server offers {', '.join(offered)}; Imena reads MARCXML and oai_dc.")
        return readable or list(_USUAL_PREFIXES)

    def listing_days(self) -> float | None:
        # Even a server that keeps every deletion may let a record slip out of a set unannounced.
        announces = self._identity.get("deletedRecord") == "persistent" and not self._set
        return None if announces else 7

    def live_ids(self, run: Run) -> Iterator[list[str]]:
        run.received, run.promised = 0, None
        arguments = {"metadataPrefix": run.metadata_prefix, **self._selection(Window())}
        for page in self._walk("ListIdentifiers", arguments):
            _advance(run, page)
            yield [text_at(header, "identifier") for header in page.elements if not _is_deleted(header)]

    def check(self) -> Iterator[str]:
        try:
            identity = self._identity
        except (DamagedReplyError, HttpError) as error:
            if isinstance(error, HttpError) and error.status != 404:
                raise
            raise ImenaError(f"{error}. Check the address. {_KOHA_ADVICE}") from error
        yield f"{identity.get('repositoryName') or 'The server'} answers OAI-PMH."
        if identity.get("deletedRecord") != "persistent":
            yield "It does not promise to announce deletions, so they are found from complete listings."
        if self._set:
            self._check_set()
        run = Run("", Window(), datetime.now().astimezone())
        page = next(self._walk_records(run))
        yield f"Records are asked for as {run.metadata_prefix}."
        items = (_entry(record, 1).item for record in page.elements)
        first = next((item for item in items if item is not None), None)
        yield (
            f"The first record {replies.describe(first)}." if first else "Its first page has no live record."
        )

    def _check_set(self) -> None:
        """Koha ignores a set that it does not know, and sends everything."""
        pages: Any = self._sickle.ListSets()
        offered: list[str] = []
        for response in pages:
            specs = [text_at(element, "setSpec") for element in response.xml.iterfind(".//{*}set")]
            if self._set in specs:
                return
            if set(specs) <= set(offered):
                break
            offered += specs
        raise ImenaError(f"The server has no set {self._set}. Its sets: {', '.join(offered[:30]) or 'none'}.")


def _token_is_dead(error: OaiError | HttpError, token: str, saved_token: str) -> bool:
    """Not every server says badResumptionToken to a token that an earlier harvest saved."""
    if not token:
        return False
    if isinstance(error, OaiError):
        return error.code == "badResumptionToken" or token == saved_token
    return token == saved_token and error.status in (400, 404, 410, 422, 500)


def _page(elements: list[Element], token: Any, root: Element) -> _Page:
    try:
        server_time = parse_moment(text_at(root, "responseDate"))
    except ImenaError:
        server_time = None
    if token is None:
        return _Page(elements, None, None, server_time)
    size = token.complete_list_size or ""
    return _Page(elements, token.token or "", int(size) if size.isdecimal() else None, server_time)


def _advance(run: Run, page: _Page) -> None:
    run.received += len(page.elements)
    run.promised = run.promised if page.promised is None else page.promised
    if not page.token and run.received < (run.promised or 0):
        run.doubt = f"the list ended after {run.received:,} of the {run.promised:,} records announced"
        # The size is only a hint, but the protocol ends a list of several pages with an empty token.
        run.broke_off = page.token is None


def _is_deleted(header: Element) -> bool:
    return header.get("status") == "deleted"


def _entry(record: Element, position: int) -> Entry:
    identifier = text_at(record, "header", "identifier")
    if not identifier:
        return Entry("", replies.refused(record, position, "its OAI-PMH header has no identifier"))
    datestamp = version_of(text_at(record, "header", "datestamp"))
    if any(map(_is_deleted, children(record, "header"))):
        return Entry(identifier, None, datestamp)
    metadata = record.find("{*}metadata")
    if metadata is None:
        return Entry(identifier, replies.refused(record, position, "it has no metadata"), datestamp)
    item = replies.named(replies.read_wrapped(metadata, position), identifier)
    if isinstance(item, Received) and not item.record.fields:  # how Koha sends a record it cannot parse
        item = replies.refused(record, position, "the server sent an empty record")
    return Entry(identifier, item, datestamp)
