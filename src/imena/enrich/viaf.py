"""VIAF, through the API that it has had since 2025."""

import re
from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import quote

from imena.enrich.dates import iso_date
from imena.enrich.identifiers import from_agency, identifiers_of
from imena.enrich.model import NAME, Answer, Form, Profile, Question
from imena.enrich.service import SEARCH_HITS, Response, ServiceClient, address, reading
from imena.harvest.http import HttpError, Reply
from imena.settings import Settings

_PREFIX = re.compile(r"^ns\d+:")
_JSON = {"Accept": "application/json"}
_MOST_REDIRECTS = 5
_MOST_WORKS = 200


class Viaf(ServiceClient):
    label = "VIAF"
    usual_pause = 6

    def __init__(self, settings: Settings) -> None:
        service = settings.enrich.viaf
        url = address("IMENA_VIAF_URL", service.url).rstrip("/").removesuffix("/viaf")
        super().__init__(settings, service, f"{url}/viaf")

    def ask(self, kind: str, values: Sequence[str]) -> Response:
        question = Question(kind, values[0])
        reply, answer = self._search(question.value) if kind == NAME else self._cluster(question)
        # A cluster that came by another road need not be asked for by its own id.
        answers = {profile.question: Answer((profile,)) for profile in answer.profiles}
        return Response(reply, answers | {question: answer})

    def _search(self, name: str) -> tuple[Reply, Answer]:
        query = f'local.personalNames all "{name.replace(",", "")}"'
        parameters: dict[str, str | int] = {"query": query, "maximumRecords": SEARCH_HITS}
        reply = self.http.get(f"{self.url}/search", params=parameters, headers=_JSON)
        return reply, read_search(reply)

    def _cluster(self, question: Question) -> tuple[Reply, Answer]:
        path, asked = _path(question), [question.value] if question.kind == "viaf" else []
        for _ in range(_MOST_REDIRECTS):
            reply = self.http.get(f"{self.url}/{path}", headers=_JSON, allow=(404, 410))
            if reply.status in (404, 410):
                if reply.is_web_page:
                    raise HttpError(f"{reply.url} sent a web page (HTTP {reply.status})", reply)
                return reply, Answer()
            with reading(reply):
                document = _document(reply)
                if "abandoned_viaf_record" not in document:
                    return reply, Answer((read_cluster(document, asked),))
                path = document["abandoned_viaf_record"].get("redirect", {}).get("directto", "")
            if not path:
                return reply, Answer()
            asked.append(path := quote(path, safe=""))
        raise HttpError(f"{reply.url} redirects without end", reply)


def _path(question: Question) -> str:
    if question.kind == "viaf":
        return quote(question.value, safe="")
    value = question.value
    if question.kind == "lc" and (parts := re.fullmatch(r"([a-z]+)(\d{8}|\d{10})", value)):
        # VIAF keeps LC's padding: twelve characters, with blanks after the prefix.
        value = parts[1].ljust(12 - len(parts[2])) + parts[2]
    return "sourceID/" + quote(f"{question.kind.upper()}|{value}", safe="")


def read_search(reply: Reply) -> Answer:
    with reading(reply):
        response = _document(reply)["searchRetrieveResponse"]
        if response.get("diagnostics"):
            raise HttpError(f"{reply.url} refused the query", reply)
        profiles = tuple(read_cluster(hit["recordData"]) for hit in _each(response, "records", "record"))
        total = int(_text(response["numberOfRecords"]))
    if total and not profiles:
        raise HttpError(f"{reply.url} counted {total} hits and sent none", reply)
    return Answer(profiles, more=total > len(profiles))


def _document(reply: Reply) -> Any:
    # Ids come as JSON numbers of up to 22 digits, and keys with a prefix that changes from hit to hit.
    return reply.json(
        parse_int=str,
        parse_float=str,
        object_hook=lambda node: {_PREFIX.sub("", key): value for key, value in node.items()},
    )


