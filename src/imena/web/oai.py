"""OAI-PMH 2.0. A merged or withdrawn person stays in the feed for ever, as a deleted record."""

import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Annotated, NamedTuple

import msgspec
from fastapi import APIRouter, Response

from imena.store import feed
from imena.store.connection import Db
from imena.web import xml
from imena.web.site import Body, CurrentSite, Site

router = APIRouter()

_OAI = "http://www.openarchives.org/OAI/2.0/"
_OAI_DC = f"{_OAI}oai_dc/"
_OAI_IDENTIFIER = f"{_OAI}oai-identifier"
_FORMATS = {  # prefix: schema and namespace
    "marcxml": ("http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd", xml.MARCXML),
    "oai_dc": (f"{_OAI}oai_dc.xsd", _OAI_DC),
}
_DATE = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", re.ASCII)
_SPEC = r"[A-Za-z0-9\-_.!~*'()]+"
# Arguments are echoed in the reply, so each must be of the form that the protocol's schema gives it.
_SYNTAX = {
    "metadataPrefix": re.compile(_SPEC),
    "set": re.compile(f"{_SPEC}(:{_SPEC})*"),
    "identifier": re.compile(
        r"([A-Za-z][A-Za-z0-9+.-]*:)?([\w\-.!~*'();/?@&=+$,]|%[0-9A-Fa-f]{2})"
        r"([\w\-.!~*'();/?:@&=+$,]|%[0-9A-Fa-f]{2})*"
    ),
    "from": _DATE,
    "until": _DATE,
}
_FIRST_MOMENT = datetime(1970, 1, 1, tzinfo=UTC)
_LAST_MOMENT = datetime(9999, 1, 1, tzinfo=UTC)

oai = xml.maker(_OAI, xsi=xml.XSI)

Arguments = dict[str, str]


class _Refusal(Exception):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class _Place(msgspec.Struct, array_like=True):
    """How far a list has got. The token is this and nothing on the server, so it never expires."""

    prefix: str
    since: Annotated[datetime, msgspec.Meta(tz=True)]
    before: Annotated[datetime, msgspec.Meta(tz=True)]
    edition: Annotated[int, msgspec.Meta(ge=0, le=2**62)] = 0
    person_id: Annotated[str, msgspec.Meta(pattern=r"^[ -~]*$")] = ""
    cursor: Annotated[int, msgspec.Meta(ge=0)] = 0


@router.api_route("/oai", methods=["GET", "POST"])
@router.api_route("/oai/", methods=["GET", "POST"])
def oai_pmh(site: CurrentSite, body: Body) -> Response:
    # Harvesters start their next visit from responseDate, so it must not pass a publication under way.
    with site.store.transaction() as db:
        response_date = feed.settled_at(db)
    request = oai.request(f"{site.address}/oai")
    try:
        arguments = _checked(xml.parameters(site.request, body))
        request.attrib.update(arguments)
        with site.store.snapshot() as db:
            answer = oai(arguments["verb"], *_VERBS[arguments["verb"]].answer(site, db, arguments))
    except _Refusal as refusal:
        if refusal.code == "badArgument":
            request.attrib.clear()
        answer = oai.error(str(refusal), code=refusal.code)
    location = {xml.SCHEMA_LOCATION: f"{_OAI} {_OAI}OAI-PMH.xsd"}
    return xml.reply(oai("OAI-PMH", location, oai.responseDate(_stamp(response_date)), request, answer))


def _checked(pairs: list[tuple[str, str]]) -> Arguments:
    verbs = [value for name, value in pairs if name == "verb"]
    if len(verbs) != 1 or verbs[0] not in _VERBS:
        raise _Refusal("badVerb", f"Give one verb of {', '.join(_VERBS)}.")
    arguments, verb = dict(pairs), _VERBS[verbs[0]]
    names = set(arguments) - {"verb"}
    if len(arguments) < len(pairs):
        raise _Refusal("badArgument", "An argument is repeated.")
    if unknown := names - {*verb.required, *verb.optional}:
        raise _Refusal("badArgument", f"{verbs[0]} takes no argument {min(unknown)}.")
    if "resumptionToken" in names:
        if len(names) > 1:
            raise _Refusal("badArgument", "A resumptionToken must come alone.")
    elif missing := set(verb.required) - names:
        raise _Refusal("badArgument", f"{verbs[0]} needs the argument {min(missing)}.")
    for name, pattern in _SYNTAX.items():
        if name in names and not pattern.fullmatch(arguments[name]):
            raise _Refusal("badArgument", f"The value of {name} is not well formed.")
    return arguments


def _identify(site: Site, db: Db, _arguments: Arguments) -> list[xml.Element]:
    namespace, scheme = site.settings.oai_namespace, xml.maker(_OAI_IDENTIFIER)
    contact = site.store.home.settings.contact
    description = scheme(
        "oai-identifier",
        {xml.SCHEMA_LOCATION: f"{_OAI_IDENTIFIER} {_OAI_IDENTIFIER}.xsd"},
        scheme.scheme("oai"),
        scheme.repositoryIdentifier(namespace),
        scheme.delimiter(":"),
        scheme.sampleIdentifier(_identifier(site, "PERSON-ID")),
    )
    return [
        oai.repositoryName(site.settings.title),
        oai.baseURL(f"{site.address}/oai"),
        oai.protocolVersion("2.0"),
        oai.adminEmail(contact if re.fullmatch(r"\S+@\S+\.\S+", contact) else f"admin@{namespace}"),
        oai.earliestDatestamp(_stamp(feed.first_published(db) or _FIRST_MOMENT)),
        oai.deletedRecord("persistent"),
        oai.granularity("YYYY-MM-DDThh:mm:ssZ"),
        oai.description(description),
    ]


