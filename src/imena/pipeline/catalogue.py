"""The steps of the pipeline that use bibliographic records."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from imena.catalogue.evidence import Evidence
from imena.settings import Settings

if TYPE_CHECKING:
    from imena.store.connection import Db, Store


def read_works(db: Db, settings: Settings) -> None:
    return None


def gather(db: Db, keys: Sequence[int]) -> dict[int, Evidence]:
    return {}


def unite_editions(store: Store) -> None:
    return None


def write_union_catalogue(db: Db, folder: Path, settings: Settings) -> None:
    return None


def write_relinked(db: Db, folder: Path, settings: Settings, sources: Sequence[str], headings: bool) -> None:
    return None


def works_of(db: Db, keys: Sequence[int]) -> list[Any]:
    return []


def counts(db: Db) -> dict[str, int]:
    return {}