def read_cluster(document: dict[str, Any], asked: Sequence[str] = ()) -> Profile:
    cluster = document.get("VIAFCluster") or document.get("queryResult") or document
    number = _text(cluster["viafID"])
    if not number.isdecimal():
        raise ValueError(f"{number} is no VIAF id")  # such as 9.8e+21, which has lost its digits
    dated = cluster.get("dateType", "lived") != "flourished"
    doubtful = cluster.get("dateType") == "circa"
    sources = (_text(source).partition("|") for source in _each(cluster, "sources", "source"))
    gender = next(_each(cluster, "fixed", "gender"), "")
    return Profile(
        "viaf",
        number,
        is_person=cluster.get("nameType", "Personal") == "Personal",
        retired=tuple(value for value in asked if value != number),
        forms=tuple(dict.fromkeys(_forms(cluster))),
        born=iso_date(_text(cluster.get("birthDate")), doubtful) if dated else (),
        died=iso_date(_text(cluster.get("deathDate")), doubtful) if dated else (),
        sex="f" if gender == "a" else "m" if gender == "b" else "",
        identifiers=identifiers_of((from_agency(code, value) for code, _, value in sources), own="viaf"),
        countries=_codes(cluster, "nationalityOfEntity", "[A-Z]{2}"),
        languages=_codes(cluster, "languageOfEntity", "[a-z]{3}"),
        links=tuple(u for u in map(_text, _each(cluster, "xLinks", "xLink")) if ".wikipedia.org/wiki/" in u),
        titles=tuple(map(_text, _each(cluster, "titles", "work", "title")))[:_MOST_WORKS],
        isbns=tuple(map(_text, _each(cluster, "ISBNs", "data", "text")))[:_MOST_WORKS],
    )


def _forms(cluster: dict[str, Any]) -> Iterator[Form]:
    headings = list(_each(cluster, "mainHeadings", "mainHeadingEl"))
    for variant, elements in ((False, headings), (True, _each(cluster, "x400s", "x400"))):
        for element in elements:
            for field in _each(element, "datafield"):
                if form := _form(field, variant, tuple(_each(element, "sources", "s"))):
                    yield form
    if not headings:  # a brief record has its headings as text only
        for element in _each(cluster, "mainHeadings", "data"):
            name = re.split(r"[ ,(]+\d", _text(element.get("text")))[0]
            entry, _, forenames = name.partition(",")
            agencies = tuple(_each(element, "sources", "s"))
            yield Form(entry, forenames.strip(), running=not forenames, agencies=agencies)


def _form(field: dict[str, Any], variant: bool, agencies: tuple[str, ...]) -> Form | None:
    parts = {_text(part.get("code")): _text(part).strip(" ,،") for part in _each(field, "subfield")}
    if "t" in parts or not parts.get("a"):
        return None
    if field.get("dtype") == "UNIMARC":
        entry, forenames = parts["a"], parts.get("g") or parts.get("b", "")
        numeration, dates = parts.get("d", ""), parts.get("f", "")
    else:
        entry, _, forenames = parts["a"].replace("،", ",").partition(",")
        forenames = parts.get("q", "").strip("(). ") or forenames.strip()
        numeration, dates = parts.get("b", ""), parts.get("d", "")
    return Form(entry, forenames, numeration, dates, not forenames, variant, agencies=agencies)


def _codes(cluster: dict[str, Any], key: str, shape: str) -> tuple[str, ...]:
    texts = map(_text, _each(cluster, key, "data", "text"))
    return tuple(dict.fromkeys(text for text in texts if re.fullmatch(shape, text) and text != "XX"))


def _each(node: Any, *path: str) -> Iterator[Any]:
    """Whatever lies at the path. One item comes as an object and several as a list, at any depth."""
    if isinstance(node, list):
        for item in node:
            yield from _each(item, *path)
    elif not path:
        yield node
    elif isinstance(node, dict) and node.get(path[0]) is not None:
        yield from _each(node[path[0]], *path[1:])


def _text(node: Any) -> str:
    if isinstance(node, dict):
        node = node.get("content", node.get("value"))
    return "" if node is None else str(node).strip()
