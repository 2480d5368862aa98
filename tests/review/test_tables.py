import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecg_dashboard.exports import tables

AWKWARD = ["=1+1", "+1", "-2+3", "@SUM(A1)", " =1", "<b>x</b>", "<r>a & b</r>", "https://example.org", "007"]


def csv_rows(table):
    stream = io.BytesIO()
    tables.write_csv(table, stream)
    return list(csv.reader(io.StringIO(stream.getvalue().decode(), newline="")))


def workbook(sheets):
    stream = io.BytesIO()
    tables.write_xlsx(sheets, stream)
    return openpyxl.load_workbook(stream)


@pytest.mark.parametrize("dtype", ["str", "category", object])
def test_csv_guards_formulas_but_not_negative_numbers(dtype):
    table = pd.DataFrame({"=name": pd.Series(["=1+1", "V2", None], dtype=dtype), "st": [-0.25, np.nan, 1]})
    assert csv_rows(table) == [["'=name", "st"], ["'=1+1", "-0.25"], ["V2", ""], ["", "1.0"]]
    assert table.iloc[0, 0] == "=1+1"


def test_csv_leaves_numbers_in_a_mixed_column():
    assert csv_rows(pd.DataFrame({"value": [-3.5, "-3+5"]})) == [["value"], ["-3.5"], ["'-3+5"]]


@given(st.text(st.sampled_from('=+-@\t\r\n ,;"aµ1'), min_size=1), st.floats(allow_nan=False))
def test_csv_keeps_any_text_in_its_cell_and_any_number_exact(text, number):
    _, (cell, written) = csv_rows(pd.DataFrame({"text": [text], "number": [number]}))
    assert cell in (text, f"'{text}")
    assert not cell.lstrip().startswith(tuple("=+-@"))
    assert float(written) == number


def test_xlsx_text_stays_text():
    cells = workbook({"names": pd.DataFrame({"=A1": AWKWARD})})["names"]["A"]
    assert [cell.value for cell in cells] == ["=A1", *AWKWARD]
    assert {cell.data_type for cell in cells} == {"s"}
    assert not any(cell.hyperlink for cell in cells)


def test_xlsx_keeps_types_and_leaves_missing_values_empty():
    table = pd.DataFrame(
        {
            "st": [-0.25, np.nan],
            "n": pd.array([3, None], dtype="Int64"),
            "normal": [True, False],
            "r": np.array([1.5, np.inf], np.float32),
        }
    )
    assert list(workbook({"t": table})["t"].values)[1:] == [(-0.25, 3, True, 1.5), (None, None, False, "inf")]


def test_xlsx_continues_a_long_table_on_further_sheets(monkeypatch):
    monkeypatch.setattr(tables, "SHEET_ROWS", 2)
    book = workbook({"beats": pd.DataFrame({"beat": range(5)}), "empty": pd.DataFrame({"a": []})})
    assert book.sheetnames == ["beats", "beats 2", "beats 3", "empty"]
    assert [row[0] for sheet in book.worksheets[:3] for row in list(sheet.values)[1:]] == [0, 1, 2, 3, 4]
