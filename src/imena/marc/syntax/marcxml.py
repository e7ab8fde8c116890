"""One record as XML: MARCXML, MarcXchange and their relatives, in any namespace or none."""

from functools import lru_cache

from imena.marc.received import BrokenRecordError
from imena.marc.record import Field, Record
from imena.marc.safe_xml import Element

NAMESPACE = "http://www.loc.gov/MARC21/slim"

_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_ATTRIBUTE_ESCAPES = _ESCAPES | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})


def from_element(element: Element) -> Record:
    """The record exactly as it stands, with nothing mended."""
    leader = ""
    fields = []
    for child in element:
        tag = child.get("tag")
        if tag is None:
            if str(child.tag).lower().endswith("leader"):
                leader = child.text or ""
            elif str(child.tag).endswith("field"):
                raise BrokenRecordError("a field has no tag")
        elif len(child) or child.get("ind1") is not None:
            indicators = (child.get("ind1") or " ") + (child.get("ind2") or " ")
            subfields = [(sub.get("code", ""), _text(sub) if len(sub) else sub.text or "") for sub in child]
            fields.append(Field(tag, indicators, subfields, "" if subfields else _text(child).strip()))
        else:
            fields.append(Field(tag, "  ", [], child.text or ""))
    return Record(leader, fields)


def _text(element: Element) -> str:
    return "".join(element.itertext())


def serialise(record: Record) -> str:
    """The `<record>` element, with no namespace declaration and nothing changed."""
    parts = [f"<record><leader>{_escape(record.leader)}</leader>"]
    for field in record.fields:
        if not field.subfields:
            tag = field.tag if field.tag.isdigit() else field.tag.translate(_ATTRIBUTE_ESCAPES)
            parts.append(f'<controlfield tag="{tag}">{_escape(field.data)}</controlfield>')
            continue
        parts.append(_start_of_field(field.tag, field.indicators))
        for code, value in field.subfields:
            if not code.isalnum():
                code = code.translate(_ATTRIBUTE_ESCAPES)
            if "&" in value or "<" in value or ">" in value or "\r" in value:
                value = value.translate(_ESCAPES)
            parts.append(f'<subfield code="{code}">{value}</subfield>')
        parts.append("</datafield>")
    parts.append("</record>")
    return "".join(parts)


@lru_cache(maxsize=4096)
def _start_of_field(tag: str, indicators: str) -> str:
    values = (value.translate(_ATTRIBUTE_ESCAPES) for value in (tag, indicators[:1], indicators[1:]))
    return '<datafield tag="{}" ind1="{}" ind2="{}">'.format(*values)


def _escape(text: str) -> str:
    if "&" in text or "<" in text or ">" in text or "\r" in text:
        return text.translate(_ESCAPES)
    return text
