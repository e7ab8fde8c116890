"""The baseline: Splink by itself trains, predicts and clusters names that are already read and romanised.

Usage: splink_alone.py NAMES.parquet
"""

import sys

import duckdb
import splink.comparison_library as cl
from splink import DuckDBAPI, Linker, SettingsCreator, block_on


def main(names: str) -> None:
    connection = duckdb.connect()
    connection.read_parquet(names).create("names")
    api = DuckDBAPI(connection)
    settings = SettingsCreator(
        link_type="dedupe_only",
        blocking_rules_to_generate_predictions=[
            block_on("soundex"),
            block_on("forms", arrays_to_explode=["forms"]),
        ],
        comparisons=[
            cl.JaroWinklerAtThresholds("surname", [0.92, 0.85]).configure(term_frequency_adjustments=True),
            cl.JaroWinklerAtThresholds("forename", [0.92, 0.8]).configure(term_frequency_adjustments=True),
            cl.LevenshteinAtThresholds("patronymic", [1, 3]),
            cl.ArrayIntersectAtSizes("forms", [1]),
            cl.ExactMatch("born"),
            cl.ExactMatch("died"),
        ],
    )
    linker = Linker(api.register("names"), settings, log_level=None)
    linker.training.estimate_probability_two_random_records_match(
        [block_on("surname", "forename", "born")], 0.3
    )
    linker.training.estimate_u_using_random_sampling(max_pairs=1e6, seed=1)
    linker.training.estimate_parameters_using_expectation_maximisation(block_on("surname"))
    linker.training.estimate_parameters_using_expectation_maximisation(block_on("forename", "born"))
    predictions = linker.inference.predict(threshold_match_probability=0.5)
    clusters = linker.clustering.cluster_pairwise_predictions_at_threshold(predictions, 0.9)
    print(len({row["cluster_id"] for row in clusters.as_record_list()}))


if __name__ == "__main__":
    main(sys.argv[1])
