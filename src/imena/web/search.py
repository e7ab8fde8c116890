"""The search page and the alphabetical list."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from imena.pipeline import search
from imena.pipeline.query import Clause
from imena.store import authorities
from imena.store.feed import Authority
from imena.web import xml
from imena.web.page import OpenPage
from imena.web.profile import Profile, read_profile

router = APIRouter()

_RESULTS = 20
_HEADINGS = 40
_LONGEST_TEXT = 300


@router.api_route("/", methods=["GET", "HEAD"])
def search_page(
    page: OpenPage,
    q: str = "",
    offset: Annotated[int, Query(ge=0, lt=search.MOST_MATCHES)] = 0,
    similar: bool = False,
) -> Response:
    text = xml.legal(q).strip()[:_LONGEST_TEXT]
    with page.store.snapshot() as db:
        if not text:
            edition = authorities.latest(db)
            return page.render(
                "search.html", text="", found=None, size=edition and edition.figures["persons"]
            )
        found = search.find(db, Clause(text), offset=offset, limit=_RESULTS, similar=similar)
    return page.render(
        "search.html",
        text=text,
        found=found,
        similar=similar,
        persons=_listed(found.persons),
        previous=page.here(offset=max(offset - _RESULTS, 0) or None) if offset else None,
        following=page.here(offset=offset + _RESULTS) if offset + _RESULTS < found.total else None,
    )


@router.get("/browse")
def browse_page(page: OpenPage, start: str = "", at: str = "") -> Response:
    start = xml.legal(start)[:_LONGEST_TEXT]
    with page.store.snapshot() as db:
        shelf = search.browse(db, start, _HEADINGS, person_id=xml.legal(at))
    return page.render(
        "browse.html",
        start=start,
        persons=_listed(shelf.persons),
        previous=shelf.previous and page.url("/browse", at=shelf.previous),
        following=shelf.following and page.url("/browse", at=shelf.following),
    )


def _listed(persons: list[Authority]) -> list[tuple[Authority, Profile]]:
    return [(person, read_profile(person)) for person in persons]
