"""Tell a record's format and kind from its fields. Leaders lie, so they only tip a balance."""

import re

from imena.marc.received import BrokenRecordError, Format, Kind
from imena.marc.record import Field, Record

# UNIMARC 100$a: the language follows the status in an authority record, and dates of publication in a book's.
_AUTHORITY_100 = re.compile(r"[\d |]{8}[acx |][a-zA-Z]{3}")
_BIBLIOGRAPHIC_100 = re.compile(r"[\d |]{8}[a-lu][\d |?.u]{8}")
_CODED_100 = re.compile(r"[\d |]{8}|\d{6}")
_BIBLIOGRAPHIC_LEADER = re.compile(r".{6}[a-gi-mr][acims]")

_BIBLIOGRAPHIC_TAGS = {
    "011",
    "105",
    "110",
    "181",
    "182",
    "183",
    "205",
    "210",
    "214",
    "215",
    "225",
    "327",
    "328",
}
_BIBLIOGRAPHIC_TAGS |= {"454", "461", "463", "464", "600", "601", "606", "607", "610", "701", "702", "995"}
_AUTHORITY_TAGS = frozenset(["103", "104", "120", "152", "340", "400", "640", "810", "815"])
_MARC21_HOLDINGS_TAGS = frozenset(("004", "852"))


class IntermarcError(BrokenRecordError):
    def __init__(self) -> None:
        super().__init__(
            "this is INTERMARC, the BnF's own format, which is neither UNIMARC nor MARC21; export it as UNIMARC"
        )


def classify(record: Record) -> tuple[Format, Kind]:
    """Raises `BrokenRecordError` for a live authority record that names nobody and nothing."""
    first = {field.tag: field for field in reversed(record.fields)}
    general = first["100"].first("a") if "100" in first else ""
    if _is_unimarc(record, first, general):
        return "unimarc", _unimarc_kind(record, first, general)
    return "marc21", _marc21_kind(record, first)


def is_deleted(record: Record, format: Format) -> bool:
    status = record.leader[5].lower()
    return status == "d" or (status in "sxo" and format == "marc21" and record.leader[6] == "z")


def _is_unimarc(record: Record, first: dict[str, Field], general: str) -> bool:
    if _CODED_100.match(general) and "008" not in first:
        return True
    if "200" in first:
        return "245" not in first
    if "008" in first or (general and not _CODED_100.match(general)):
        return False
    if general or "152" in first or "801" in first:
        return True
    if "245" in first or not _MARC21_HOLDINGS_TAGS.isdisjoint(first):
        return False
    return any(tag[0] == "2" for tag in first) or record.leader[6] in "xy"


def _unimarc_kind(record: Record, first: dict[str, Field], general: str) -> Kind:
    if _is_unimarc_bibliographic(record, first, general):
        return "bibliographic"
    if "200" in first:
        if first["200"].first("t"):
            return "other"
        return _person(record, "unimarc", list(record.tagged("200")), "abg")
    if any(tag[0] == "2" for tag in first):
        return "other"
    return _person(record, "unimarc", [], "")


def _is_unimarc_bibliographic(record: Record, first: dict[str, Field], general: str) -> bool:
    if _AUTHORITY_100.match(general) and record.leader[6] in "xyz":
        return False
    leader_says_so = bool(_BIBLIOGRAPHIC_LEADER.match(record.leader))
    title = first.get("200")
    if title is None:
        has_heading = any(tag[0] == "2" for tag in first)
        return leader_says_so and not (has_heading and ("152" in first or _AUTHORITY_100.match(general)))
    for_book = (
        2 * len(_BIBLIOGRAPHIC_TAGS.intersection(first))
        + 2 * leader_says_so
        + 3 * bool(_BIBLIOGRAPHIC_100.match(general))
        + (title.indicators[0] != " ")
        + bool(title.first("e"))
        + ("101" in first and first["101"].indicators[0] != " ")
    )
    for_authority = (
        2 * len(_AUTHORITY_TAGS.intersection(first))
        + (record.leader[6] in "xyz")
        + 4 * bool(_AUTHORITY_100.match(general))
        + 2 * (title.indicators[1] in "01")
        + (bool(title.first("b")) and "700" not in first)
    )
    return for_book > for_authority


def _marc21_kind(record: Record, first: dict[str, Field]) -> Kind:
    headings = [field for tag, field in first.items() if tag[0] == "1"]
    if any(len(heading.first("w")) == 10 for heading in headings):  # INTERMARC's coded data
        raise IntermarcError
    if "245" in first or (not headings and _BIBLIOGRAPHIC_LEADER.match(record.leader)):
        return "bibliographic"
    name = first.get("100")
    if name is not None:
        is_family, is_work = name.indicators[0] == "3", bool(name.first("t"))
        return "other" if is_family or is_work else _person(record, "marc21", [name], "a")
    if headings or not _MARC21_HOLDINGS_TAGS.isdisjoint(first):
        return "other"
    return _person(record, "marc21", [], "")


def _person(record: Record, format: Format, headings: list[Field], codes: str) -> Kind:
    for heading in headings:
        for code, value in heading.subfields:
            if code in codes and any(map(str.isalnum, value)):
                return "person"
    if is_deleted(record, format):  # a deletion needs no more than the id
        return "person"
    if not headings:
        raise BrokenRecordError("the record has no heading (2XX in UNIMARC, 1XX in MARC21)")
    raise BrokenRecordError(f"the heading in field {headings[0].tag} has no name in it")
