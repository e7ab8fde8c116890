"""Take librarians' decisions from forms, list them, and undo them."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, NamedTuple

from fastapi import APIRouter, HTTPException, Query, Response

from imena.errors import ImenaError
from imena.pipeline import decisions
from imena.store import pages
from imena.store.connection import Db
from imena.store.judgements import Verdict
from imena.web.page import LARGEST_NUMBER, Page, StaffForm, StaffPage

router = APIRouter()

_VERDICTS: dict[str, Verdict] = {"same": "same", "different": "different"}
_LISTED = 50
_LONGEST_REASON = 500


class Described(NamedTuple):
    decision: pages.Decision
    records: list[pages.LibraryRecord]


class Notice(NamedTuple):
    described: Described
    waiting: bool


def with_records(db: Db, found: list[pages.Decision]) -> list[Described]:
    records = pages.library_records(db, [key for decision in found for key in decision.keys])
    return [
        Described(decision, [records[key] for key in dict.fromkeys(decision.keys) if key in records])
        for decision in found
    ]


def latest_notice(page: Page, db: Db) -> Notice | None:
    """The decision that led to this page, which the page offers to undo."""
    number = page.request.query_params.get("decision", "")
    if not page.may_decide or not number.isdecimal() or len(number) > 18:
        return None
    decision = pages.decision(db, int(number))
    return decision and Notice(with_records(db, [decision])[0], "waiting" in page.request.query_params)


@router.get("/decisions")
def decisions_page(
    page: StaffPage, until: Annotated[int, Query(ge=0, le=LARGEST_NUMBER)] = LARGEST_NUMBER
) -> Response:
    with page.store.snapshot() as db:
        found = pages.decisions_until(db, until, _LISTED + 1)
        return page.render(
            "decisions.html",
            decisions=with_records(db, found[:_LISTED]),
            following=page.url("/decisions", until=found[-1].number) if found[_LISTED:] else None,
            notice=latest_notice(page, db),
        )


@router.post("/decisions/judge")
def judge(page: StaffForm) -> Response:
    a, b = page.posted_number("a"), page.posted_number("b")
    if (verdict := _VERDICTS.get(page.form.get("verdict", ""))) is None:
        raise HTTPException(400, "The form is incomplete. Reload the page and try again.")
    return _decide(page, [a, b], partial(decisions.judge, page.store, verdict, a, b, reason=_reason(page)))


@router.post("/decisions/split")
def split(page: StaffForm) -> Response:
    key = page.posted_number("key")
    return _decide(page, [key], partial(decisions.split_off, page.store, key, reason=_reason(page)))


@router.post("/decisions/heading")
def choose_heading(page: StaffForm) -> Response:
    key = page.posted_number("key")
    return _decide(page, [key], partial(decisions.choose_heading, page.store, key))


@router.post("/decisions/undo")
def undo(page: StaffForm) -> Response:
    number = page.posted_number("decision")
    with page.store.snapshot() as db:
        decision = pages.decision(db, number)
    return _decide(page, decision.keys if decision else [], partial(decisions.undo, page.store, number))


def _reason(page: Page) -> str:
    return page.form.get("reason", "").strip()[:_LONGEST_REASON]


def _decide(page: Page, keys: list[int], act: Callable[..., decisions.Decision]) -> Response:
    with page.store.snapshot() as db:
        if not keys or set(keys) - set(pages.library_records(db, keys)):
            raise HTTPException(404, "There is no such record or decision.")
    try:
        made = act(by=page.user)
    except ImenaError as error:
        with page.store.snapshot() as db:
            earlier = with_records(db, pages.decisions_about(db, keys))
        conflict = isinstance(error, decisions.ConflictError)
        return page.render("refused.html", 409, cause=str(error), conflict=conflict, decisions=earlier)
    return page.go_back(decision=made.number, waiting=None if made.applied else 1)
