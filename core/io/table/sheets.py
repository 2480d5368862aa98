"""A spreadsheet as a source."""

from pathlib import Path
from typing import Any

from core.errors import InputError
from core.io.request import choose_part
from core.io.source import Source, Task
from core.io.table.source import as_text_file, open_text_table
from core.io.workbook import open_workbook, sheet_rows

_FEWEST_SAMPLES = 100
"""A sheet with fewer rows and columns, beside a larger one, holds remarks."""


def open_sheet(path: Path, task: Task) -> Source:
    with open_workbook(path, task.limits) as book:
        sheets = book.sheet_names
        if len(sheets) > 1 and task.answers.part not in sheets:
            sheets = _likely_sheets(book)
        if not sheets:
            raise InputError(f"{path.name} is empty. Copy or export the file again.")
        sheet = choose_part(path.name, "sheets", sheets, task.answers.part)
        table = as_text_file(sheet_rows(book, sheet), task)
        is_one_of_several = len(book.sheet_names) > 1
    source = open_text_table(table, task, path.name)
    source.format = "Excel workbook"
    if is_one_of_several:
        source.notes.append(f"The sheet {sheet} was read.")
    return source


def _likely_sheets(book: Any) -> list[str]:
    lengths = {}
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        lengths[name] = max(sheet.height, sheet.width)
    long = [name for name, length in lengths.items() if length >= _FEWEST_SAMPLES]
    return long or [name for name, length in lengths.items() if length]
