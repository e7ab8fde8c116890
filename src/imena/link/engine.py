"""Score the pairs of person records. The same SQL runs on DuckDB and on Spark."""

import math
from pathlib import Path
from typing import NamedTuple

from imena.link import blocking, scoring
from imena.link.evidence import EVIDENCE_SQL
from imena.link.features import MOST_FORMS
from imena.link.frequencies import LOOKED_UP, UNSEEN_PERSONS, with_frequencies
from imena.link.levels import COLUMNS, COMPARISONS, IDENTIFIERS
from imena.link.model import Model
from imena.link.scoring import SplinkAPI, SplinkTable
from imena.link.tables import literal, open_duckdb
from imena.settings.link import Link

# However unlike the names, a librarian should see these: it is a pseudonym, or a number pasted by mistake.
_SHARED_IDENTIFIER = f"gamma_identifiers >= {IDENTIFIERS.gamma('shared')}"


class Job(NamedTuple):
    forms: Path
    frequencies: Path
    changed: Path | None  # Parquet with a column `key`: only pairs with one of these records are scored
    model: Model
    settings: Link
    links: Path  # where the result goes
    work: Path


def score(job: Job) -> None:
    """Write the links as Parquet, on DuckDB."""
    from splink import DuckDBAPI

    with open_duckdb(job.work, job.settings.memory_mb) as connection:
        for name, path in (("forms", job.forms), ("frequencies", job.frequencies), ("changed", job.changed)):
            if path:
                connection.execute(f"CREATE VIEW {name} AS FROM read_parquet({literal(path)})")
        found = links(DuckDBAPI(connection), job.model, job.settings, only_changed=job.changed is not None)
        connection.execute(f"COPY {found.physical_name} TO {literal(job.links)} (FORMAT parquet)")


def links(api: SplinkAPI, model: Model, settings: Link, *, only_changed: bool) -> SplinkTable:
    """(a, b, weight, evidence) for the pairs of records worth a review, each by its best pair of forms.

    The engine must hold the views `forms`, `frequencies` and, if only they are to be scored, `changed`.
    """
    pairs = candidates(api, only_changed=only_changed)
    predictions = predict(api, pairs, model, settings.review_weight)
    # Rounding hides the last bits, in which the engines differ and which would decide ties.
    return api.query_sql(f"""
        SELECT a, b, weight, evidence FROM (
            SELECT *, row_number() OVER (PARTITION BY a, b ORDER BY weight DESC, evidence DESC) AS place
            FROM (
                SELECT {_key("form_id_l")} AS a, {_key("form_id_r")} AS b,
                       round(match_weight, 4) AS weight, {EVIDENCE_SQL} AS evidence
                FROM {predictions.physical_name}
            ) AS scored
        ) AS ranked WHERE place = 1
    """)


def candidates(api: SplinkAPI, *, only_changed: bool = False) -> SplinkTable:
    """The pairs of forms that share a block of bearable size."""
    oversized = "SELECT cast(value AS bigint) AS oversized FROM frequencies WHERE part = 'block'"
    blocks = f"""
        SELECT * FROM ({blocking.members_query("forms")}) AS members
        ANTI JOIN ({oversized}) AS too_large ON block = oversized
    """
    rule = blocking.pair_rule()
    if only_changed:
        touched = "SELECT explode(blocks) AS touched FROM forms SEMI JOIN changed ON forms.key = changed.key"
        blocks = f"""
            SELECT b.*, changed.key IS NOT NULL AS fresh FROM ({blocks}) AS b
            SEMI JOIN ({touched}) AS of_changed ON b.block = touched
            LEFT JOIN changed ON b.key = changed.key
        """
        rule += " AND (l.fresh OR r.fresh)"
    table = api.query_sql(blocks)
    pairs = scoring.candidate_pairs(api, table.physical_name, rule)
    table.drop_table_from_database_and_remove_from_cache()
    return pairs


def predict(api: SplinkAPI, pairs: SplinkTable, model: Model, at_least: float) -> SplinkTable:
    """Weigh pairs of forms."""
    counted = api.query_sql("SELECT value, bearers FROM frequencies WHERE part = 'total'").as_record_list()
    totals = {row["value"]: row["bearers"] for row in counted}
    paired = f"SELECT join_key_l AS id FROM {pairs.physical_name} UNION SELECT join_key_r FROM {pairs.physical_name}"
    columns = ", ".join(sorted(COLUMNS | LOOKED_UP))
    forms = f"(SELECT {columns} FROM forms SEMI JOIN ({paired}) AS paired ON form_id = id)"
    rows = api.query_sql(with_frequencies(forms, "frequencies", totals))
    prior = prior_weight(model, totals)
    weighed = scoring.weigh(
        api, rows.physical_name, pairs, COMPARISONS, model.weights, prior, at_least, _SHARED_IDENTIFIER
    )
    rows.drop_table_from_database_and_remove_from_cache()
    return weighed


def prior_weight(model: Model, totals: dict[str, int]) -> float:
    """The weight of a pair before any evidence: the larger the file, the more a match must prove."""
    return model.prior - math.log2(totals["surname"] + UNSEEN_PERSONS)


def _key(form_id: str) -> str:
    return f"cast(floor({form_id} / {MOST_FORMS}) AS bigint)"
