"""A quality report for each library, as a page and as a spreadsheet, for a cataloguer to work down."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from urllib.parse import quote, urlsplit

import jinja2
from markupsafe import Markup, escape

from imena.files import replacing
from imena.names.scripts import script_of
from imena.publish.quality_duplicates import Duplicate, duplicates_by_source
from imena.publish.quality_faults import Finding, Kind, by_kind
from imena.publish.spreadsheet import Cell, Link, Sheet, write_xlsx
from imena.settings import Settings
from imena.settings.source import Source
from imena.store import quality, rejected
from imena.store.connection import Db

_MOST_ON_PAGE = 200  # rows of each table; the spreadsheet has them all
_MOST_ALIKE = 20_000  # a fault in so many records is mended in a batch, not row by row
_AUTHORITIES = "/cgi-bin/koha/authorities"
_is_made_id = re.compile(r"auto-[0-9a-f]{12}|.*~[0-9a-f]{12}").match
_OUTCOMES = {"carried": "Carried over", "886": "Kept unconverted in 886", "dropped": "Local field, left out"}


@dataclass
class _Report:
    source: str
    records: int
    staff_url: str
    duplicates: list[Duplicate]
    faults: dict[Kind, list[Finding]] = field(default_factory=dict)
    rejected: list[tuple[str, int, str, str]] = field(default_factory=list)
    conversion: list[tuple[str, str, int]] = field(default_factory=list)

    def record_link(self, record_id: str) -> str:
        if record_id.isdecimal():
            return f"{self.staff_url}{_AUTHORITIES}/detail.pl?authid={record_id}"
        return self._link("detail.pl", record_id) if record_id else ""

    def count(self, kind: Kind) -> int:
        return sum(finding.records for finding in self.faults[kind])

    def merge_link(self, duplicate: Duplicate) -> str:
        """Koha proposes to keep the record that is named first."""
        return self._link("merge.pl", duplicate.keep.record_id, duplicate.other.record_id)

    def _link(self, page: str, *ids: str) -> str:
        """Only the path, when the staff address is not known; nothing for an id that Koha never gave."""
        if any(map(_is_made_id, ids)):
            return ""
        query = "&".join(f"authid={quote(record_id, safe='')}" for record_id in ids)
        return f"{self.staff_url}{_AUTHORITIES}/{page}?{query}"

    def subfields(self, *outcomes: str) -> int:
        return sum(count for _, outcome, count in self.conversion if outcome in outcomes)

    def share(self, outcome: str) -> float:
        """Of the MARC21 subfields, in per cent. Local fields have no equivalent, and are not counted."""
        return 100 * self.subfields(outcome) / max(1, self.subfields("carried", "886"))

    @property
    def left_by_conversion(self) -> list[tuple[str, str, int]]:
        left = (row for row in self.conversion if row[1] != "carried")
        return [(place, _OUTCOMES.get(outcome, outcome), count) for place, outcome, count in left]


def write_quality_reports(
    db: Db, folder: Path, settings: Settings, sources: Iterable[str] | None = None
) -> None:
    """Write SOURCE.html and SOURCE.xlsx for the sources named, or for all of them."""
    counts = quality.record_counts(db)
    names = list(counts) if sources is None else sorted(set(sources).intersection(counts))
    duplicates = duplicates_by_source(quality.repeated_persons(db, names))
    reports = {
        name: _Report(name, counts[name], _staff_url(settings.source(name)), duplicates.get(name, []))
        for name in names
    }
    for source, position, reason, record_id, origin in rejected.listing(db):
        if source in reports:
            reports[source].rejected.append((origin, position, record_id, reason))
    for source, place, outcome, count in quality.conversion_counts(db):
        if source in reports:
            reports[source].conversion.append((place, outcome, count))

    # One pass over the records, with only one library's faults in memory at a time.
    for source, records in groupby(quality.faulty_records(db, names, _MOST_ALIKE), itemgetter(0)):
        report = reports.pop(source)
        report.faults = by_kind(records)
        _write(report, folder)
    for report in reports.values():
        _write(report, folder)


def _staff_url(source: Source) -> str:
    is_koha = source.kind in ("koha", "ilsdi") or "/cgi-bin/koha/" in source.url
    address = urlsplit(source.staff_url or (source.url if is_koha else ""))
    if address.scheme not in ("http", "https"):
        return ""
    path = address.path.partition("/cgi-bin/")[0].rstrip("/") if source.staff_url else ""
    return f"{address.scheme}://{address.netloc.rpartition('@')[2]}{path}"


def _write(report: _Report, folder: Path) -> None:
    write_xlsx(folder / f"{report.source}.xlsx", _sheets(report))
    with replacing(folder / f"{report.source}.html") as scratch:
        scratch.write_text(_template().render(report=report, most=_MOST_ON_PAGE), encoding="utf-8")


def _sheets(report: _Report) -> Iterator[Sheet]:
    def link(address: str) -> Cell:
        return Link(address) if address and report.staff_url else address

    yield Sheet(
        "Faults",
        ("Fault", "Record", "Heading", "Field", "Value", "Suggested correction", "Link"),
        (
            (
                kind.title,
                record,
                heading,
                fault.place,
                fault.value,
                fault.suggestion,
                link(report.record_link(record)),
            )
            for kind, findings in report.faults.items()
            for record, heading, fault, _ in findings
        ),
        (30, 12, 45, 14, 35, 35, 60),
    )
    yield Sheet(
        "Duplicates",
        (
            "Keep",
            "Heading to keep",
            "Its uses",
            "Other",
            "Other heading",
            "Other's uses",
            "Language",
            "Person",
            "Merge",
        ),
        (
            (*each.keep[:3], *each.other[:3], each.language, each.person_id, link(report.merge_link(each)))
            for each in report.duplicates
        ),
        (12, 45, 10, 12, 45, 14, 12, 18, 70),
    )
    yield Sheet(
        "Rejected", ("File or request", "Position", "Record", "Reason"), report.rejected, (40, 10, 12, 90)
    )
    if report.conversion:
        totals = [
            (f"All: {report.share(outcome):.1f}%", _OUTCOMES[outcome], report.subfields(outcome))
            for outcome in ("carried", "886")
        ]
        yield Sheet(
            "Conversion", ("MARC21", "Outcome", "Subfields"), totals + report.left_by_conversion, (16, 28, 12)
        )
    advice = [(kind.title, report.count(kind), kind.advice) for kind in report.faults]
    yield Sheet("Summary", ("Fault", "Count", "What to do"), advice, (40, 10, 130))


def _marked(value: str, correction: str) -> Markup:
    """The value with its look-alike letters highlighted, since the eye cannot find them."""
    if len(value) != len(correction):
        return escape(value)
    mark = Markup('<mark title="{}">{}</mark>')
    return Markup().join(
        typed if typed == right else mark.format("Latin" if script_of(typed) == "ba" else "Cyrillic", typed)
        for typed, right in zip(value, correction, strict=True)
    )


@cache
def _template() -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("imena.publish"), autoescape=True, trim_blocks=True
    )
    templates.filters.update(n="{:,}".format, marked=_marked)
    return templates.get_template("quality.html")