def _list_formats(site: Site, db: Db, arguments: Arguments) -> list[xml.Element]:
    if "identifier" in arguments:
        _authority(site, db, arguments["identifier"])
    return [
        oai.metadataFormat(oai.metadataPrefix(prefix), oai.schema(schema), oai.metadataNamespace(namespace))
        for prefix, (schema, namespace) in _FORMATS.items()
    ]


def _list_sets(_site: Site, _db: Db, _arguments: Arguments) -> list[xml.Element]:
    raise _Refusal("noSetHierarchy", "This repository has no sets.")


def _get_record(site: Site, db: Db, arguments: Arguments) -> list[xml.Element]:
    return [_record(site, _authority(site, db, arguments["identifier"]), _prefix(arguments))]


def _list_changes(site: Site, db: Db, arguments: Arguments) -> list[xml.Element]:
    place = _resumed(arguments["resumptionToken"]) if "resumptionToken" in arguments else _start(arguments)
    size = site.settings.oai_page_size
    found = feed.changes(db, place.since, place.before, (place.edition, place.person_id), size + 1)
    if not found:
        raise _Refusal("noRecordsMatch", "No record changed in that time.")
    page = found[:size]
    if arguments["verb"] == "ListRecords":
        elements = [_record(site, authority, place.prefix) for authority in page]
    else:
        elements = [_header(site, authority) for authority in page]
    if len(found) > size:
        last = page[-1]
        ahead = _Place(
            place.prefix, place.since, place.before, last.edition, last.person_id, place.cursor + size
        )
        token = urlsafe_b64encode(msgspec.json.encode(ahead)).decode().rstrip("=")
        elements.append(oai.resumptionToken(token, cursor=str(place.cursor)))
    elif place.cursor:
        elements.append(oai.resumptionToken(cursor=str(place.cursor)))
    return elements


def _start(arguments: Arguments) -> _Place:
    first, last = arguments.get("from"), arguments.get("until")
    try:
        since = _moment(first) if first else _FIRST_MOMENT
        until = _moment(last) if last else _LAST_MOMENT
    except ValueError as error:
        raise _Refusal("badArgument", f"There is no such date: {error}.") from error
    if first and last and (len(first) != len(last) or since > until):
        raise _Refusal("badArgument", "from and until must be equally fine, and in that order.")
    if "set" in arguments:
        raise _Refusal("noSetHierarchy", "This repository has no sets.")
    step = timedelta(seconds=1) if "T" in (last or "") else timedelta(days=1)  # `until` is inclusive
    return _Place(_prefix(arguments), since, min(until, _LAST_MOMENT) + step)


def _resumed(token: str) -> _Place:
    refusal = _Refusal("badResumptionToken", "This repository did not give that token.")
    try:
        place = msgspec.json.decode(urlsafe_b64decode(token + "=="), type=_Place)
    except (ValueError, msgspec.DecodeError) as error:
        raise refusal from error
    if place.prefix not in _FORMATS:
        raise refusal
    return place


def _prefix(arguments: Arguments) -> str:
    if arguments["metadataPrefix"] not in _FORMATS:
        raise _Refusal("cannotDisseminateFormat", f"The formats are {' and '.join(_FORMATS)}.")
    return arguments["metadataPrefix"]


def _authority(site: Site, db: Db, identifier: str) -> feed.Authority:
    start = _identifier(site, "")
    if identifier.startswith(start) and (authority := feed.find(db, identifier.removeprefix(start))):
        return authority
    raise _Refusal("idDoesNotExist", f"There is no record {identifier}.")


def _header(site: Site, authority: feed.Authority) -> xml.Element:
    header: xml.Element = oai.header(
        {"status": "deleted"} if authority.deleted else {},
        oai.identifier(_identifier(site, authority.person_id)),
        oai.datestamp(_stamp(authority.changed_at)),
    )
    return header


def _record(site: Site, authority: feed.Authority, prefix: str) -> xml.Element:
    record: xml.Element = oai.record(_header(site, authority))
    if authority.deleted:
        return record
    if prefix == "marcxml":
        metadata = xml.marc(authority)
    else:
        elements = xml.dublin_core(authority, site.person_address(authority.person_id))
        metadata = xml.maker(_OAI_DC, "oai_dc", dc=xml.DC).dc(*elements)
    schema, namespace = _FORMATS[prefix]
    metadata.set(xml.SCHEMA_LOCATION, f"{namespace} {schema}")
    record.append(oai.metadata(metadata))
    return record


def _identifier(site: Site, person_id: str) -> str:
    return f"oai:{site.settings.oai_namespace}:{person_id}"


def _moment(text: str) -> datetime:
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def _stamp(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


class _Verb(NamedTuple):
    answer: Callable[[Site, Db, Arguments], list[xml.Element]]
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


_LIST = _Verb(_list_changes, ("metadataPrefix",), ("from", "until", "set", "resumptionToken"))
_VERBS = {
    "Identify": _Verb(_identify),
    "ListMetadataFormats": _Verb(_list_formats, optional=("identifier",)),
    "ListSets": _Verb(_list_sets, optional=("resumptionToken",)),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
    "GetRecord": _Verb(_get_record, ("identifier", "metadataPrefix")),
}
