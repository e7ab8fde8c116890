"""Write the output files. A reader finds the last complete set, never a part of the next."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import msgspec

from imena import __version__
from imena.errors import ImenaError
from imena.files import replacing
from imena.home import Home
from imena.marc.received import digest
from imena.names.languages import language_code
from imena.pipeline import catalogue
from imena.pipeline.status import read_status
from imena.pipeline.workers import in_parallel, worker_count
from imena.progress import progress
from imena.publish.authority_file import write_authority_file
from imena.publish.listings import write_redirects, write_rejected, write_review
from imena.publish.quality import write_quality_reports
from imena.publish.report import write_report
from imena.settings import Settings
from imena.store import figures, state
from imena.store.connection import Db, Store

FILES = (
    "authorities.xml",
    "authorities.mrc",
    "concordance.csv",
    "review.csv",
    "rejected.csv",
    "redirects.csv",
    "report.html",
)
_PARALLEL_FROM = 2000  # persons

Part = Callable[[Db], None]


def known_language(text: str) -> str:
    """The MARC code for what the user typed."""
    code = language_code(text)[0] if text else ""
    if text and not code:
        raise ImenaError(f"{text} is not a language code. Use three letters, such as ukr, eng or rus.")
    return code


def export(store: Store, folder: Path, *, language: str = "") -> None:
    """Does nothing when the folder already holds exactly these files."""
    home = store.home
    with store.lock("export"):
        with store.snapshot() as db:
            status = read_status(db, home)
            if status["edition"] is None:
                raise ImenaError("There is nothing to export yet: run `imena link` or `imena run` first.")
            contents = _fingerprint(db, home, status, language)
            if state.get(db, _memo(folder)) == [contents, _on_disk(folder)]:
                return
            try:
                _write(store, db, folder, status, language)
            except OSError as error:
                raise ImenaError(
                    f"Could not write into {folder}: {error.strerror}. Its files are whole."
                ) from error
        with store.transaction() as db:
            state.put(db, _memo(folder), [contents, _on_disk(folder)])
            state.put(db, "last_export", str(folder.resolve()))


def export_relinked(store: Store, folder: Path, sources: Sequence[str], *, headings: bool) -> None:
    with store.lock("export"), store.snapshot() as db:
        catalogue.write_relinked(db, folder, store.home.settings, sources, headings)


def _write(store: Store, db: Db, folder: Path, status: dict[str, Any], language: str) -> None:
    settings = store.home.settings
    with progress("Exported", "persons") as done, ExitStack() as stack:
        xml, mrc, concordance, review, rejected, redirects, report = (
            stack.enter_context(replacing(folder / name)) for name in FILES
        )
        parts: list[Part] = [
            lambda db: write_authority_file(db, xml, mrc, concordance, language),
            *_quality_parts(folder / "quality", settings, status),
            lambda db: catalogue.write_union_catalogue(db, folder, settings),
            lambda db: write_report(db, report, status),
            lambda db: write_review(db, review),
            lambda db: write_rejected(db, rejected),
            lambda db: write_redirects(db, redirects),
        ]
        if status["persons"] < _PARALLEL_FROM:
            for part in parts:
                part(db)
        else:
            _in_workers(store, db, parts)
        done.count = status["persons"]


def _quality_parts(folder: Path, settings: Settings, status: dict[str, Any]) -> list[Part]:
    """Each part scans the records once, so libraries share a few parts of like size."""
    by_size = sorted(status["sources"], key=lambda name: -status["sources"][name]["persons"])
    shares: list[list[str]] = [[] for _ in range(min(len(by_size), worker_count()))]
    for name in by_size:
        min(shares, key=lambda share: sum(status["sources"][each]["persons"] for each in share)).append(name)
    return [
        partial(write_quality_reports, folder=folder, settings=settings, sources=share) for share in shares
    ]


def _in_workers(store: Store, db: Db, parts: list[Part]) -> None:
    reading = store.same_snapshot(db)

    def write(number: int) -> None:
        with reading() as own:
            parts[number](own)

    list(in_parallel(write, range(len(parts))))


def _memo(folder: Path) -> str:
    return f"exported {digest(bytes(folder.resolve())).hex()}"


def _fingerprint(db: Db, home: Home, status: dict[str, Any], language: str) -> str:
    revisions = {name: source.revision for name, source in figures.source_states(db).items()}
    stale = [name for name, source in status["sources"].items() if source["stale"]]
    facts = [status[name] for name in ("edition", "published_at", "unpublished", "catalogue")]
    # Not the budgets, which change with the day and would have a quiet night write everything again.
    facts += [[each["found"], each["not_found"], each["waiting"]] for each in status["enrichment"].values()]
    return digest(msgspec.json.encode([__version__, home.settings, language, revisions, stale, facts])).hex()


def _on_disk(folder: Path) -> list[list[Any]]:
    """Enough to notice a file that was removed or edited."""
    paths = [*(folder / name for name in (*FILES, *catalogue.FILES)), *sorted(folder.glob("quality/*"))]
    return [[path.name, path.stat().st_size, path.stat().st_mtime_ns] for path in paths if path.exists()]
