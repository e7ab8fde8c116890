"""An oai_dc record, held in the shape of a UNIMARC bibliographic record."""

import re

from imena.marc.record import Field, Record
from imena.marc.safe_xml import Element, local_name

_LEADER = "00000nam  2200000   450 "
_PLACES = {
    "language": ("101", "a"),
    "title": ("200", "a"),
    "publisher": ("210", "c"),
    "date": ("210", "d"),
    "description": ("330", "a"),
    "subject": ("610", "a"),
}
_ISBN = re.compile(r"(?:urn:)?(?:isbn[:\s]*)?((?:97[89][- ]?)?(?:\d[- ]?){9}[\dX])\b", re.I)
_DATES_AT_END = re.compile(r"[,\s]+\(?(\d{3,4}\??\s*[-–]\s*(?:\d{3,4}\??|\.+)?)\)?\.?$")


def from_element(element: Element) -> Record:
    fields: list[Field] = []
    imprint = []
    for child in element:
        name, value = local_name(child), " ".join("".join(child.itertext()).split())
        if not value:
            continue
        if name == "creator":
            fields.append(_name_field("701" if any(field.tag == "700" for field in fields) else "700", value))
        elif name == "contributor":
            fields.append(_name_field("702", value))
        elif name == "identifier":
            fields.append(_identifier_field(value))
        elif name in _PLACES:
            tag, code = _PLACES[name]
            if tag == "210":
                imprint.append((code, value))
            elif tag == "200" and any(field.tag == "200" for field in fields):
                fields.append(Field("517", "1 ", [(code, value)]))
            else:
                fields.append(Field(tag, "1 " if tag == "200" else "  ", [(code, value)]))
    if imprint:
        fields.append(Field("210", "  ", sorted(imprint)))
    return Record(_LEADER, sorted(fields, key=lambda field: field.tag))


def _identifier_field(value: str) -> Field:
    if isbn := _ISBN.match(value):
        return Field("010", "  ", [("a", isbn[1])])
    if value.startswith(("http://", "https://")):
        return Field("856", "4 ", [("u", value)])
    return Field("035", "  ", [("a", value)])


def _name_field(tag: str, written: str) -> Field:
    """A name with no comma stays whole, in direct order: which word is the surname is not known here."""
    dates = _DATES_AT_END.search(written)
    surname, _, forenames = (written[: dates.start()] if dates else written).partition(",")
    subfields = [("a", surname.strip()), ("b", forenames.strip(" ,")), ("f", dates[1] if dates else "")]
    return Field(tag, " 1" if forenames else " 0", [(code, value) for code, value in subfields if value])
