"""The Reconciliation Service API 0.2, which OpenRefine speaks."""

import re
from typing import Annotated, Any

import msgspec
from fastapi import APIRouter, Response

from imena.pipeline import search
from imena.pipeline.query import SHORTEST_STEM, Clause
from imena.store.connection import Db
from imena.web import xml
from imena.web.candidates import candidates, is_sure
from imena.web.profile import read_profile
from imena.web.site import Body, CurrentSite, Site

router = APIRouter()

_PERSON = {"id": "person", "name": "Person"}
_PROPERTIES = {
    "dates": "Life dates, such as 1814-1861",
    "born": "Year of birth",
    "died": "Year of death",
    "identifier": "ISNI, VIAF, Wikidata or another identifier",
}
_MOST_QUERIES = 100
_SUGGESTIONS = 10
_LONGEST_TEXT = 300
_CALLBACK = re.compile(r"[\w.$]{1,100}", re.ASCII)
# The file is open to all, and no cookie plays a part.
_CORS = {"Access-Control-Allow-Origin": "*", "Access-Control-Allow-Headers": "*"}


class _Property(msgspec.Struct):
    pid: str
    v: Any = ""

    @property
    def text(self) -> str:
        value = self.v[0] if isinstance(self.v, list) and self.v else self.v
        value = value.get("id") if isinstance(value, dict) else value
        return _plain(str(value or "").removesuffix(".0"))  # a spreadsheet's year may come as 1814.0


class _Query(msgspec.Struct):
    query: str = ""
    limit: Annotated[int, msgspec.Meta(ge=0)] = 5
    properties: list[_Property] = []


@router.api_route("/reconcile", methods=["GET", "POST", "OPTIONS"])
@router.api_route("/reconcile/", methods=["GET", "POST", "OPTIONS"])
def reconcile(site: CurrentSite, body: Body) -> Response:
    given = dict(xml.parameters(site.request, body))
    if "queries" not in given:
        return _reply(site, _manifest(site))
    try:
        queries = msgspec.json.decode(given["queries"], type=dict[str, _Query])
    except (msgspec.DecodeError, RecursionError) as error:
        return _reply(site, {"error": f"queries must be a JSON object of queries: {error}"}, 400)
    if len(queries) > _MOST_QUERIES:
        return _reply(site, {"error": f"Send at most {_MOST_QUERIES} queries at a time."}, 413)
    with site.store.snapshot() as db:
        return _reply(site, {name: {"result": _results(db, query)} for name, query in queries.items()})


@router.get("/reconcile/suggest/entity")
def suggest_persons(site: CurrentSite, prefix: str = "") -> Response:
    text = _plain(prefix)
    unfinished = len(text.rpartition(" ")[2]) >= SHORTEST_STEM and text.rpartition(" ")[2].isalpha()
    with site.store.snapshot() as db:
        found = search.find(db, Clause(f"{text}*" if unfinished else text), limit=_SUGGESTIONS)
    persons = [{"id": each.person_id, "name": read_profile(each).heading} for each in found.persons]
    return _reply(site, {"result": persons})


@router.get("/reconcile/suggest/property")
def suggest_properties(site: CurrentSite, prefix: str = "") -> Response:
    fitting = [(pid, name) for pid, name in _PROPERTIES.items() if prefix.lower() in f"{pid} {name}".lower()]
    return _reply(site, {"result": [{"id": pid, "name": name} for pid, name in fitting]})


def _manifest(site: Site) -> dict[str, Any]:
    service = f"{site.address}/reconcile"
    return {
        "versions": ["0.1", "0.2"],
        "name": site.settings.title,
        "identifierSpace": f"{site.address}/person/",
        "schemaSpace": "http://schema.org/Person",
        "defaultTypes": [_PERSON],
        "view": {"url": f"{site.address}/person/{{{{id}}}}"},
        "suggest": {
            kind: {"service_url": service, "service_path": f"/suggest/{kind}"}
            for kind in ("entity", "property")
        },
    }


def _results(db: Db, query: _Query) -> list[dict[str, Any]]:
    known = {each.pid: each.text for each in query.properties}
    born, died, identifier = (known.get(name, "") for name in ("born", "died", "identifier"))
    dates = known.get("dates") or (f"{born[:4]}-{died[:4]}" if born or died else "")
    ranked = candidates(db, _plain(query.query) or identifier, dates=dates, identifier=identifier)
    return [
        {
            "id": each.person_id,
            "name": each.profile.heading,
            "description": "; ".join(each.profile.notes[:1] or each.profile.other_forms[:3]),
            "type": [_PERSON],
            "score": round(100 * each.score, 1),
            "match": each is ranked[0] and is_sure(ranked),
        }
        for each in ranked[: query.limit]
    ]


def _plain(text: str) -> str:
    return xml.legal(text).strip()[:_LONGEST_TEXT]


def _reply(site: Site, content: object, status: int = 200) -> Response:
    encoded, callback = msgspec.json.encode(content), site.request.query_params.get("callback", "")
    if _CALLBACK.fullmatch(callback):  # OpenRefine before 3.3 knows only JSONP
        return Response(b"%s(%s)" % (callback.encode(), encoded), status, _CORS, "text/javascript")
    return Response(encoded, status, _CORS, "application/json")
