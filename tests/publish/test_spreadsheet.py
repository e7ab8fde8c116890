import csv
import io

import openpyxl
import pytest

from imena.marc.lists_table import read_tables
from imena.publish import spreadsheet
from imena.publish.csv_file import csv_text
from imena.publish.spreadsheet import Link, Sheet, write_xlsx

FORMULAS = ["=1+1", "+380", "-1913", "@SUM(A1)", " =A1"]


def workbook(tmp_path, rows):
    write_xlsx(tmp_path / "table.xlsx", [Sheet("Table", ["Value"], rows)])
    return openpyxl.load_workbook(tmp_path / "table.xlsx")


def test_text_stays_text_in_a_workbook(tmp_path):
    texts = [*FORMULAS, "007", "Дем'ян", 'a & <b> "c"', "end ", "a_b", "𠮷"]
    cells = workbook(tmp_path, [[text] for text in texts])["Table"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in texts]
    assert all(cell.quotePrefix for cell in cells[: len(FORMULAS)])


def test_numbers_links_and_control_characters(tmp_path):
    url = "http://127.0.0.1/?a=1&b=2"
    number, link, control = workbook(tmp_path, [[-3, Link(url), "a\x01"]])["Table"][2]
    assert (number.value, link.hyperlink.target, control.value) == (-3, url, "a_x0001_")


def test_rows_past_the_limit_go_on_to_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "_MOST_ROWS", 2)
    book = workbook(tmp_path, [[number] for number in range(5)])
    assert {sheet.title: [cell.value for cell in sheet["A"][1:]] for sheet in book} == {
        "Table": [0, 1],
        "Table 2": [2, 3],
        "Table 3": [4],
    }


@pytest.mark.parametrize("text", FORMULAS)
def test_a_csv_cell_is_guarded_and_reads_back(text):
    written = csv_text([["Value", "Count"], [text, -3]])
    assert list(csv.reader(io.StringIO(written)))[1] == [f"'{text}", "-3"]
    [table] = read_tables(written.encode(), "table.csv", "", lambda row: row.count("Value"))
    assert list(table.rows) == [(2, [text, "-3"])]
