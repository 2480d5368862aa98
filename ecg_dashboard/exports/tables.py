"""CSV and XLSX in which numbers stay numbers, and no text is ever taken for a formula or a link."""

import math
import numbers
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import xlsxwriter

SHEET_ROWS = 1_048_575
"""The most rows that a sheet holds below its header."""

_FORMULA_START = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NO_DATE = datetime(1980, 1, 1)


def write_csv(table: pd.DataFrame, target: Path | IO[bytes]) -> None:
    """UTF-8, numbers at full precision, missing values empty.

    CSV has no types, so text that a spreadsheet would compute gets a leading apostrophe.
    """
    guarded = table.copy(deep=False)
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            guarded.isetitem(position, _guarded_column(table.iloc[:, position]))
    header = [_guarded(str(name)) for name in table.columns]
    # With CRLF as the line end, a cell that holds either character is quoted.
    guarded.to_csv(target, index=False, header=header, encoding="utf-8", lineterminator="\r\n")


def write_xlsx(sheets: Mapping[str, pd.DataFrame], target: Path | IO[bytes]) -> None:
    """One sheet per table. A table too long for a sheet goes on in `<name> 2`, and so on."""
    with xlsxwriter.Workbook(target, {"constant_memory": True, "use_zip64": True}) as book:
        book.set_properties({"created": _NO_DATE})
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, table in sheets.items():
            for part, first in enumerate(range(0, max(len(table), 1), SHEET_ROWS), start=1):
                sheet = book.add_worksheet(name if part == 1 else f"{name[:27]} {part}")
                _fill(sheet, table.iloc[first : first + SHEET_ROWS], bold)


def labelled(table: pd.DataFrame, simulated: bool) -> pd.DataFrame:
    """Simulated results say so in every row, so that the label survives filtering and pasting."""
    return table.assign(simulated=True) if simulated else table


def _guarded(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA_START.match(value) else value


def _guarded_column(column: pd.Series) -> pd.Series:
    if any(_guarded(value) is not value for value in column.unique()):
        return column.astype(object).map(_guarded)
    return column


def _fill(sheet: Any, table: pd.DataFrame, bold: Any) -> None:
    for position, name in enumerate(table.columns):
        sheet.set_column(position, position, _width(str(name), table.iloc[:200, position]))
        _write_text(sheet, 0, position, str(name), bold)
    sheet.freeze_panes(1, 0)
    for row, values in enumerate(table.itertuples(index=False, name=None), start=1):
        for position, value in enumerate(values):
            _write_cell(sheet, row, position, value)


def _width(name: str, values: pd.Series) -> int:
    longest = max((len(value) for value in values if isinstance(value, str)), default=0)
    return min(max(len(name), longest, 9) + 2, 80)


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    if isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value))
    elif isinstance(value, float | numbers.Real) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif not pd.isna(value) and value != "":
        _write_text(sheet, row, column, str(value))


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy such text into the file as markup; in pieces it is escaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text, style)
