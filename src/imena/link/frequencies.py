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
_SMALL_FILE = 300  # persons; in fewer, no surname has shown itself to be rare


class _Part(NamedTuple):
    name: str  # Splink finds its frequency in the column tf_NAME
    value: str  # SQL for the key that is looked up
    counted: str  # SQL for the keys under which a bearer is counted
    unseen: str  # SQL for its bearers among the unseen persons


_UNSEEN_SURNAME = "CASE WHEN common THEN 8 ELSE {rare} END"
_UNSEEN_FORENAME = "CASE WHEN common AND given_common THEN 60 WHEN given_listed THEN 12 ELSE 4 END"
_PARTS = (
    _Part("surname", "surname_sound", "explode(surname_sounds)", _UNSEEN_SURNAME),
    _Part("surname_skeleton", "surname_skeleton", "explode(surname_skeletons)", _UNSEEN_SURNAME),
    _Part("given", "given_sound", "explode(given_sounds)", _UNSEEN_FORENAME),
    _Part("given_letters", "substr(given, 1, 1)", "substr(given, 1, 1)", "140"),
    _Part("middle", "middle_sound", "explode(middle_sounds)", "CASE WHEN middle_listed THEN 40 ELSE 10 END"),
    _Part("middle_letters", "substr(middle, 1, 1)", "substr(middle, 1, 1)", "140"),
)
LOOKED_UP = {
    "form_id",
    "common",
    "surname_skeleton",
    "given_common",
    "given_listed",
    "middle_listed",
}  # by with_frequencies

# Forty libraries' records of one author must not make the name look common, so equal names count once,
_BEARERS = """
    SELECT min(COLUMNS('^(surname_s|(given|middle)($|_sound))')) FROM forms WHERE kind = 'stated'
    GROUP BY hash(surname_sound, coalesce(given_sound, given), coalesce(middle_sound, middle))
"""
# and a surname has only as many bearers as its forenames prove: "Т. Г." and "Тарас" may be one.
_PROVEN_BEARERS = f"""greatest(
    count(DISTINCT {blocking.INITIAL}), count(DISTINCT given_sound), count(DISTINCT given_sound || ' ' || middle_sound),
    count(DISTINCT {blocking.INITIAL} || {blocking.INITIAL.replace("given", "middle")}) FILTER (middle IS NOT NULL)
)"""


def count(forms: Path, out: Path, settings: Link) -> None:
    """Write the bearers of each name, their totals and the oversized blocks. A name left out has one bearer."""
    queries = [_oversized_blocks(settings.block_scale)]
    for part in _PARTS:
        bearers = _PROVEN_BEARERS if part.name == "surname" else "count(*)"
        queries += [
            f"""
            SELECT '{part.name}', value, {bearers} AS counted FROM (SELECT *, {part.counted} AS value FROM bearers)
            WHERE value IS NOT NULL GROUP BY value HAVING counted > 1
            """,
            f"SELECT 'total', '{part.name}', count({part.value}) FROM bearers",
        ]
    with open_duckdb(out.parent, settings.memory_mb) as connection:
        connection.execute(f"""
            CREATE VIEW forms AS FROM read_parquet({literal(forms)});
            CREATE TABLE bearers AS {_BEARERS};
            CREATE TABLE counts (part TEXT, value TEXT, bearers BIGINT);
            {"".join(f"INSERT INTO counts {query};" for query in queries)}
            COPY (FROM counts ORDER BY part, value) TO {literal(out)} (FORMAT parquet, ROW_GROUP_SIZE 20000)
        """)


def _oversized_blocks(scale: float) -> str:
    members, largest = f"({blocking.members_query('forms')})", blocking.largest_block(scale)
    # Counting distinct records is slow, so it is done only where there are enough forms.
    return f"""
        SELECT 'block', block, count(DISTINCT key) AS records FROM {members}
        SEMI JOIN (SELECT block FROM {members} GROUP BY block HAVING count(*) > {largest}) USING (block)
        GROUP BY block HAVING records > {largest}
    """


def with_frequencies(forms: str, frequencies: str, totals: dict[str, int]) -> str:
    """A query for the forms with their tf_ columns."""
    columns, joins = ["coalesce(of_surname.bearers, 1) AS namesakes"], []
    rare = round(0.5 + 4 * _SMALL_FILE / (_SMALL_FILE + totals["surname"]), 2)
    for part in _PARTS:
        counts = f"of_{part.name}"
        bearers = f"cast(coalesce({counts}.bearers, 1) + {part.unseen.format(rare=rare)} AS double)"
        columns.append(f"{bearers} / {totals[part.name] + UNSEEN_PERSONS} AS tf_{part.name}")
        joins.append(
            f"LEFT JOIN (SELECT value, bearers FROM {frequencies} WHERE part = '{part.name}') AS {counts} "
            f"ON {counts}.value = {part.value}"
        )
    return f"SELECT f.*, {', '.join(columns)} FROM {forms} AS f {' '.join(joins)}"
