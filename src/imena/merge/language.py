"""Let another language's form lead a merged record."""

from imena.marc.name_field import read_name
from imena.marc.record import Field, Record
from imena.merge import origins


def lead_with(record: Record, language: str) -> bool:
    """Exchange 200 with the 700 in that language, if there is one. Says whether the record changed."""
    heading = record.field("200")
    if heading is None or _language(heading) == language:
        return False
    rivals = [(n, field) for n, field in enumerate(record.tagged("700"), 1) if _language(field) == language]
    if not rivals:
        return False
    # The language's own script before a romanised form.
    occurrence, parallel = min(rivals, key=lambda rival: read_name(rival[1], "parallel").script == "ba")
    heading.indicators, parallel.indicators = parallel.indicators, heading.indicators
    heading.subfields, parallel.subfields = parallel.subfields, heading.subfields
    first, second = origins.place("200", 1), origins.place("700", occurrence)
    exchange = {first: second, second: first}
    for field in record.tagged(origins.TAG):
        field.subfields = [(code, exchange.get(value, value)) for code, value in field.subfields]
    return True


def _language(field: Field) -> str:
    return field.first("8")[-3:]
