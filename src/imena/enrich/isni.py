"""ISNI's public SRU service."""

from collections import Counter
from collections.abc import Iterator, Sequence

from lxml import etree

from imena.enrich.dates import dates_in_heading
from imena.enrich.identifiers import from_agency, identifiers_of
from imena.enrich.model import NAME, Answer, Form, Profile, Question
from imena.enrich.service import SEARCH_HITS, Response, ServiceClient, address
from imena.harvest.http import HttpError, Reply
from imena.settings import Settings

_MOST_WORKS = 200


class Isni(ServiceClient):
    label = "ISNI"
    usual_pause = 5
    batch_sizes = {"isni": 10}

    def __init__(self, settings: Settings) -> None:
        service = settings.enrich.isni
        super().__init__(settings, service, address("IMENA_ISNI_URL", service.url, "/sru/"))

    def ask(self, kind: str, values: Sequence[str]) -> Response:
        terms = " OR ".join('"' + value.replace(",", "") + '"' for value in values)
        index = "pica.nw" if kind == NAME else "pica.isn"
        parameters: dict[str, str | int] = {
            "version": "1.1",
            "operation": "searchRetrieve",
            "recordSchema": "isni-b",
            "maximumRecords": SEARCH_HITS,
            "query": f"{index} = ({terms})" if len(values) > 1 else f"{index} = {terms}",
        }
        return read_reply(self.http.get(self.url, params=parameters), kind, values)


def read_reply(reply: Reply, kind: str, values: Sequence[str]) -> Response:
    root = _envelope(reply)
    records = root.findall("{*}records/{*}record")
    payloads = [record.find("{*}recordData/*") for record in records]
    # Past its quota ISNI still answers 200 and lists the records, but with nothing in them.
    quota_reached = any(payload is None or len(payload) == 0 for payload in payloads)
    profiles = [p for payload in payloads if payload is not None and (p := _profile(payload, reply))]
    total = _text(root, "numberOfRecords")
    more = total.isdecimal() and int(total) > len(records)
    if not records and total != "0" and (total or root.find("{*}records") is None):
        raise HttpError(f"{reply.url} sent no records, and does not say that there are none", reply)

    # A retired number brings the surviving record, so position tells nothing.
    answers = {
        Question("isni", number): Answer((profile,))
        for profile in profiles
        for number in (profile.id, *profile.retired)
    }
    if kind == NAME and not quota_reached:
        answers[Question(NAME, values[0])] = Answer(tuple(profiles), more=more)
    elif not quota_reached and not more:
        answers = {Question(kind, value): Answer() for value in values} | answers
    return Response(reply, answers, quota_reached)


def _envelope(reply: Reply) -> etree._Element:
    if reply.is_web_page:
        raise HttpError(f"{reply.url} sent a web page where SRU was expected", reply)
    try:
        root = etree.fromstring(reply.content, etree.XMLParser(resolve_entities=False, remove_comments=True))
    except etree.XMLSyntaxError as error:
        raise HttpError(f"{reply.url} sent a damaged or cut-off reply", reply) from error
    if etree.QName(root).localname != "searchRetrieveResponse":
        raise HttpError(f"{reply.url} sent something other than an SRU response", reply)
    if (diagnostic := root.find(".//{*}diagnostic")) is not None:
        said = " ".join(" ".join(diagnostic.itertext()).split())
        raise HttpError(f"{reply.url} refused the query: {said}", reply)
    return root


def _profile(payload: etree._Element, reply: Reply) -> Profile | None:
    if len(payload) == 0:
        return None
    assigned = next(payload.iter("{*}ISNIAssigned"), None)
    record = next(payload.iter("{*}ISNINotAssigned"), None) if assigned is None else assigned
    number = "" if record is None else _text(record, "isniUnformatted").replace(" ", "")
    if record is None or (assigned is not None and not number):
        raise HttpError(f"{reply.url} sent a record that is not in the isni-b schema", reply)
    if not number:
        return None  # provisional, and its number is not shown to the public
    forms = tuple(dict.fromkeys(_forms(record)))
    # Dates sit inside each name, as each contributing library wrote them.
    written = Counter(form.dates for form in forms if form.dates and not form.variant)
    born, died = dates_in_heading(text for text, _ in written.most_common())
    return Profile(
        "isni",
        number,
        is_person=record.find(".//{*}identity/{*}organisation") is None,
        assigned=assigned is not None,
        retired=tuple(text.replace(" ", "") for text in _texts(record, "{*}mergedISNI")),
        forms=forms,
        born=born,
        died=died,
        identifiers=identifiers_of(_identifiers(record), own="isni"),
        links=tuple(
            u for u in _texts(record, ".//{*}externalInformation/{*}URI") if ".wikipedia.org/wiki/" in u
        ),
        titles=tuple(t.replace("@", "") for t in _texts(record, ".//{*}titleOfWork/{*}title")[:_MOST_WORKS]),
        isbns=tuple(
            _text(identifier, "identifierValue")
            for identifier in record.iterfind(".//{*}creativeActivity/{*}identifier")
            if _text(identifier, "identifierType") == "ISBN"
        )[:_MOST_WORKS],
    )


def _forms(record: etree._Element) -> Iterator[Form]:
    for name in record.iter("{*}personalName", "{*}personalNameVariant"):
        surname, forename = _text(name, "surname"), _text(name, "forename")
        if surname or forename:
            yield Form(
                surname or forename,
                forename if surname else "",
                numeration=_text(name, "numeration"),
                dates=_text(name, "marcDate"),
                running=not (surname and forename),
                variant=etree.QName(name).localname == "personalNameVariant",
                agencies=tuple(_texts(name, "{*}source")),
            )


def _identifiers(record: etree._Element) -> Iterator[tuple[str, str]]:
    for source in record.iter("{*}sources"):
        yield from_agency(_text(source, "codeOfSource"), _text(source, "sourceIdentifier"))
    for name in record.iter("{*}personalName"):
        if "WKP" in _texts(name, "{*}source"):
            for value in _texts(name, "{*}subsourceIdentifier"):
                if value.startswith("Q"):
                    yield "wikidata", value


def _text(element: etree._Element, child: str) -> str:
    return (element.findtext("{*}" + child) or "").strip()


def _texts(element: etree._Element, path: str) -> list[str]:
    return [found.text.strip() for found in element.iterfind(path) if found.text]
