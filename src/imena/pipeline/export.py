"""Write the output files. A reader finds the last complete set, never a part of the next."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import msgspec

from imena import __version__
from imena.errors import ImenaError
from imena.files import replacing
from imena.home import Home
from imena.names.languages import language_code
from imena.pipeline import catalogue
from imena.pipeline.status import read_status
from imena.progress import progress
from imena.publish.authority_file import write_authority_file
from imena.publish.listings import write_redirects, write_rejected, write_review
from imena.publish.quality import write_quality_reports
from imena.publish.report import write_report
from imena.store import figures, state
from imena.store.connection import Db, Store
from imena.store.records import digest

FILES = (
    "authorities.xml",
    "authorities.mrc",
    "concordance.csv",
    "review.csv",
    "rejected.csv",
    "redirects.csv",
    "report.html",
)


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
                _write(db, home, folder, status, language)
            except OSError as error:
                raise ImenaError(
                    f"Could not write into {folder}: {error.strerror}. Its files are whole."
                ) from error
        with store.transaction() as db:
            state.put(db, _memo(folder), [contents, _on_disk(folder)])


def export_relinked(store: Store, folder: Path, sources: Sequence[str], *, headings: bool) -> None:
    with store.lock("export"), store.snapshot() as db:
        catalogue.write_relinked(db, folder, store.home.settings, sources, headings)


def _write(db: Db, home: Home, folder: Path, status: dict[str, Any], language: str) -> None:
    with progress("Exported", "persons") as done, ExitStack() as stack:
        xml, mrc, concordance, review, rejected, redirects, report = (
            stack.enter_context(replacing(folder / name)) for name in FILES
        )
        write_authority_file(db, xml, mrc, concordance, language)
        write_review(db, review)
        write_rejected(db, rejected)
        write_redirects(db, redirects)
        write_report(db, report, status)
        write_quality_reports(db, folder / "quality", home.settings)
        catalogue.write_union_catalogue(db, folder, home.settings)
        done.count = status["persons"]


def _memo(folder: Path) -> str:
    return f"exported {digest(bytes(folder.resolve())).hex()}"


def _fingerprint(db: Db, home: Home, status: dict[str, Any], language: str) -> str:
    revisions = {name: source.revision for name, source in figures.source_states(db).items()}
    stale = [name for name, source in status["sources"].items() if source["stale"]]
    facts = [status[name] for name in ("edition", "published_at", "unpublished", "enrichment", "catalogue")]
    return digest(msgspec.json.encode([__version__, home.settings, language, revisions, stale, facts])).hex()


def _on_disk(folder: Path) -> list[list[Any]]:
    """Enough to notice a file that was removed or edited."""
    paths = [*(folder / name for name in FILES), *sorted(folder.glob("quality/*"))]
    return [[path.name, path.stat().st_size, path.stat().st_mtime_ns] for path in paths if path.exists()]
