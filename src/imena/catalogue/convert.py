"""Any stored bibliographic record as UNIMARC."""

from imena.catalogue import dublin_core
from imena.marc.convert import transform
from imena.marc.received import Format
from imena.marc.record import Field, Record

STYLESHEET = "marc21-bibliographic-to-unimarc.xsl"
AUTHOR_OF_SET = "961"  # in IRBIS, whose records have a 920; a volume has no 700 of its own


def as_unimarc(record: Record, format: Format) -> Record:
    if format == "dc":
        return dublin_core.tidy(record)
    return transform(record, STYLESHEET) if format == "marc21" else record


def number_place(field: Field) -> int | None:
    """Where the name's own $3 stands. In a subject, one that comes before a subdivision is the subdivision's."""
    codes = [code for code, _ in field.subfields] + [""]
    subdivisions = ("j", "x", "y", "z") if field.tag == "600" else ()
    return next(
        (place for place, code in enumerate(codes) if code == "3" and codes[place + 1] not in subdivisions),
        None,
    )


def name_fields(record: Record, format: Format = "unimarc") -> list[Field]:
    """The fields that name persons. A MARC21 record and its conversion give them in the same order."""
    if format != "marc21":
        of_set = record.tagged(AUTHOR_OF_SET) if record.field("920") and record.field("461") else ()
        return [*record.tagged("600", "700", "701", "702"), *of_set]
    fields = [field for tag in ("600", "100", "700") for field in record.tagged(tag)]
    return [field for field in fields if field.indicators[:1] != "3"]
