"""Wikidata: SPARQL finds the items, and the API reads them, with the precision that SPARQL hides."""

import json
import logging
import re
import time
from collections.abc import Sequence
from typing import Any

from imena.enrich.model import NAME, TERM, Answer, Question
from imena.enrich.service import SEARCH_HITS, Response, ServiceClient, TooMuchError, address, reading
from imena.enrich.wikidata_items import read_code, read_item
from imena.harvest.http import HttpError, Reply
from imena.marc.identifiers import normalise
from imena.names.scripts import script_of
from imena.settings import Settings

log = logging.getLogger("imena")

_MAXLAG = 5  # seconds; also the pause when a lagging server names none
_LONGEST_LAG_PAUSE = 300


class Wikidata(ServiceClient):
    label = "Wikidata"
    usual_pause = 1
    batch_sizes = {"wikidata": 50, TERM: 50, "isni": 100, "viaf": 100, "lc": 100}

    def __init__(self, settings: Settings) -> None:
        self._settings = settings.enrich
        service = settings.enrich.wikidata
        super().__init__(settings, service, address("IMENA_WIKIDATA_URL", service.url, "/w/api.php"))
        self._sparql_url = address("IMENA_WIKIDATA_SPARQL_URL", service.sparql_url, "/sparql")

    def ask(self, kind: str, values: Sequence[str]) -> Response:
        if kind == NAME:
            return self._search(values[0])
        if kind in ("wikidata", TERM):
            return self._read(kind, values)
        return self._find(kind, values)

    def _find(self, scheme: str, values: Sequence[str]) -> Response:
        literals = " ".join(json.dumps(value) for value in values)
        wanted = self._settings.wikidata.identifier_properties[scheme]
        query = f"SELECT ?item ?value WHERE {{ VALUES ?value {{ {literals} }} ?item wdt:{wanted} ?value . }}"
        reply, document = self._get(
            self._sparql_url, {"query": query, "format": "json"}, "application/sparql-results+json"
        )
        items: dict[str, set[str]] = {value: set() for value in values}
        with reading(reply):
            for row in document["results"]["bindings"]:
                item = normalise("wikidata", row["item"]["value"].rpartition("/")[2])
                value = normalise(scheme, row["value"]["value"])
                if item and value in items:
                    items[value].add(item)
        return Response(reply, {Question(scheme, v): Answer(items=tuple(sorted(items[v]))) for v in values})

    def _read(self, kind: str, items: Sequence[str]) -> Response:
        languages = self._settings.languages
        parameters = {"action": "wbgetentities", "ids": "|".join(items), "props": "claims"}
        if kind != TERM:
            parameters |= {
                "props": "labels|aliases|claims|sitelinks",
                "languages": "|".join((*languages, "mul")),
                "sitefilter": "|".join(f"{language}wiki" for language in languages),
            }
        reply, document = self._api(parameters)
        with reading(reply):
            if error := document.get("error"):
                if error["code"] == "no-such-entity" and len(items) > 1:
                    raise TooMuchError(f"{reply.url} refused an id, and the whole batch with it", reply)
                if error["code"] == "no-such-entity" and re.search(rf"\b{items[0]}\b", str(error)):
                    return Response(reply, {Question(kind, items[0]): Answer()})
                raise self._refusal(reply, error)
            entities = {}
            for key, entity in document["entities"].items():
                entities[entity.get("redirects", {}).get("from", key)] = entities[key] = entity
            answers = {Question(kind, i): self._answer(kind, i, entities[i]) for i in items if i in entities}
        return Response(reply, answers)

    def _answer(self, kind: str, asked: str, entity: dict[str, Any]) -> Answer:
        if "missing" in entity:
            return Answer()
        if kind == TERM:
            return Answer(code=read_code(entity, self._settings.wikidata.properties))
        return Answer((read_item(entity, self._settings, asked),))

    def _search(self, name: str) -> Response:
        surname, _, forename = name.partition(", ")
        language = "en"
        if script_of(name) == "ca":
            language = "ru" if set(name.lower()) & set("ыэъё") else "uk"
        reply, document = self._api(
            {
                "action": "wbsearchentities",
                "search": f"{forename} {surname}".strip(),
                "language": language,
                "type": "item",
                "limit": str(SEARCH_HITS),
            }
        )
        with reading(reply):
            if error := document.get("error"):
                raise self._refusal(reply, error)
            items = filter(None, (normalise("wikidata", hit["id"]) for hit in document["search"]))
            answer = Answer(items=tuple(items), more="search-continue" in document)
        return Response(reply, {Question(NAME, name): answer})

    def _api(self, parameters: dict[str, str]) -> tuple[Reply, Any]:
        """A lagging API answers 200 with an error, and wants to be asked again later."""
        parameters = parameters | {"format": "json", "maxlag": str(_MAXLAG)}
        retries = self._settings.retries
        while True:
            reply, document = self._get(self.url, parameters, "application/json")
            with reading(reply):
                if document.get("error", {}).get("code") != "maxlag":
                    return reply, document
            lagging = HttpError(f"{reply.url} is lagging, and asks clients to stay away", reply)
            lagging.retry_after = max(1, _MAXLAG if lagging.retry_after is None else lagging.retry_after)
            if not retries or lagging.retry_after > _LONGEST_LAG_PAUSE:
                raise lagging
            log.info("%s; trying again in %.0f s", lagging.brief, lagging.retry_after)
            time.sleep(lagging.retry_after)
            retries -= 1

    def _get(self, url: str, parameters: dict[str, str], accept: str) -> tuple[Reply, Any]:
        try:
            reply = self.http.get(url, params=parameters, headers={"Accept": accept})
            return reply, reply.json()
        except HttpError as error:
            # A query that times out leaves half a document, a stack trace, or both.
            sent = error.reply.content if error.reply else b""
            is_half = error.status == 200 and sent.lstrip().startswith(b"{")
            if is_half or b"TimeoutException" in sent or (not error.reply and "cut off" in str(error)):
                raise TooMuchError(str(error), error.reply) from error
            raise

    def _refusal(self, reply: Reply, error: dict[str, Any]) -> HttpError:
        return HttpError(f"{reply.url} refused the request: {error.get('info') or error['code']}", reply)
