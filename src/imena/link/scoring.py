"""Blocking and weighing in Splink, for any kind of record and on either engine."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

SplinkAPI = Any  # Splink's DuckDBAPI or SparkAPI
SplinkTable = Any  # a SplinkDataFrame

Weights = Mapping[str, Mapping[str, float]]  # by comparison, then by level


PREDICTIONS = "__splink__df_predict"
_SETTINGS: dict[str, Any] = {"link_type": "dedupe_only", "unique_id_column_name": "form_id"}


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

    def gamma(self, code: str) -> int:
        return [level.code for level in reversed(self.levels)].index(code)

    def level(self, gamma: int) -> Level | None:
        """Splink numbers levels from the last, and gives -1 to a missing value."""
        return self.levels[-1 - gamma] if gamma >= 0 else None


def probability(weight: float) -> float:
    return 1 / (1 + 2 ** -max(weight, -1000))


def candidate_pairs(api: SplinkAPI, blocks: str, rule: str) -> SplinkTable:
    """The distinct pairs of `form_id` that a Splink blocking rule finds in a table."""
    from splink import Linker

    settings = {**_SETTINGS, "comparisons": [], "blocking_rules_to_generate_predictions": [rule]}
    linker = Linker(api.register(blocks), settings, log_level=None, validate_settings=False)
    found = linker.inference.compute_blocked_pairs_for_predict()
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
    at_least: float,
    or_else: str = "false",
) -> SplinkTable:
    """form_id_l, form_id_r, match_weight and each comparison's gamma_, for the pairs that weigh enough."""
    dialect = api.sql_dialect.sql_dialect_str
    steps = weighing_steps(dialect, rows, pairs.physical_name, comparisons, weights, prior)
    gammas = ", ".join(f"gamma_{comparison.code}" for comparison in comparisons)
    return api.query_sql(
        f"SELECT * FROM ({steps} SELECT form_id_l, form_id_r, match_weight, {gammas} FROM {PREDICTIONS}) "
        f"AS weighed WHERE match_weight >= {at_least} OR {or_else}"
    )


def weighing_steps(
    dialect: str, rows: str, pairs: str, comparisons: Sequence[Comparison], weights: Weights, prior: float
) -> str:
    """Splink's SQL, as a WITH clause that ends in PREDICTIONS. The rows bring their own tf_ columns.

    `Linker.predict` runs the same SQL, but copies the rows twice and keeps every column of every pair.
    """
    from splink import SettingsCreator
    from splink.internals.comparison_vector_values import compute_comparison_vector_values_from_id_pairs_sqls
    from splink.internals.predict import predict_from_comparison_vectors_sqls_using_settings

    settings = SettingsCreator(
        **_SETTINGS,
        probability_two_random_records_match=probability(prior),
        comparisons=[_comparison(comparison, weights[comparison.code]) for comparison in comparisons],
        retain_intermediate_calculation_columns=True,
    ).get_settings(dialect)
    steps = compute_comparison_vector_values_from_id_pairs_sqls(
        settings._columns_to_select_for_blocking,
        settings._columns_to_select_for_comparison_vector_values,
        input_tablename_l=rows,
        input_tablename_r=rows,
        source_dataset_input_column=None,
        unique_id_input_column=settings.column_info_settings.unique_id_input_column,
    ) + predict_from_comparison_vectors_sqls_using_settings(settings)
    named = ", ".join(f"{step['output_table_name']} AS ({step['sql']})" for step in steps)
    return f"WITH __splink__blocked_id_pairs AS (SELECT * FROM {pairs}), {named}"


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
