"""report.html: one self-contained page on a consolidation."""

from collections import Counter
from itertools import combinations
from pathlib import Path
from typing import Any

import jinja2

from imena.store import figures
from imena.store.connection import Db
from imena.store.quality import fault_counts

_WEIGHT_STEP = 2
_HIGHEST_BAND = 30
_MOST_IN_OVERLAP = 12  # a wider table cannot be read


def write_report(db: Db, path: Path, status: dict[str, Any]) -> None:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("imena.publish"), autoescape=True, trim_blocks=True
    )
    templates.filters["n"] = "{:,}".format
    sizes: Counter[int] = Counter()
    shared: Counter[tuple[str, str]] = Counter()
    held: Counter[str] = Counter()
    alone: Counter[str] = Counter()
    for sources, persons in figures.holdings(db):
        libraries = sorted(set(sources))
        sizes[min(len(sources), 10)] += persons
        held.update(dict.fromkeys(libraries, persons))
        shared.update(dict.fromkeys(combinations(libraries, 2), persons))
        alone[libraries[0]] += persons * (len(libraries) == 1)
    page = templates.get_template("report.html").render(
        status=status,
        sizes=sorted(sizes.items()),
        held=held,
        alone=alone,
        shared=shared,
        largest=sorted(sorted(held, key=lambda name: (-held[name], name))[:_MOST_IN_OVERLAP]),
        weights=_weight_bands(db),
        step=_WEIGHT_STEP,
        faults=fault_counts(db),
    )
    path.write_text(page, encoding="utf-8")


def _weight_bands(db: Db) -> list[tuple[int, int, int]]:
    joined: Counter[int] = Counter()
    apart: Counter[int] = Counter()
    for band, together, not_together in figures.weights(db, _WEIGHT_STEP):
        joined[min(band, _HIGHEST_BAND)] += together
        apart[min(band, _HIGHEST_BAND)] += not_together
    bands = range(min(joined), max(joined) + 1, _WEIGHT_STEP) if joined else ()
    return [(band, joined[band], apart[band]) for band in bands]
