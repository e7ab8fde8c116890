"""Two persons side by side with the evidence: to decide a doubtful pair, or to see why two were joined."""

from textwrap import shorten
from typing import Annotated, NamedTuple

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import RedirectResponse
from msgspec import ValidationError

from imena.errors import ImenaError
from imena.link.explain import Explanation
from imena.pipeline import search
from imena.pipeline.catalogue import works_of
from imena.pipeline.decisions import find_records
from imena.pipeline.explain import explain
from imena.pipeline.query import Clause
from imena.store import feed, pages
from imena.store.connection import Db
from imena.web import xml
from imena.web.decisions import latest_notice
from imena.web.differences import Piece, marked
from imena.web.page import LARGEST_NUMBER, OpenPage, Page, StaffPage
from imena.web.profile import Profile, read_profile, read_unimarc

router = APIRouter()

Number = Annotated[int, Query(ge=0, le=LARGEST_NUMBER)]

_COMPARED = ("Dates", "Other forms", "Identifiers", "Works")


class Side(NamedTuple):
    record: pages.LibraryRecord
    profile: Profile
    facts: dict[str, list[str]]


class Row(NamedTuple):
    label: str
    cells: list[list[list[Piece]]]  # for each side, its values in pieces


@router.get("/review")
def review(page: StaffPage, skipped: Number = 0, a: Number = 0, b: Number = 0) -> Response:
    """The next pair in the queue, or the pair of records named."""
    with page.store.snapshot() as db:
        backlog, notice = pages.backlog(db), latest_notice(page, db)
        doubt = pages.Doubt(a, b) if a or b else pages.next_doubt(db, skipped)
    queue = {"backlog": backlog, "notice": notice, "skipped": skipped}
    if doubt is None:
        return page.render("review_done.html", **queue)
    # Only a pair that came from the queue is stepped over; a named one leaves the queue as it was.
    skip_to = page.url("/review", skipped=(skipped if a else skipped + 1) or None)
    return page.render("review.html", skip_to=skip_to, **queue, **_pair(page, doubt.a, doubt.b))


@router.get("/compare")
def compare(page: OpenPage, a: Number, b: Number) -> Response:
    return page.render("compare.html", **_pair(page, a, b))


@router.get("/person/{person_id}/compare")
def compare_with(page: StaffPage, person_id: str, other: str) -> Response:
    """Lead to the review of two persons whom the model did not offer."""
    with page.store.snapshot() as db:
        own = feed.resolve(db, person_id)
        found = search.find(db, Clause(xml.legal(other)[:300], "record")).persons
    if own is None or own.deleted or len(found) != 1 or found[0].person_id == own.person_id:
        raise HTTPException(404, "That is not the id of one other person.")
    return RedirectResponse(page.url("/review", a=own.keys[0], b=found[0].keys[0]), 303)


def _pair(page: Page, a: int, b: int) -> dict[str, object]:
    with page.store.snapshot() as db:
        records = pages.library_records(db, [a, b])
        if len(records) < 2 or not all(record.unimarc for record in records.values()):
            raise HTTPException(404, "There is no such record or decision.")
        together = records[a].person_id == records[b].person_id
        sides = [_side(db, records[key], alone=together) for key in (a, b)]
    left, right = sides
    evidence = _evidence(page, a, b)
    return {
        "sides": sides,
        "headings": [
            marked(own.profile.heading, _names(other)) for own, other in ((left, right), (right, left))
        ],
        "rows": [_row(label, left, right) for label in left.facts if left.facts[label] or right.facts[label]],
        "evidence": evidence,
        "through": _labelled(page, evidence.through if evidence else []),
    }


def _side(db: Db, record: pages.LibraryRecord, *, alone: bool) -> Side:
    """The record's whole person, or with `alone` only what the record itself says."""
    authority = None if alone else feed.find(db, record.person_id or "")
    if authority and record.key in authority.keys:
        profile, keys = read_profile(authority), authority.keys
    else:
        profile, keys = Profile(read_unimarc(record)), [record.key]
    facts = {
        "Dates": [profile.dates] if profile.dates else [],
        "Places": profile.places,
        "Other forms": profile.other_forms,
        "See also": [form for form, _ in profile.related],
        "Identifiers": [f"{link.label} {link.text}" for link in profile.identifiers],
        "Notes": profile.notes,
        "Works": [
            f"{shorten(work.title, 90, placeholder='…')} {work.year or ''}" for work in works_of(db, keys)
        ],
        "Records": [f"{each.source}:{each.record_id}" for each in pages.library_records(db, keys).values()],
    }
    return Side(record, profile, facts)


def _names(side: Side) -> list[str]:
    return [side.profile.heading, side.profile.dates, *side.profile.other_forms]


def _row(label: str, left: Side, right: Side) -> Row:
    cells = []
    for own, other in ((left, right), (right, left)):
        against = _names(other) if label == "Other forms" else other.facts[label]
        cells.append([marked(value, against if label in _COMPARED else []) for value in own.facts[label]])
        if label in _COMPARED:  # what the two have in common must not be folded away
            cells[-1].sort(key=lambda pieces: any(piece.difference == "different" for piece in pieces))
    return Row(label, cells)


def _labelled(page: Page, labels: list[str]) -> list[pages.LibraryRecord]:
    keys = find_records(page.store, labels)
    with page.store.snapshot() as db:
        return list(pages.library_records(db, keys).values())


def _evidence(page: Page, a: int, b: int) -> Explanation | None:
    try:
        return explain(page.store, a, b)
    except (ImenaError, ValidationError):  # not linked yet, or by another version; the eye can still compare
        return None
