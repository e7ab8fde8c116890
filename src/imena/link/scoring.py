"""Blocking and weighing in Splink, for any kind of record and on either engine."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

SplinkAPI = Any  # Splink's DuckDBAPI or SparkAPI
SplinkTable = Any  # a SplinkDataFrame

Weights = Mapping[str, Mapping[str, float]]  # by comparison, then by level


class Level(NamedTuple):
    code: str
    label: str
    condition: str  # SQL on the columns NAME_l and NAME_r; "ELSE" for the last level
    # In bits. With a frequency it is log2(m), and the rarity of the value, -log2(frequency), is added to it.
    weight: float = 0
    frequency: str = ""  # a column whose frequency is in tf_COLUMN
    trained: bool = True


class Comparison(NamedTuple):
    code: str
    label: str
    missing: str  # SQL: when there is nothing to compare, which is no disagreement
    levels: tuple[Level, ...]  # the first that holds counts

    def level(self, gamma: int) -> Level | None:
        """Splink numbers levels from the last, and gives -1 to a missing value."""
        return self.levels[-1 - gamma] if gamma >= 0 else None


def probability(weight: float) -> float:
    return 1 / (1 + 2 ** -max(weight, -1000))


def candidate_pairs(api: SplinkAPI, blocks: str, rule: str) -> SplinkTable:
    """The distinct pairs of `form_id` that a Splink blocking rule finds in a table."""
    settings = {"comparisons": [], "blocking_rules_to_generate_predictions": [rule]}
    found = _linker(api, blocks, settings).inference.compute_blocked_pairs_for_predict()
    pairs = api.query_sql(f"SELECT DISTINCT match_key, join_key_l, join_key_r FROM {found.physical_name}")
    found.drop_table_from_database_and_remove_from_cache()
    return pairs


def weigh(
    api: SplinkAPI,
    rows: str,
    pairs: SplinkTable,
    comparisons: Sequence[Comparison],
    weights: Weights,
    prior: float,
    at_least: float | None,
) -> SplinkTable:
    """Splink's predictions: form_id_l, form_id_r, match_weight, and gamma_ and mw_ for each comparison."""
    linker = _scorer(api, rows, comparisons, weights, prior)
    linker.table_management.register_blocked_pairs_for_predict(pairs)
    return linker.inference.predict(threshold_match_weight=at_least, warning_mode="never")


def weighing_query(
    api: SplinkAPI, left: str, right: str, comparisons: Sequence[Comparison], weights: Weights, prior: float
) -> str:
    """Splink's SQL for weighing every row of one table against every row of another, to run again and again."""
    linker = _scorer(api, left, comparisons, weights, prior)
    return str(linker.inference.score_pairs(api.register(left), api.register(right)).sql_used_to_create)


def _scorer(
    api: SplinkAPI, rows: str, comparisons: Sequence[Comparison], weights: Weights, prior: float
) -> Any:
    settings = {
        "probability_two_random_records_match": probability(prior),
        "comparisons": [_comparison(comparison, weights[comparison.code]) for comparison in comparisons],
        "retain_matching_columns": True,
        "retain_intermediate_calculation_columns": True,
    }
    linker = _linker(api, rows, settings)
    for column in {level.frequency for comparison in comparisons for level in comparison.levels} - {""}:
        # The rows bring their tf_ columns. Without a table in its place, Splink would count them afresh.
        unused = api.query_sql(f"SELECT {column}, tf_{column} FROM {rows} LIMIT 0")
        linker.table_management.register_term_frequency_lookup(unused, column)
    return linker


def _linker(api: SplinkAPI, table: str, settings: dict[str, Any]) -> Any:
    from splink import Linker

    settings = {"link_type": "dedupe_only", "unique_id_column_name": "form_id", **settings}
    return Linker(api.register(table), settings, log_level=None, validate_settings=False)


def _comparison(comparison: Comparison, weights: Mapping[str, float]) -> dict[str, Any]:
    levels: list[dict[str, Any]] = [{"sql_condition": comparison.missing, "is_null_level": True}]
    for level in comparison.levels:
        odds = math.pow(2, weights[level.code])
        entry: dict[str, Any] = {
            "sql_condition": level.condition,
            "label_for_charts": level.label,
            "m_probability": min(1, odds),
            "u_probability": min(1, 1 / odds),
        }
        if level.frequency:
            entry |= {"tf_adjustment_column": level.frequency, "disable_tf_exact_match_detection": True}
        levels.append(entry)
    return {"output_column_name": comparison.code, "comparison_levels": levels}
