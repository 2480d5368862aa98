"""Excel sheets as rows of text."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.io.limits import Limits
from core.io.source import damaged

_MOST_CELLS = 40_000_000
_CELL_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,7})([0-9]{1,12})["']""")


@contextmanager
def open_workbook(path: Path, limits: Limits) -> Iterator[Any]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(path):
            _check_size(path, limits)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            yield book
    except (CalamineError, zipfile.BadZipFile):
        raise damaged(path, "it is no Excel workbook, or one with a password") from None
    except BaseException as error:
        # A panic of calamine's Rust code is no Exception, and its class cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        raise damaged(path, "its cells cannot be read") from None


def sheet_rows(book: Any, name: str) -> Iterator[list[str]]:
    for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False):
        yield [_cell_text(cell) for cell in row]


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 6), 60)
        clock = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
        return clock.removesuffix(".000000")
    return str(cell).strip()


def _check_size(path: Path, limits: Limits) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell in a small file could fill the memory."""
    with zipfile.ZipFile(path) as archive:
        limits.check_unpacked(path.name, sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            with archive.open(member) as file:
                n_rows, n_columns = _extent(iter(lambda: file.read(2**22), b""))
            if n_rows * n_columns > _MOST_CELLS:
                raise InputError(
                    f"{path.name} has a sheet of {n_rows} rows by {n_columns} columns, too large to load. "
                    "Delete its stray cells, or save it as CSV."
                )


def _extent(blocks: Iterator[bytes]) -> tuple[int, int]:
    n_rows, n_columns, overlap = 0, 0, b""
    for block in blocks:
        if addresses := _CELL_ADDRESS.findall(overlap + block):
            n_rows = max(n_rows, *map(int, {row for _, row in addresses}))
            n_columns = max(n_columns, *map(_column_number, {column for column, _ in addresses}))
        overlap = block[-64:]
    return n_rows, n_columns


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1]))
