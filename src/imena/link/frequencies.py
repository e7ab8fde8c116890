"""How common each name is in the user's file. Agreeing on a rare name says more than on a common one.

The counts are a table of (part, value, bearers). It is frozen between refreshes, so that a night's changes
are weighed exactly as a full run would weigh them.
"""

from pathlib import Path
from typing import NamedTuple

from imena.link import blocking
from imena.link.tables import literal, open_duckdb
from imena.settings.link import Link

# A small file says little of how common a name is, so it is taken to stand among this many unseen persons.
UNSEEN_PERSONS = 2000


class _Part(NamedTuple):
    name: str  # Splink finds its frequency in the column tf_NAME
    value: str  # SQL for the key that is looked up
    counted: str  # SQL for the keys under which a bearer is counted
    unseen_share: str  # SQL for its share of the unseen persons


_PARTS = (
    _Part(
        "surname", "surname_sound", "explode(surname_sounds)", "CASE WHEN common THEN 0.005 ELSE 0.0005 END"
    ),
    _Part(
        "surname_skeleton",
        "surname_skeleton",
        "explode(surname_skeletons)",
        "CASE WHEN common THEN 0.005 ELSE 0.001 END",
    ),
    _Part(
        "given", "given_sound", "explode(given_sounds)", "CASE WHEN given_listed THEN 0.008 ELSE 0.002 END"
    ),
    _Part("given_letters", "substr(given, 1, 1)", "substr(given, 1, 1)", "0.07"),
    _Part(
        "middle", "middle_sound", "explode(middle_sounds)", "CASE WHEN middle_listed THEN 0.02 ELSE 0.005 END"
    ),
    _Part("middle_letters", "substr(middle, 1, 1)", "substr(middle, 1, 1)", "0.07"),
)

# Forty libraries' records of one author must not make the name look common.
_BEARER = "hash(surname_sound, coalesce(given_sound, given), coalesce(middle_sound, middle))"


def count(forms: Path, out: Path, settings: Link) -> None:
    """Write the bearers of each name, their totals and the oversized blocks. A name left out has one bearer."""
    queries = [
        f"""
        SELECT 'block' AS part, block AS value, count(DISTINCT key) AS bearers FROM blocks
        WHERE hash(block) IN (
            SELECT hash(block) FROM blocks GROUP BY rule, hash(block)
            HAVING count(*) > {blocking.largest_block(settings.block_scale)}
        )
        GROUP BY rule, block HAVING bearers > {blocking.largest_block(settings.block_scale)}
        """
    ]
    for part in _PARTS:
        queries += [
            f"""
            SELECT '{part.name}', value, count(*) FROM (SELECT {part.counted} AS value FROM bearers)
            WHERE value IS NOT NULL GROUP BY value HAVING count(*) > 1
            """,
            f"SELECT 'total', '{part.name}', count({part.value}) FROM bearers WHERE headed",
        ]
    with open_duckdb(out.parent, settings.memory_mb) as connection:
        connection.execute(f"""
            CREATE VIEW forms AS FROM read_parquet({literal(forms)});
            CREATE VIEW blocks AS {blocking.blocks_query("forms")};
            CREATE TABLE bearers AS SELECT
                min(surname_sound) AS surname_sound, min(surname_sounds) AS surname_sounds,
                min(surname_skeleton) AS surname_skeleton, min(surname_skeletons) AS surname_skeletons,
                min(given) AS given, min(given_sound) AS given_sound, min(given_sounds) AS given_sounds,
                min(middle) AS middle, min(middle_sound) AS middle_sound, min(middle_sounds) AS middle_sounds,
                true AS headed
            FROM forms WHERE kind = 'stated' GROUP BY {_BEARER};
            COPY (FROM ({" UNION ALL ".join(queries)}) ORDER BY part, value)
            TO {literal(out)} (FORMAT parquet, ROW_GROUP_SIZE 20000)
        """)


def with_frequencies(forms: str, frequencies: str, totals: dict[str, int]) -> str:
    """A query for the forms with their tf_ columns."""
    columns, joins = ["coalesce(of_surname.bearers, 1) AS namesakes"], []
    for part in _PARTS:
        counts = f"of_{part.name}"
        bearers = f"cast(coalesce({counts}.bearers, 1) + {UNSEEN_PERSONS} * {part.unseen_share} AS double)"
        columns.append(f"{bearers} / {totals[part.name] + UNSEEN_PERSONS} AS tf_{part.name}")
        joins.append(
            f"LEFT JOIN (SELECT value, bearers FROM {frequencies} WHERE part = '{part.name}') AS {counts} "
            f"ON {counts}.value = {part.value}"
        )
    return f"SELECT f.*, {', '.join(columns)} FROM {forms} AS f {' '.join(joins)}"
