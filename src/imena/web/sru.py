"""SRU 1.1 and 1.2 over GET, form POST and SOAP."""

import logging
from typing import NamedTuple
from urllib.parse import urlsplit

from fastapi import APIRouter, Response
from lxml import etree

from imena.errors import ImenaError
from imena.pipeline import search
from imena.store import feed
from imena.web import cql, xml
from imena.web.diagnostics import Cause, Diagnostic
from imena.web.site import Body, CurrentSite, Site

router = APIRouter()

_SRW = "http://www.loc.gov/zing/srw/"
_ZEEREX = "http://explain.z3950.org/dtd/2.0/"
_SOAP_TYPES = {
    "http://schemas.xmlsoap.org/soap/envelope/": "text/xml",
    "http://www.w3.org/2003/05/soap-envelope": "application/soap+xml",
}
_VERSIONS = ("1.1", "1.2")
_DEFAULT_RECORDS = 10
_MOST_RECORDS = 100
_PARAMETERS = {
    *("operation", "version", "query", "startRecord", "maximumRecords"),
    *("recordPacking", "recordSchema", "resultSetTTL", "extraRequestData"),
}
_REFUSED = {
    "recordXPath": Cause.XPATH_RETRIEVAL_UNSUPPORTED,
    "sortKeys": Cause.SORT_NOT_SUPPORTED,
    "stylesheet": Cause.STYLESHEETS_NOT_SUPPORTED,
}

srw = xml.maker(_SRW, "zs")
diag = xml.maker("http://www.loc.gov/zing/srw/diagnostic/", "diag")


class _Schema(NamedTuple):
    name: str
    identifier: str
    title: str
    aliases: tuple[str, ...] = ()


_MARCXML = _Schema(
    "marcxml",
    "info:srw/schema/1/marcxml-v1.1",
    "UNIMARC authority record in MARCXML",
    ("marc", "unimarc", "unimarcxml", xml.MARCXML.lower()),
)
_MARCXCHANGE = _Schema("marcxchange", xml.MARCXCHANGE, "UNIMARC authority record in MarcXchange")
_DC = _Schema("dc", "info:srw/schema/1/dc-v1.1", "Dublin Core")
_SCHEMAS = (_MARCXML, _MARCXCHANGE, _DC)


@router.api_route("/sru", methods=["GET", "POST"])
@router.api_route("/sru/", methods=["GET", "POST"])
def sru(site: CurrentSite, body: Body) -> Response:
    if "xml" in site.request.headers.get("content-type", "") and body:
        return _over_soap(site, body)
    return xml.reply(_answer(site, dict(xml.parameters(site.request, body))))


def _over_soap(site: Site, body: bytes) -> Response:
    try:
        envelope = etree.fromstring(body, etree.XMLParser(resolve_entities=False, remove_comments=True))
    except etree.XMLSyntaxError as error:
        return _soap_fault(f"The request is not well-formed XML: {error.msg}")
    namespace = etree.QName(envelope).namespace or ""
    request = envelope.find(f"{{*}}Body/{{{_SRW}}}*")
    if namespace not in _SOAP_TYPES or request is None:
        return _soap_fault("Expected a SOAP envelope with an SRU request in its body.")
    given = {etree.QName(child).localname: (child.text or "").strip() for child in request.iterfind("{*}*")}
    given["operation"] = etree.QName(request).localname.removesuffix("Request")
    soap = xml.maker(namespace, "soap")
    return xml.reply(soap.Envelope(soap.Body(_answer(site, given))), media_type=_SOAP_TYPES[namespace])


def _soap_fault(message: str) -> Response:
    soap = xml.maker(next(iter(_SOAP_TYPES)), "soap")
    fault = soap.Fault()
    etree.SubElement(fault, "faultcode").text = "soap:Client"
    etree.SubElement(fault, "faultstring").text = xml.legal(message)
    return xml.reply(soap.Envelope(soap.Body(fault)), status=500)  # SOAP 1.1 asks for this status


def _answer(site: Site, given: dict[str, str]) -> xml.Element:
    given = {name: value for name, value in given.items() if value}
    operation = given.get("operation", "searchRetrieve" if "query" in given else "explain")
    asked_version = given.get("version", _VERSIONS[-1])
    response: xml.Element = srw(
        f"{operation if operation in ('searchRetrieve', 'scan') else 'explain'}Response",
        srw.version(asked_version if asked_version in _VERSIONS else _VERSIONS[-1]),
    )
    if operation == "searchRetrieve":
        response.append(srw.numberOfRecords("0"))
    elif operation != "scan":
        response.append(_record(_explain(site), _ZEEREX, given.get("recordPacking", "xml")))
    try:
        if asked_version not in _VERSIONS:
            raise Diagnostic(Cause.UNSUPPORTED_VERSION, _VERSIONS[-1])
        if operation == "searchRetrieve":
            _search(site, given, response)
        elif operation != "explain":
            raise Diagnostic(Cause.UNSUPPORTED_OPERATION, operation)
    except Diagnostic as diagnostic:
        response.append(_diagnostics(diagnostic))
    except ImenaError as error:
        logging.getLogger("imena").error("SRU: %s", error)
        response.append(_diagnostics(Diagnostic(Cause.SYSTEM_TEMPORARILY_UNAVAILABLE)))
    return response


