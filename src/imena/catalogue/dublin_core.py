"""A repository's record, put in order: Dublin Core has no rules for names, dates and languages."""

from imena.catalogue import wording
from imena.marc.name_field import name_field
from imena.marc.record import Field, Record
from imena.names.entry import heading_for
from imena.names.languages import language_code


def tidy(record: Record) -> Record:
    fields = [_TIDIERS[field.tag](field) if field.tag in _TIDIERS else field for field in record.fields]
    return Record(record.leader, sorted(fields, key=lambda field: field.tag))


def _name(field: Field) -> Field:
    written = ", ".join(field.values("ab"))
    if wording.names_a_body(written):
        return Field("712", "02", [("a", written)])
    if field.first("b") or not (name := heading_for(written)).entry:
        return field
    heading = name_field(field.tag, name, "")
    parts = [pair for pair in heading.subfields if pair[0].isalpha()]
    return Field(field.tag, heading.indicators, parts + [("f", dates) for dates in field.values("f")])


def _imprint(field: Field) -> Field:
    """DSpace also sends the moment of deposit, which alone has a time of day."""
    dates = field.values("d")
    issued = [date for date in dates if date[10:11] != "T"] or dates
    others = [pair for pair in field.subfields if pair[0] != "d"]
    return Field(field.tag, field.indicators, others + [("d", date) for date in issued[:1]])


def _language(field: Field) -> Field:
    written = field.first("a").replace("_", "-").partition("-")[0]
    return Field(field.tag, field.indicators, [("a", language_code(written)[0] or "und")])


_TIDIERS = {"101": _language, "210": _imprint, "700": _name, "701": _name, "702": _name}
