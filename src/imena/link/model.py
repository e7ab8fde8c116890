"""A trained model: a weight for each level of each comparison, as JSON."""

import hashlib
from functools import cache
from pathlib import Path

import duckdb
import msgspec

from imena.errors import ImenaError
from imena.link.blocking import RULES
from imena.link.levels import COMPARISONS

SHIPPED = Path(__file__).with_name("data") / "model.json"


class Model(msgspec.Struct, frozen=True):
    trained_on: str
    # log2 of the odds that a record has a given counterpart, before they are divided by the size of the file.
    prior: float
    weights: dict[str, dict[str, float]]

    @property
    def digest(self) -> str:
        """Changes whenever stored links must be scored again."""
        # Blocks are DuckDB's hashes, which a new release may change.
        rules = [self.prior, self.weights, COMPARISONS, RULES, duckdb.__version__]
        return hashlib.sha256(msgspec.json.encode(rules)).hexdigest()[:16]

    def as_json(self) -> str:
        return msgspec.json.format(msgspec.json.encode(self)).decode() + "\n"


def untrained_model() -> Model:
    weights = {each.code: {level.code: level.weight for level in each.levels} for each in COMPARISONS}
    return Model("nothing", 1.0, weights)


@cache
def shipped_model() -> Model:
    return _decode(SHIPPED.read_text(encoding="utf-8"), untrained_model())


def load_model(text: str | None) -> Model:
    """A stored model, or the shipped one for None. Levels newer than the model take their shipped weights."""
    return shipped_model() if text is None else _decode(text, shipped_model())


def _decode(text: str, fallback: Model) -> Model:
    try:
        model = msgspec.json.decode(text, type=Model)
    except msgspec.DecodeError as error:
        raise ImenaError(f"The matching model cannot be read: {error}") from error
    weights = {
        comparison: {
            code: model.weights.get(comparison, {}).get(code, weight) for code, weight in levels.items()
        }
        for comparison, levels in fallback.weights.items()
    }
    return Model(model.trained_on, model.prior, weights)
