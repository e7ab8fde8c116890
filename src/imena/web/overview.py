"""The operators' overview, and the libraries' quality reports."""

from pathlib import Path
from typing import Any

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse

from imena.home import Home
from imena.pipeline.status import read_status
from imena.store import pages, state
from imena.store.connection import Db
from imena.web.page import StaffPage

router = APIRouter()

_RUNS = 30
# A report is one file with its own styles. It needs no script, and gets none.
_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"


def read_figures(db: Db, home: Home) -> dict[str, Any]:
    # A fresh Home, since libraries may have been added while the server ran.
    return read_status(db, Home(home.path)) | {"review_backlog": pages.backlog(db)}


@router.get("/overview")
def overview(page: StaffPage) -> Response:
    with page.store.snapshot() as db:
        figures, runs = read_figures(db, page.store.home), pages.recent_runs(db, _RUNS)
        return page.render("overview.html", figures=figures, runs=runs, reports=_reports(db, page.store.home))


@router.get("/reports/{name:path}")
def report(page: StaffPage, name: str) -> Response:
    with page.store.snapshot() as db:
        path = _reports(db, page.store.home).get(name)
    if path is None:
        raise HTTPException(404, "There is no such report. A run writes the reports.")
    return FileResponse(
        path, headers={"Content-Security-Policy": _REPORT_POLICY, "Cache-Control": "no-store"}
    )


def _reports(db: Db, home: Home) -> dict[str, Path]:
    """Only these files can be fetched: the reports of the latest export, wherever it went."""
    folder = Path(state.get(db, "last_export") or home.output)
    if not (folder / "report.html").exists():
        folder = home.output
    patterns = ("report.html", "quality/*.html", "quality/*.xlsx")
    return {path.relative_to(folder).as_posix(): path for each in patterns for path in folder.glob(each)}
