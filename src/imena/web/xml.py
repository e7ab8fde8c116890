"""What the XML services share: their parameters, their text, and a record in each format."""

import re
from typing import Any
from urllib.parse import parse_qsl

from lxml import etree
from lxml.builder import ElementMaker
from starlette.requests import Request
from starlette.responses import Response

from imena.store.feed import Authority
from imena.web.profile import read_profile

MARCXML = "http://www.loc.gov/MARC21/slim"
MARCXCHANGE = "info:lc/xmlns/marcxchange-v2"
DC = "http://purl.org/dc/elements/1.1/"
XSI = "http://www.w3.org/2001/XMLSchema-instance"
SCHEMA_LOCATION = f"{{{XSI}}}schemaLocation"

Element = etree._Element

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def legal(text: str) -> str:
    """A request may hold characters that neither XML nor PostgreSQL can."""
    return _NOT_IN_XML.sub("\ufffd", text)


def parameters(request: Request, body: bytes) -> list[tuple[str, str]]:
    """Those of the address and of a posted form, repeats included."""
    encoded = b"&".join([request.scope["query_string"], body]).decode(errors="replace")
    return [(legal(name), legal(value)) for name, value in parse_qsl(encoded, keep_blank_values=True)]


def maker(namespace: str, prefix: str | None = None, **others: str) -> Any:
    prefixes: dict[Any, str] = {prefix: namespace, **others}
    return ElementMaker(namespace=namespace, nsmap=prefixes)


def reply(root: Element, *, status: int = 200, media_type: str = "text/xml") -> Response:
    content = etree.tostring(root, encoding="UTF-8", xml_declaration=True)
    return Response(content, status, media_type=f"{media_type}; charset=utf-8")


def marc(authority: Authority, namespace: str = MARCXML) -> Element:
    # With the declaration on the record itself, a client can cut the record out of the reply.
    return etree.fromstring(authority.marcxml.replace("<record", f'<record xmlns="{namespace}"', 1))


def dublin_core(authority: Authority, address: str) -> list[Element]:
    dc, profile = maker(DC, "dc"), read_profile(authority)
    return [
        dc.title(profile.heading),
        *(dc.title(form) for form in profile.other_forms),
        dc.type("Person"),
        *(dc.description(note) for note in profile.notes),
        dc.identifier(address),
        *(dc.identifier(link.url) for link in profile.identifiers if link.url),
    ]
