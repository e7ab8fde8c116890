"""The Splink model for editions. A job's folder holds its books, and receives its links."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from imena.catalogue.book import Book
from imena.catalogue.editions import blocks_of, standard_numbers, surnames_of
from imena.link import scoring
from imena.link.scoring import Comparison, Level, SplinkAPI, SplinkTable
from imena.link.spark.driver import Driver
from imena.link.tables import literal, open_duckdb
from imena.store.bulk import batched

_BOOKS, _LINKS = "books.parquet", "links.parquet"

_TEXTS = pa.list_(pa.string())
_SCHEMA = pa.schema(
    {"form_id": pa.int64(), "year": pa.int32(), "pages": pa.int32()}
    | {"changed": pa.bool_(), "blocks": pa.list_(pa.int64())}
    | dict.fromkeys(("title", "full_title", "edition", "volume"), pa.string())
    | dict.fromkeys(("isbns", "numbers", "persons", "surnames", "publishers", "places"), _TEXTS)
)


def _comparison(column: str, *levels: tuple[str, str, float]) -> Comparison:
    missing = f"{column}_l IS NULL OR {column}_r IS NULL"
    return Comparison(
        column, column, missing, tuple(Level(code, code, test, weight) for code, test, weight in levels)
    )


_SHORTER_TITLE = "least(length(title_l), length(title_r))"
_FEWER_PAGES = "least(pages_l, pages_r)"
_CLOSE_TITLE = f"""{_SHORTER_TITLE} >= 12 AND (instr(title_l, title_r) = 1 OR instr(title_r, title_l) = 1
    OR levenshtein(title_l, title_r) * 12 <= {_SHORTER_TITLE})"""

# Weights are in bits, and a probability of 0.95 takes 4.25. So a title needs an ISBN, or about four of
# person, year, publisher, place and pages; and nothing makes up for another title.
_PRIOR = -16
_LEAST_WEIGHT = 0
_COMPARISONS = (
    _comparison("isbns", ("shared", "arrays_overlap(isbns_l, isbns_r)", 12), ("different", "ELSE", -8)),
    _comparison(
        "title",
        ("same and long", "full_title_l = full_title_r AND length(full_title_l) >= 50", 14),
        ("same", "title_l = title_r OR full_title_l = full_title_r", 11),
        ("close", _CLOSE_TITLE, 9),
        ("different", "ELSE", -14),
    ),
    _comparison(
        "surnames",
        ("same person", "arrays_overlap(persons_l, persons_r)", 5),
        ("same surname", "arrays_overlap(surnames_l, surnames_r)", 4),
        ("different", "ELSE", -6),
    ),
    _comparison("year", ("same", "year_l = year_r", 3), ("different", "ELSE", -12)),
    _comparison(
        "publishers", ("shared", "arrays_overlap(publishers_l, publishers_r)", 3), ("different", "ELSE", -6)
    ),
    _comparison("places", ("shared", "arrays_overlap(places_l, places_r)", 1), ("different", "ELSE", -3)),
    _comparison(
        "pages",
        ("same", "pages_l = pages_r", 5),
        ("close", f"abs(pages_l - pages_r) <= least(2 + {_FEWER_PAGES} / 50, {_FEWER_PAGES} / 10)", 2),
        ("different", "ELSE", -8),
    ),
    _comparison("edition", ("same", "edition_l = edition_r", 1), ("different", "ELSE", -9)),
    _comparison("volume", ("same", "volume_l = volume_r", 2), ("different", "ELSE", -12)),
    _comparison("numbers", ("shared", "arrays_overlap(numbers_l, numbers_r)", 9), ("different", "ELSE", 0)),
)


class Entry(NamedTuple):
    key: int
    changed: bool
    book: Book
    person_ids: list[str]
    names: list[str]


def write_books(folder: Path, entries: Iterable[Entry]) -> None:
    with pq.ParquetWriter(folder / _BOOKS, _SCHEMA) as writer:
        for rows in batched(map(_row, entries), 50_000):
            writer.write_table(pa.Table.from_pylist(rows, _SCHEMA))


def _row(entry: Entry) -> dict[str, Any]:
    book = entry.book
    row = {
        "blocks": blocks_of(book, entry.names),
        "isbns": standard_numbers(book),
        "numbers": book.control_numbers,
        "title": book.title,
        "full_title": book.full_title,
        "persons": entry.person_ids,
        "surnames": surnames_of(entry.names),
        "year": book.year,
        "publishers": book.publishers,
        "places": book.places,
        "pages": book.pages,
        "edition": book.edition,
        "volume": book.volume,
    }
    # The engines disagree about empty strings, and agree about nulls.
    return {"form_id": entry.key, "changed": entry.changed} | {
        name: value or None for name, value in row.items()
    }


def _links(api: SplinkAPI) -> SplinkTable:
    """The engine must hold the view `books`."""
    blocks = api.query_sql("SELECT form_id, changed, explode(blocks) AS block FROM books")
    pairs = scoring.candidate_pairs(
        api, blocks.physical_name, "l.block = r.block AND (l.changed OR r.changed)"
    )
    weights = {each.code: {level.code: level.weight for level in each.levels} for each in _COMPARISONS}
    weighed = scoring.weigh(api, "books", pairs, _COMPARISONS, weights, _PRIOR, _LEAST_WEIGHT)
    # Rounding hides the last bits, in which the engines differ.
    return api.query_sql(
        f"SELECT form_id_l, form_id_r, round(match_weight, 3) AS weight FROM {weighed.physical_name}"
    )


def score_on_duckdb(folder: Path, memory_mb: int) -> None:
    from splink import DuckDBAPI

    with open_duckdb(folder, memory_mb) as connection:
        connection.execute(f"CREATE VIEW books AS FROM read_parquet({literal(folder / _BOOKS)})")
        links = _links(DuckDBAPI(connection))
        connection.execute(f"COPY {links.physical_name} TO {literal(folder / _LINKS)} (FORMAT parquet)")


def score_on_spark(driver: Driver) -> None:
    driver.read(driver.folder / _BOOKS).as_spark_dataframe().createTempView("books")
    driver.write(_links(driver.api).as_spark_dataframe(), driver.folder / _LINKS)


def read_links(folder: Path, threshold: float) -> list[tuple[int, int, float]]:
    """Each pair of keys that reaches this probability, with its match weight."""
    links = zip(*pq.read_table(folder / _LINKS).to_pydict().values(), strict=True)
    return [(a, b, weight) for a, b, weight in links if scoring.probability(weight) >= threshold]
