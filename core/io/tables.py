"""Small tables, such as manifests, as rows of text: CSV, TSV or Excel, as people save them."""

import csv
import io
import os
import re
from collections import Counter
from pathlib import Path

from core.errors import InputError
from core.io.detect import check_readable, format_of
from core.io.encoding import open_text
from core.io.limits import Limits, size_text
from core.io.source import damaged
from core.io.workbook import open_workbook, sheet_rows

_LARGEST_BYTES = 50 * 10**6


def read_table(path: str | os.PathLike[str]) -> list[list[str]]:
    """Every row of the file, or of its first sheet with content, as trimmed text of equal length.

    Titles and empty rows are kept, so `rows[9][2]` is what a spreadsheet shows in cell C10.
    Whole numbers have no decimals, and times of day read `00:01:30`.
    """
    path = Path(path)
    limits = Limits.from_environment()
    check_readable(path, limits)
    if (size := path.stat().st_size) > _LARGEST_BYTES:
        raise InputError(f"{path.name} holds {size_text(size)}, too much for a list. Check the file's name.")
    kind = format_of(path)
    if kind == "workbook":
        with open_workbook(path, limits) as book:
            sheets = (list(sheet_rows(book, name)) for name in book.sheet_names)
            rows = next((rows for rows in sheets if any(map(any, rows))), [])
    elif kind == "text":
        rows = _text_rows(path)
    else:
        raise InputError(f"{path.name} is not a table. Save it as CSV or XLSX.")
    if not any(map(any, rows)):
        raise InputError(f"{path.name} is empty. Fill in the table and save it again.")
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows]


def _text_rows(path: Path) -> list[list[str]]:
    with open_text(path) as file:
        text = file.read().rstrip("\x1a")
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    try:
        readings = [_split(text, delimiter) for delimiter in (declared[1] if declared else "\t;,|")]
        best = max(readings, key=_regularity)
        return best if _regularity(best)[0] else max(best, _split(text, " "), key=_regularity)
    except csv.Error:
        raise damaged(path, "a quotation mark is never closed") from None


def _split(text: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    return [[cell.strip().strip("\u200b\ufeff") for cell in row] for row in reader]


def _regularity(rows: list[list[str]]) -> tuple[int, int]:
    """How many rows are split at all, then the commonest width. Only the right delimiter splits a header."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0, 0
    width, count = widths.most_common(1)[0]
    return widths.total() + count, width
