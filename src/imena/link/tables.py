"""DuckDB, and the table of name forms that both engines read."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from imena.errors import ImenaError
from imena.link import blocking
from imena.link.features import MOST_FORMS

# All SQL for scoring is written once, as Spark reads it. These teach DuckDB the same words.
_SPARK_FUNCTIONS = """
    CREATE MACRO arrays_overlap(a, b) AS list_has_any(a, b);
    CREATE MACRO jaro_winkler(a, b) AS jaro_winkler_similarity(a, b);
    CREATE MACRO explode(a) AS unnest(a);
    CREATE MACRO startswith(a, b) AS starts_with(a, b);
"""

_SLAVIC = "..(nko|[qwni]uk|ova?|[sc]k[ia]|viq)$"  # the sounds of the commonest endings
_FORENAME = "STRUCT(w TEXT, l INT, t INT, s TEXT[], k TEXT[], r TEXT[], p BOOL, c BOOL)"
_FORM = f"""STRUCT(
    s STRUCT(w TEXT, s TEXT[], k TEXT[], o TEXT[], x TEXT, m TEXT, c BOOL), g {_FORENAME}, m {_FORENAME},
    l TEXT[], w TEXT, t TEXT, k TEXT, n TEXT, e TEXT[],
    f STRUCT(born INT[], died INT[], "window" INT[], slack INT, died_slack INT, sex TEXT,
             identifiers TEXT[], verified TEXT[],
             isbns TEXT[], titles TEXT[], coauthors TEXT[], first_published INT, from_works BOOL,
             undifferentiated BOOL)
)"""


def _forename_columns(part: str, name: str) -> str:
    return f"""
        {part}.w AS {name}, {part}.l AS {name}_letters, {part}.t AS {name}_translations,
        {part}.s[1] AS {name}_sound, {part}.s AS {name}_sounds, {part}.k[1] AS {name}_skeleton,
        {part}.k AS {name}_skeletons, {part}.r AS {name}_roots, {part}.r IS NOT NULL AS {name}_listed
    """


def forms_query(ndjson: Path) -> str:
    """One row for each form. A missing value is NULL, never empty."""
    columns = f"{{key: 'BIGINT', forms: '{_FORM}[]'}}"
    plain = f"""
        SELECT key * {MOST_FORMS} + place - 1 AS form_id, key,
            coalesce(form.k, 'stated') AS kind,
            coalesce(form.t, 'ba') AS tongue, coalesce(form.t[:2], 'ba') AS script,
            nullif(form.s.w, '') AS surname, form.s.s[1] AS surname_sound, form.s.s AS surname_sounds,
            form.s.k[1] AS surname_skeleton, form.s.k AS surname_skeletons, nullif(form.s.x, '') AS soundex,
            form.s.o AS surname_outlines, regexp_matches(form.s.s[1], '{_SLAVIC}') AS slavic,
            form.s.m AS masculine, coalesce(form.s.c, false) AS common,
            {_forename_columns("form.g", "given")}, {_forename_columns("form.m", "middle")},
            coalesce(form.m.p, false) AS patronymic, coalesce(form.g.c, false) AS given_common,
            form.l AS later, form.w AS words, form.n AS numeration, form.e AS epithets,
            facts.born[1] AS born_from, facts.born[2] AS born_to,
            facts.died[1] AS died_from, facts.died[2] AS died_to,
            facts."window"[1] AS window_from, facts."window"[2] AS window_to,
            coalesce(facts.slack, 0) AS slack, coalesce(facts.died_slack, 0) AS died_slack,
            facts.sex, facts.identifiers, facts.verified,
            list_transform(facts.identifiers, lambda id: split_part(id, ':', 1)) AS schemes,
            list_transform(facts.verified, lambda id: split_part(id, ':', 1)) AS verified_schemes,
            facts.isbns, facts.titles, facts.coauthors, facts.first_published,
            coalesce(facts.from_works, false) AS from_works,
            coalesce(facts.undifferentiated, false) AS undifferentiated
        FROM (
            SELECT key, unnest(forms) AS form, generate_subscripts(forms, 1) AS place, forms[1].f AS facts
            FROM read_json({literal(ndjson)}, format = 'newline_delimited', columns = {columns})
        )
    """
    return f"SELECT *, {blocking.stored_columns()} FROM ({plain})"


def literal(path: Path) -> str:
    return "'" + str(path).replace("'", "''") + "'"


@contextmanager
def open_duckdb(work: Path, memory_mb: int = 1500) -> Iterator[duckdb.DuckDBPyConnection]:
    """A database in memory, which spills into `work` when it outgrows its limit."""
    config: dict[str, str | bool | int | float | list[str]] = {
        "memory_limit": f"{memory_mb}MB",
        "temp_directory": str(work / "duckdb"),
        "preserve_insertion_order": False,
    }
    try:
        with duckdb.connect(config=config) as connection:
            connection.execute("SET enable_progress_bar = false;" + _SPARK_FUNCTIONS)
            yield connection
    except (duckdb.OutOfMemoryException, duckdb.IOException) as error:
        raise ImenaError(
            f"Linking ran out of memory (see link.memory_mb) or disk in {work}: {error}"
        ) from error


def write_forms(ndjson: Path, parquet: Path) -> None:
    """Turn lines of {"key": ..., "forms": [...]} into the table of forms."""
    with open_duckdb(parquet.parent) as connection:
        connection.execute(
            f"COPY ({forms_query(ndjson)}) TO {literal(parquet)} (FORMAT parquet, ROW_GROUP_SIZE 30000)"
        )
