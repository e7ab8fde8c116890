"""Fit a model's weights to labelled pairs.

This is logistic regression on the levels that each pair reached, held near the weights that it starts from.
Unlike counting m and u, it learns that agreeing names are not independent, as namesakes show, and a level
that the examples barely reach keeps its weight.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from imena.link.evidence import read_evidence
from imena.link.levels import COMPARISONS
from imena.link.model import Model
from imena.link.scoring import probability

TRAINING_THRESHOLD = 0.0005  # pairs less likely than this teach nothing
_SWEEPS = 40
_PRIOR, _SELECTION = ("", "prior"), ("", "selection")

Parameter = tuple[str, str]  # a comparison and one of its levels


class Example(NamedTuple):
    weight: float  # under the model that training starts from
    evidence: str
    same: bool
    importance: float = 1
    selected: bool = False  # from a selection with its own share of true pairs, which must not move the prior


def fit(start: Model, examples: Iterable[Example], trained_on: str, firmness: float) -> Model:
    """`firmness` is how hard the starting weights resist: at 1, about as hard as eight doubtful pairs."""
    patterns: dict[tuple[str, bool, float], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for example in examples:
        patterns[example.evidence, example.selected, round(example.weight * 4) / 4][example.same] += (
            example.importance
        )
    keys = sorted(patterns)
    scores = [weight for _, _, weight in keys]
    counts = [patterns[key] for key in keys]
    rows = _rows_by_parameter([evidence for evidence, _, _ in keys])
    rows[_SELECTION] = [row for row, (_, selected, _) in enumerate(keys) if selected]
    highest = _highest_shifts(start)
    shifts = dict.fromkeys(highest, 0.0)
    for _ in range(_SWEEPS):
        for parameter, shift in shifts.items():
            pull = firmness / 100 if parameter == _SELECTION else firmness
            slope, curve = -pull * shift, pull
            for row in rows[parameter]:
                chance, (different, same) = probability(scores[row]), counts[row]
                slope += math.log(2) * (same - (same + different) * chance)
                curve += math.log(2) ** 2 * (same + different) * chance * (1 - chance)
            step = min(max(slope / curve, -1), 1, highest[parameter] - shift)
            shifts[parameter] += step
            for row in rows[parameter]:
                scores[row] += step
    weights = {
        comparison: {
            code: round(weight + shifts.get((comparison, code), 0), 2) for code, weight in levels.items()
        }
        for comparison, levels in start.weights.items()
    }
    return Model(trained_on, round(start.prior + shifts[_PRIOR], 2), weights)


def _rows_by_parameter(evidence: list[str]) -> dict[Parameter, list[int]]:
    rows = defaultdict(list)
    for row, letters in enumerate(evidence):
        for parameter in (_PRIOR, *read_evidence(letters)._asdict().items()):
            rows[parameter].append(row)
    return rows


def _highest_shifts(start: Model) -> dict[Parameter, float]:
    """The trained parameters. Where a frequency is added the weight is log2(m), which cannot pass 0."""
    highest = {_SELECTION: math.inf, _PRIOR: math.inf}
    for comparison in COMPARISONS:
        for level in comparison.levels:
            if level.trained:
                weight = start.weights[comparison.code][level.code]
                highest[comparison.code, level.code] = -weight if level.frequency else math.inf
    return highest
