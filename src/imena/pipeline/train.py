"""Train a model on the consortium's own records and judgements, try it, and adopt it."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import msgspec

from imena.errors import ImenaError
from imena.home import Home
from imena.link import engine, frequencies, tables
from imena.link.evidence import read_evidence, without
from imena.link.levels import COMPARISONS
from imena.link.model import Model, load_model, shipped_model
from imena.link.training import TRAINING_THRESHOLD, Example, fit
from imena.pipeline.cluster import cluster_records
from imena.pipeline.explain import require_current_forms
from imena.pipeline.link import link_records
from imena.pipeline.stages import RUN_LOCK
from imena.store import doubts, judgements, models, persons, prepared
from imena.store.connection import Db, Store
from imena.store.links import Link

SHIPPED_VERSION = 0

_FIRMNESS = 10
_JUDGED, _IDENTIFIED, _SETTLED = "judged by librarians", "told by identifiers", "settled by clustering"
# Clustering knows more than one pair does, but it also repeats the model's own mistakes.
_IMPORTANCE = {_JUDGED: 3.0, _IDENTIFIED: 1.0, _SETTLED: 0.05}
_LEAST_NAME_WEIGHT = -4  # below it, pairs with different identifiers were not kept, which would skew the rest
_EXAMPLES_SHOWN = 10


class Version(NamedTuple):
    number: int
    trained_on: str
    date: str
    adopted: bool


class Preview(NamedTuple):
    """What adopting a version would change. Each pair is (now, then)."""

    version: int
    trained_on: str
    weights: list[tuple[str, float, float]]  # the largest changes first
    persons: tuple[int, int]
    doubtful: tuple[int, int]
    merges: int
    splits: int
    merged: list[list[str]]  # some of the merges, with one record of each person
    split: list[list[str]]


def train(store: Store) -> int:
    """Store a new version, without adopting it, and return its number."""
    with store.lock(RUN_LOCK), store.transaction() as db:
        require_current_forms(db)
        start = load_model(models.adopted_model(db))
        used: Counter[str] = Counter()
        examples = _examples(db, start, _scored_pairs(db, store.home, start), used)
        model = fit(start, examples, "", _FIRMNESS)
        if not used:
            raise ImenaError(
                "There is nothing to train on: no linked records resemble each other. Run `imena link` first."
            )
        trained_on = "pairs of records: " + ", ".join(f"{used[kind]:,} {kind}" for kind in _IMPORTANCE)
        return models.add(db, msgspec.structs.replace(model, trained_on=trained_on).as_json())


def preview(store: Store, version: int) -> Preview:
    with store.lock(RUN_LOCK), store.transaction() as db, models.trial(db):
        require_current_forms(db)
        current, candidate = load_model(models.adopted_model(db)), _model(db, version)
        before, doubts_before = _outcome(db, store.home)
        models.adopt(db, version)
        after, doubts_after = _outcome(db, store.home)
        merged, split = _joined(before, after), _joined(after, before)
        return Preview(
            version,
            candidate.trained_on,
            _changed_weights(current, candidate),
            (len(set(before.values())), len(set(after.values()))),
            (doubts_before, doubts_after),
            len(merged),
            len(split),
            _labels(db, merged),
            _labels(db, split),
        )


def adopt(store: Store, version: int) -> None:
    """The next run scores every record with this version."""
    with store.transaction() as db:
        _model(db, version)
        models.adopt(db, version)


def versions(store: Store) -> list[Version]:
    with store.snapshot() as db:
        stored = models.versions(db)
    shipped = Version(
        SHIPPED_VERSION, shipped_model().trained_on, "shipped", not any(v.adopted for v in stored)
    )
    return [shipped] + [
        Version(each.version, load_model(each.model).trained_on, f"{each.trained_at:%Y-%m-%d}", each.adopted)
        for each in stored
    ]


def _model(db: Db, version: int) -> Model:
    texts = {SHIPPED_VERSION: None} | {each.version: each.model for each in models.versions(db)}
    if version not in texts:
        raise ImenaError(f"There is no model version {version}; see `imena train list`.")
    return load_model(texts[version])


def _scored_pairs(db: Db, home: Home, model: Model) -> Iterator[Link]:
    """The stored links are too few: training needs the unlikely pairs too."""
    import pyarrow.parquet

    settings = msgspec.structs.replace(
        home.settings.link, review_threshold=min(TRAINING_THRESHOLD, home.settings.link.review_threshold)
    )
    home.work.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="link-", dir=home.work) as name:
        work = Path(name)
        job = engine.Job(
            work / "forms.parquet",
            work / "frequencies.parquet",
            None,
            model,
            settings,
            work / "links.parquet",
            work,
        )
        prepared.dump_forms(db, work / "forms.ndjson")
        tables.write_forms(work / "forms.ndjson", job.forms)
        frequencies.count(job.forms, job.frequencies, settings)
        engine.score(job)
        for batch in pyarrow.parquet.ParquetFile(job.links).iter_batches():
            yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)


def _examples(db: Db, model: Model, pairs: Iterator[Link], used: Counter[str]) -> Iterator[Example]:
    """Label each pair by the best witness there is, and count the labels in `used`."""
    verdicts = {frozenset((each.a, each.b)): each.verdict for each in judgements.in_force(db)}
    person, in_doubt = _membership(db), models.persons_in_doubt(db)
    for a, b, weight, evidence in pairs:
        identifiers = read_evidence(evidence).identifiers
        if verdict := verdicts.get(frozenset((a, b))):
            kind, example = _JUDGED, Example(weight, evidence, verdict == "same")
        elif identifiers not in ("", "unrelated"):
            by_names = weight - model.weights["identifiers"][identifiers]
            if by_names < _LEAST_NAME_WEIGHT:
                continue
            same = identifiers.startswith("shared")
            kind, example = (
                _IDENTIFIED,
                Example(by_names, without(evidence, "identifiers"), same, selected=True),
            )
        elif a in person and b in person and frozenset((person[a], person[b])) not in in_doubt:
            kind, example = _SETTLED, Example(weight, evidence, person[a] == person[b])
        else:
            continue
        used[kind] += 1
        yield example._replace(importance=_IMPORTANCE[kind])


def _membership(db: Db) -> dict[int, str]:
    return {key: person_id for key, person_id, live, _ in persons.seats(db, prepared.keys(db)) if live}


def _outcome(db: Db, home: Home) -> tuple[dict[int, str], int]:
    link_records(db, home, None)
    cluster_records(db, home.settings)
    return _membership(db), doubts.count(db)


def _joined(before: dict[int, str], after: dict[int, str]) -> list[list[int]]:
    """For each person of `after` that holds several of `before`, one record of each of those."""
    parts: dict[str, dict[str, int]] = defaultdict(dict)
    for key in sorted(after):
        parts[after[key]].setdefault(before[key], key)
    return [list(part.values()) for part in parts.values() if len(part) > 1]


def _labels(db: Db, groups: list[list[int]]) -> list[list[str]]:
    shown = groups[:_EXAMPLES_SHOWN]
    labels = models.headings(db, [key for group in shown for key in group])
    return [[labels[key] for key in group] for group in shown]


def _changed_weights(current: Model, candidate: Model) -> list[tuple[str, float, float]]:
    changes = [("Before any evidence", current.prior, candidate.prior)] + [
        (
            f"{each.label}: {level.label}",
            current.weights[each.code][level.code],
            candidate.weights[each.code][level.code],
        )
        for each in COMPARISONS
        for level in each.levels
    ]
    return sorted((change for change in changes if change[1] != change[2]), key=lambda c: -abs(c[2] - c[1]))