def _search(site: Site, given: dict[str, str], response: xml.Element) -> None:
    _check_parameters(given)
    start = _number(given, "startRecord", default=1, least=1)
    wanted = min(_number(given, "maximumRecords", default=_DEFAULT_RECORDS, least=0), _MOST_RECORDS)
    schema = _schema(given.get("recordSchema", _MARCXML.name))
    query = cql.parse(given["query"])
    with site.store.snapshot() as db:
        found = search.find(db, query, offset=start - 1, limit=wanted)
    authorities = found.persons
    response.replace(response[-1], srw.numberOfRecords(str(found.total)))
    if wanted and start > max(found.total, 1):
        raise Diagnostic(Cause.FIRST_RECORD_POSITION_OUT_OF_RANGE, str(start))
    if not authorities:
        return
    records = srw.records()
    for position, authority in enumerate(authorities, start):
        record = _record(_data(site, authority, schema), schema.identifier, given.get("recordPacking", "xml"))
        record.append(srw.recordPosition(str(position)))
        records.append(record)
    response.append(records)
    if start + len(authorities) <= found.total:
        response.append(srw.nextRecordPosition(str(start + len(authorities))))


def _check_parameters(given: dict[str, str]) -> None:
    if "query" not in given:
        raise Diagnostic(Cause.MANDATORY_PARAMETER_NOT_SUPPLIED, "query")
    for name in given:
        if name not in _PARAMETERS and not name.startswith("x-"):
            raise Diagnostic(_REFUSED.get(name, Cause.UNSUPPORTED_PARAMETER), name)
    if given.get("recordPacking", "xml") not in ("xml", "string"):
        raise Diagnostic(Cause.UNSUPPORTED_RECORD_PACKING, given["recordPacking"])


def _number(given: dict[str, str], name: str, *, default: int, least: int) -> int:
    text = given.get(name, str(default))
    if not text.isdecimal() or len(text) > 10 or int(text) < least:
        raise Diagnostic(Cause.UNSUPPORTED_PARAMETER_VALUE, name)
    return int(text)


def _schema(name: str) -> _Schema:
    for schema in _SCHEMAS:
        if name.lower() in (schema.name, schema.identifier, *schema.aliases):
            return schema
    raise Diagnostic(Cause.UNKNOWN_SCHEMA_FOR_RETRIEVAL, name)


def _data(site: Site, authority: feed.Authority, schema: _Schema) -> xml.Element:
    if schema is not _DC:
        return xml.marc(authority, xml.MARCXML if schema is _MARCXML else xml.MARCXCHANGE)
    wrapper = xml.maker("info:srw/schema/1/dc-schema", "srw_dc", dc=xml.DC)
    element: xml.Element = wrapper.dc(*xml.dublin_core(authority, site.person_address(authority.person_id)))
    return element


def _record(data: xml.Element, schema: str, packing: str) -> xml.Element:
    as_string = packing == "string"
    record: xml.Element = srw.record(
        srw.recordSchema(schema),
        srw.recordPacking("string" if as_string else "xml"),
        srw.recordData(etree.tostring(data, encoding="unicode") if as_string else data),
    )
    return record


def _diagnostics(diagnostic: Diagnostic) -> xml.Element:
    details = [diag.details(diagnostic.details)] if diagnostic.details else []
    element: xml.Element = srw.diagnostics(
        diag.diagnostic(diag.uri(diagnostic.uri), *details, diag.message(diagnostic.message))
    )
    return element


def _explain(site: Site) -> xml.Element:
    zr, url = xml.maker(_ZEEREX), urlsplit(f"{site.address}/sru")
    indexes = []
    for index in cql.INDEXES:
        context_set, _, name = index.partition(".")
        indexes.append(zr.index(zr.title(index), zr.map(zr.name(name, set=context_set))))
    explain: xml.Element = zr.explain(
        zr.serverInfo(
            zr.host(url.hostname or ""),
            zr.port(str(url.port or (443 if url.scheme == "https" else 80))),
            zr.database(url.path.lstrip("/")),
            protocol="SRU",
            version=_VERSIONS[-1],
            transport=url.scheme,
            method="GET POST SOAP",
        ),
        zr.databaseInfo(zr.title(site.settings.title), zr.description("A UNIMARC authority file of persons")),
        zr.indexInfo(
            *(zr.set(name=name, identifier=uri) for name, uri in cql.CONTEXT_SETS.items()), *indexes
        ),
        zr.schemaInfo(
            *(
                zr.schema(zr.title(each.title), name=each.name, identifier=each.identifier)
                for each in _SCHEMAS
            )
        ),
        zr.configInfo(
            zr.default(str(_DEFAULT_RECORDS), type="numberOfRecords"),
            zr.default(_MARCXML.name, type="retrieveSchema"),
            zr.setting(str(_MOST_RECORDS), type="maximumRecords"),
        ),
    )
    return explain
