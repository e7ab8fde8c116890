"""A person's permanent address: a page, MARCXML or JSON-LD."""

from typing import NamedTuple

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import JSONResponse, RedirectResponse

from imena.link.evidence import read_evidence
from imena.link.levels import COMPARISONS
from imena.pipeline.catalogue import works_of
from imena.store import authorities, feed, pages
from imena.store.connection import Db
from imena.store.feed import Authority
from imena.web import xml
from imena.web.decisions import latest_notice, with_records
from imena.web.language import preferences
from imena.web.linked_data import json_ld
from imena.web.page import OpenPage, Page
from imena.web.profile import read_profile, read_unimarc, shown_fields

router = APIRouter()

_MARCXML, _JSON_LD = "application/marcxml+xml", "application/ld+json"
_SUFFIXES = {
    "text/html": "",
    "*/*": "",
    _MARCXML: ".xml",
    "application/xml": ".xml",
    "text/xml": ".xml",
    _JSON_LD: ".jsonld",
    "application/json": ".jsonld",
}


class Join(NamedTuple):
    """One of the reasons that hold a person's records together."""

    a: int
    b: int
    weight: float | None  # None when a librarian joined them
    evidence: str = ""

    @property
    def findings(self) -> list[tuple[str, str]]:
        """What each comparison found, in words."""
        codes = read_evidence(self.evidence)
        return [
            (comparison.label, level.label)
            for comparison, code in zip(COMPARISONS, codes, strict=True)
            for level in comparison.levels
            if level.code == code
        ]


@router.api_route("/person/{name}", methods=["GET", "HEAD"])
def person(page: OpenPage, name: str) -> Response:
    person_id = name.removesuffix(".xml").removesuffix(".jsonld")
    suffix = name.removeprefix(person_id)
    with page.store.snapshot() as db:
        authority = feed.resolve(db, person_id)
        if authority is None:
            raise HTTPException(404, "No person has this id.")
        if authority.person_id != person_id:
            # An undo may bring the id back, so browsers must not remember the redirect.
            address = page.url(f"/person/{authority.person_id}{suffix}", **page.request.query_params)
            return RedirectResponse(address, 301, {"Cache-Control": "no-store"})
        if authority.deleted:
            raise HTTPException(410, "This person was withdrawn: no library has a record of them any more.")
        wanted = preferences(page.request.headers.get("accept", ""))
        if suffix := suffix or next((_SUFFIXES[each] for each in wanted if each in _SUFFIXES), ""):
            return _data(page, authority, suffix)
        return _page(page, db, authority)


def _data(page: Page, authority: Authority, suffix: str) -> Response:
    if suffix == ".xml":
        response = xml.reply(xml.marc(authority), media_type=_MARCXML)
    else:
        address = page.person_address(authority.person_id)
        response = JSONResponse(
            json_ld(read_profile(authority), authority.person_id, address), media_type=_JSON_LD
        )
    response.headers.update({"Vary": "Accept", "Access-Control-Allow-Origin": "*"})
    return response


def _page(page: Page, db: Db, authority: Authority) -> Response:
    profile, keys = read_profile(authority), authority.keys
    records = pages.library_records(db, keys)
    decisions = pages.decisions_about(db, keys)
    doubts = pages.doubts_about(db, keys) if page.may_decide else []
    others = pages.library_records(db, [key for doubt in doubts for key in doubt if key not in keys])
    edition = authorities.latest(db)
    assert edition
    return page.render(
        "person.html",
        authority=authority,
        profile=profile,
        fields=shown_fields(profile.record, to_staff=page.may_decide),
        records=records,
        record_fields={
            key: shown_fields(read_unimarc(record), to_staff=page.may_decide)
            for key, record in records.items()
            if record.unimarc
        },
        joins=_joins(keys, decisions, pages.links_among(db, keys)),
        events=pages.events(db, authority.person_id, edition.published_at),
        decisions=with_records(db, decisions),
        doubts=[(doubt, others[key]) for doubt in doubts for key in doubt if key in others],
        works=works_of(db, keys),
        notice=latest_notice(page, db),
    )


def _joins(
    keys: list[int], decisions: list[pages.Decision], links: list[tuple[int, int, float, str]]
) -> list[Join]:
    """The fewest and strongest reasons that connect the records, judgements first."""
    judged = [
        Join(each.keys[0], each.keys[-1], None)
        for each in decisions
        if each.verdict == "same" and not each.undone_by and set(each.keys) <= set(keys)
    ]
    groups, joins = {key: {key} for key in keys}, []
    for join in [*judged, *map(Join._make, links)]:
        if join.b not in groups[join.a]:
            joins.append(join)
            united = groups[join.a] | groups[join.b]
            groups.update(dict.fromkeys(united, united))
    return joins
