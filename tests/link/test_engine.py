import itertools

import duckdb
import pytest
from splink import DuckDBAPI

from imena.link import engine, tables
from imena.settings.link import Link
from tests.link.matching import forms, score, write_tables

FORENAMES = ("Іван", "Ігор", "Ілля", "Петро", "Павло", "Остап")
PATRONYMICS = ("Іванович", "Петрович", "Семенович", "Ілліч", "Якович")
NAMESAKES = [f"Стеценко, {given} {father}" for given, father in itertools.product(FORENAMES, PATRONYMICS)]
NAMES = [*NAMESAKES, *NAMESAKES, "Stetsenko, I.", "Вороний, Остап Якович", "Вороний, Остап Якович"]


@pytest.fixture(scope="module")
def scored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("engine")
    write_tables(folder, [forms(name) for name in NAMES])
    return folder, score(folder)


def candidates(folder):
    with tables.open_duckdb(folder) as connection:
        for table in ("forms", "frequencies"):
            connection.read_parquet(str(folder / f"{table}.parquet")).create_view(table)
        return len(engine.candidates(DuckDBAPI(connection)).as_record_list())


def test_a_rare_surname_weighs_more(scored):
    weights = {NAMES[a]: weight for a, b, weight, _ in scored[1] if NAMES[a] == NAMES[b]}
    assert weights["Вороний, Остап Якович"] > weights["Стеценко, Остап Якович"] + 2


def test_changed_records_get_the_links_of_a_full_run(scored):
    folder, links = scored
    changed = {3, NAMES.index("Stetsenko, I."), len(NAMES) - 1}
    duckdb.sql(f"SELECT unnest({sorted(changed)}) AS key").write_parquet(str(folder / "changed.parquet"))
    expected = [link for link in links if changed & set(link[:2])]
    assert len(expected) > 2
    assert score(folder, changed=folder / "changed.parquet") == expected


def test_plainly_different_forenames_are_not_weighed(scored):
    assert candidates(scored[0]) < 3 * len(NAMES)  # of 1,953 pairs


def test_an_oversized_block_is_left_to_narrower_rules(tmp_path):
    settings = Link(block_scale=0.02)
    names = ["Стеценко, І."] * 30 + ["Стеценко, І., 1882-1922"] * 2
    write_tables(tmp_path, [forms(name) for name in names], settings)
    assert [link[:2] for link in score(tmp_path, settings)] == [(30, 31)]


def test_records_without_a_usable_name_link_to_nothing(tmp_path):
    write_tables(tmp_path, [forms("$a***"), forms("$a***"), forms("$a?")])
    assert score(tmp_path) == []
