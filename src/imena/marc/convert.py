"""MARC21 authority records become UNIMARC, by the stylesheet that a library can also run alone."""

import threading
from collections import Counter
from collections.abc import Sequence
from typing import Literal

from lxml import etree

from imena.marc.received import Format, Received
from imena.marc.record import Field, Record
from imena.marc.safe_xml import Element, parse_fragment
from imena.marc.syntax.marcxml import NAMESPACE, from_element
from imena.marc.write import marcxml
from imena.resources import XSLT

AUTHORITY_STYLESHEET = "marc21-authority-to-unimarc.xsl"
_RECORDS_TO_A_RUN = 50

# Into a standard UNIMARC field; into field 886; or dropped, as local 9XX fields are.
Outcome = Literal["carried", "886", "dropped"]


class _Stylesheets(threading.local):
    """A compiled stylesheet serves the thread that made it."""

    def __init__(self) -> None:
        self.compiled: dict[str, etree.XSLT] = {}


_stylesheets = _Stylesheets()


def _run(stylesheet: str, document: str) -> Element:
    if stylesheet not in _stylesheets.compiled:
        _stylesheets.compiled[stylesheet] = etree.XSLT(
            etree.parse(XSLT / stylesheet), access_control=etree.XSLTAccessControl.DENY_ALL
        )
    return _stylesheets.compiled[stylesheet](parse_fragment(document.encode())).getroot()


def transform(record: Record, stylesheet: str) -> Record:
    """Run a stylesheet of include/xslt on one record."""
    return from_element(
        _run(stylesheet, marcxml(record).replace("<record>", f'<record xmlns="{NAMESPACE}">', 1))
    )


def to_unimarc(record: Record, format: Format) -> Record:
    """An authority record in UNIMARC. One that is UNIMARC already comes back as it is."""
    return transform(record, AUTHORITY_STYLESHEET) if format == "marc21" else record


def all_to_unimarc(records: Sequence[tuple[Record, Format]]) -> list[Record]:
    """As `to_unimarc` for each, but faster: starting the stylesheet costs as much as a short record."""
    done = [record for record, _ in records]
    places = [at for at, (_, format) in enumerate(records) if format == "marc21"]
    for start in range(0, len(places), _RECORDS_TO_A_RUN):
        run = places[start : start + _RECORDS_TO_A_RUN]
        document = f"<collection>{''.join(marcxml(done[at]) for at in run)}</collection>"
        for at, element in zip(run, _run(AUTHORITY_STYLESHEET, document), strict=True):
            done[at] = from_element(element)
    return done


def for_export(received: Received) -> Record:
    """The record as `imena convert` writes it: authorities in UNIMARC, and declared to be in UTF-8."""
    record, is_bibliographic = received.record, received.kind == "bibliographic"
    if received.format != "marc21":
        return declaring_utf8(record, received.format, is_bibliographic)
    is_authority = not is_bibliographic and any(field.tag[0] == "1" for field in record.fields)
    if is_authority or received.kind == "person":
        return to_unimarc(record, "marc21")
    return declaring_utf8(record, "marc21", is_bibliographic)


def declaring_utf8(record: Record, format: Format, is_bibliographic: bool) -> Record:
    """A copy whose leader/09 or 100$a tells the truth once it is written, since our writers use UTF-8."""
    leader = record.leader
    if leader[6] == " ":
        leader = f"{leader[:6]}{'a' if is_bibliographic else 'z' if format == 'marc21' else 'x'}{leader[7:]}"
    if format == "marc21":
        return Record(f"{leader[:9]}a{leader[10:]}", record.fields)
    start = 26 if is_bibliographic else 13
    fields = [_with_utf8_at(start, field) if field.tag == "100" else field for field in record.fields]
    return Record(leader, fields)


def _with_utf8_at(start: int, general: Field) -> Field:
    subfields = list(general.subfields)
    for at, (code, value) in enumerate(subfields):
        if code == "a" and len(value) >= start + 4 and value[start : start + 2].isdigit():
            subfields[at] = (code, (value[:start] + "50      " + value[start + 8 :])[: len(value)])
    return Field(general.tag, general.indicators, subfields)


def conversion_losses(marc21: Record, unimarc: Record | None = None) -> Counter[tuple[str, Outcome]]:
    """Subfields counted by their place, such as "670$u", and by what became of them.

    This is read from the 886 fields that the stylesheet wrote. Pass `unimarc` if it is at hand, to save a run.
    """
    riding = Counter(
        f"{rider.first('a')}${part[:1]}"
        for rider in (unimarc or to_unimarc(marc21, "marc21")).tagged("886")
        for part in rider.first("b").split("$")[1:]
    )
    counts: Counter[tuple[str, Outcome]] = Counter()
    for field in marc21.fields:
        for code, _ in field.subfields:
            place = f"{field.tag}${code}"
            if riding[place]:
                riding[place] -= 1
                counts[place, "886"] += 1
            else:
                counts[place, "dropped" if place[0] == "9" else "carried"] += 1
    return counts
