"""Review the identifiers that outside services offered for a name."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response

from imena.errors import ImenaError
from imena.pipeline import enrich
from imena.web.page import LARGEST_NUMBER, StaffForm, StaffPage

router = APIRouter()

_LISTED = 30


@router.get("/identifiers")
def identifiers_page(
    page: StaffPage, offset: Annotated[int, Query(ge=0, le=LARGEST_NUMBER)] = 0, saved: bool = False
) -> Response:
    with page.store.snapshot() as db:
        candidates = enrich.candidates(db, _LISTED + 1, offset)
    return page.render(
        "identifiers.html",
        candidates=candidates[:_LISTED],
        saved=saved,
        previous=page.url("/identifiers", offset=max(offset - _LISTED, 0)) if offset else None,
        following=page.url("/identifiers", offset=offset + _LISTED) if candidates[_LISTED:] else None,
    )


@router.post("/identifiers")
def decide(page: StaffForm) -> Response:
    source, record_id, scheme, value, answer = (
        page.form.get(name, "") for name in ("source", "record_id", "scheme", "value", "answer")
    )
    if answer not in ("accept", "refuse"):
        raise HTTPException(400, "The form is incomplete. Reload the page and try again.")
    try:
        # Under the lock, a second reviewer finds the candidate gone and does not overrule the first.
        with page.store.lock("identifier review"):
            with page.store.snapshot() as db:
                waiting = {(c.source, c.record_id, c.scheme, c.value) for c in enrich.candidates(db, None)}
            if (source, record_id, scheme, value) not in waiting:
                raise ImenaError("Someone has decided on this identifier already.")
            enrich.decide(
                page.store, source, record_id, scheme, value, accepted=answer == "accept", by=page.user
            )
    except ImenaError as error:
        return page.render("refused.html", 409, cause=str(error), conflict=False, decisions=[])
    return page.go_back(saved=1)
