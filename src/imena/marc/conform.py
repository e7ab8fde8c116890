"""Bring a library's field within UNIMARC's rules before it goes into a merged record."""

from imena.marc.record import Field

# The BnF lists all its sources in one 810 and all its links in one 856, though these subfields do not repeat.
_OPENING_SUBFIELDS = {"810": "a", "856": "u"}


def conforming(field: Field) -> list[Field]:
    """The same data, as one valid field or several."""
    if field.tag == "801" and field.indicators[1] not in "0123":
        return [Field("801", " 0", field.subfields)]
    opening = _OPENING_SUBFIELDS.get(field.tag)
    if opening is None:
        return [field]
    parts = [Field(field.tag, field.indicators, [])]
    for code, value in field.subfields:
        if code == opening and parts[-1].values(code):
            parts.append(Field(field.tag, field.indicators, []))
        parts[-1].subfields.append((code, value))
    return parts
