"""The Splink model for editions. A job's folder holds its books, and receives its links."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from imena.catalogue import wording
from imena.catalogue.book import Book
from imena.store.bulk import batched

if TYPE_CHECKING:
    from imena.link.spark.driver import Driver

_BOOKS, _LINKS = "books.parquet", "links.parquet"
_WEIGHTS = Path(__file__).parent / "data" / "edition-model.json"
_LEAST_PROBABILITY = 0.01  # the threshold itself is applied to what comes back
_TITLE_START = 16

_TEXTS = pa.list_(pa.string())
_SCHEMA = pa.schema(
    {"unique_id": pa.int64(), "year": pa.int32(), "pages": pa.int32()}
    | dict.fromkeys(("library", "title", "full_title", "edition", "volume"), pa.string())
    | dict.fromkeys(("blocks", "isbn", "persons", "surnames", "publisher", "place"), _TEXTS)
)


class Entry(NamedTuple):
    key: int
    source: str
    book: Book
    person_ids: list[str]
    names: list[str]


def write_books(folder: Path, entries: Iterable[Entry]) -> bool:
    """Say whether any two of them are worth comparing."""
    seen: set[int] = set()
    has_pair = False
    with pq.ParquetWriter(folder / _BOOKS, _SCHEMA) as writer:
        for rows in batched(map(_row, entries), 50_000):
            writer.write_table(pa.Table.from_pylist(rows, _SCHEMA))
            for blocks in ({hash(block) for block in row["blocks"] or ()} for row in rows if not has_pair):
                has_pair = not seen.isdisjoint(blocks)
                seen |= blocks
    return has_pair


def _row(entry: Entry) -> dict[str, Any]:
    book = entry.book
    surnames = sorted({wording.key(name.partition(" ")[0]) for name in entry.names})
    numbers = [*book.isbns, *filter(None, [book.issn])]
    start = f"{book.kind} {book.title[:_TITLE_START]} {book.volume}"
    # The title's start with the year, a surname or the pages: any one of them may be missing.
    blocks = [f"{start} {what}" for what in (book.year, book.pages, *surnames[:5]) if what and book.title]
    row = {
        "library": entry.source,
        "blocks": blocks + numbers,
        "isbn": numbers,
        "title": book.title,
        "full_title": book.full_title,
        "persons": entry.person_ids,
        "surnames": surnames,
        "year": book.year,
        "publisher": book.publishers,
        "place": book.places,
        "pages": book.pages,
        "edition": book.edition,
        "volume": book.volume,
    }
    # The engines disagree about empty strings, and agree about nulls.
    return {"unique_id": entry.key} | {name: value or None for name, value in row.items()}


def _levels() -> dict[str, list[Any]]:
    """For each comparison, the test of every level in edition-model.json but the last."""
    from splink.comparison_level_library import ArrayIntersectLevel, CustomLevel, ExactMatchLevel

    same_title = CustomLevel("title_l = title_r OR full_title_l = full_title_r")
    close_title = CustomLevel(
        "least(length(title_l), length(title_r)) >= 12 AND (instr(title_l, title_r) = 1 OR instr(title_r, title_l) = 1"
        " OR levenshtein(title_l, title_r) * 12 <= least(length(title_l), length(title_r)))"
    )
    return {
        "isbn": [ArrayIntersectLevel("isbn", 1)],
        "title": [same_title, close_title],
        "persons": [ArrayIntersectLevel("persons", 1), ArrayIntersectLevel("surnames", 1)],
        "publisher": [ArrayIntersectLevel("publisher", 1)],
        "place": [ArrayIntersectLevel("place", 1)],
        "pages": [
            ExactMatchLevel("pages"),
            CustomLevel("abs(pages_l - pages_r) <= 2 + least(pages_l, pages_r) / 50"),
        ],
    } | {name: [ExactMatchLevel(name)] for name in ("year", "edition", "volume", "library")}


def _settings() -> Any:
    from splink import SettingsCreator, block_on
    from splink.comparison_level_library import ElseLevel, NullLevel
    from splink.comparison_library import CustomComparison

    model = json.loads(_WEIGHTS.read_text(encoding="utf-8"))
    comparisons = []
    for name, tests in _levels().items():
        levels = [
            test.configure(label_for_charts=label, m_probability=weight["m"], u_probability=weight["u"])
            for test, (label, weight) in zip(
                [*tests, ElseLevel()], model["comparisons"][name].items(), strict=True
            )
        ]
        unknown = NullLevel("surnames" if name == "persons" else name)
        comparisons.append(CustomComparison([unknown, *levels], name))
    return SettingsCreator(
        link_type="dedupe_only",
        probability_two_random_records_match=model["prior"],
        blocking_rules_to_generate_predictions=[block_on("blocks", arrays_to_explode=["blocks"])],
        comparisons=comparisons,
        retain_matching_columns=False,
    )


def _predict(books: Any) -> Any:
    from splink import Linker

    return Linker(books, _settings(), log_level=None).inference.predict(
        threshold_match_probability=_LEAST_PROBABILITY
    )


def score_on_duckdb(folder: Path) -> None:
    import duckdb
    from splink import DuckDBAPI

    with duckdb.connect(config={"temp_directory": str(folder / "spill")}) as connection:
        links = _predict(DuckDBAPI(connection).register(connection.read_parquet(str(folder / _BOOKS))))
        links.as_duckdbpyrelation().write_parquet(str(folder / _LINKS))


def score_on_spark(driver: "Driver") -> None:
    links = _predict(driver.read(driver.folder / _BOOKS))
    driver.write(links.as_spark_dataframe(), driver.folder / _LINKS)


def read_links(folder: Path, threshold: float) -> Iterator[tuple[int, int, float]]:
    """Each pair of keys with its match weight."""
    columns = ["unique_id_l", "unique_id_r", "match_weight"]
    table = pq.read_table(folder / _LINKS, columns=columns, filters=[("match_probability", ">=", threshold)])
    for a, b, weight in zip(*(table[column].to_pylist() for column in columns), strict=True):
        yield a, b, round(weight, 3)  # the engines differ in the last digits
