"""The rows of numbers, parsed in batches into a temporary file so that memory stays small."""

import io
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import IO, TextIO

import numpy as np
import pandas as pd

from core.arrays import FloatArray, IntArray
from core.errors import InputError
from core.io.table.cells import SPACES, Clock, bare, is_value
from core.io.table.columns import Columns
from core.io.table.layout import Layout
from core.io.values import quoted

_BATCH_CHARACTERS = 2**23
_TAIL_LINES = 200
_MOST_EXTRA_CELLS = 50
_MOST_REMARKS = 10_000
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/?[AV]\b)")  # but not a spreadsheet's #DIV/0! or #N/A


class Body:
    """Signals go to `spool`, row by row as float64. Empty rows are left out, and counted."""

    def __init__(self, name: str, layout: Layout, columns: Columns, spool: IO[bytes]) -> None:
        self._name, self._layout, self._columns, self._spool = name, layout, columns, spool
        self._axis = columns.index if columns.time is None else columns.time
        self._clock, self._dialect = Clock(), layout.dialect
        self._lead_keys: set[object] = set()
        self._axis_parts: list[FloatArray] = []
        self._empty_parts: list[IntArray] = [np.empty(0, np.int64)]
        self._next_line = layout.first_line + 1
        self.n_rows = 0
        self.remarks: list[tuple[int, str]] = []
        """Row and text of each cell of an event column."""
        self.faults: dict[int, InputError] = {}
        """For each column with a cell that is no number. It matters only if that column is used."""
        self.notes = list(layout.notes)
        self.warnings: list[str] = []

    def read(self, file: TextIO, on_batch: Callable[[], None]) -> None:
        for _ in range(self._layout.first_line):
            file.readline()
        held: list[str] = []
        while batch := file.readlines(_BATCH_CHARACTERS):
            lines = held + batch
            self._add(lines[:-_TAIL_LINES])
            held = lines[-_TAIL_LINES:]
            on_batch()
        self._add(self._without_footer(held))

    def take_axis(self) -> FloatArray:
        """The time or index column. It is handed over, as it may be large."""
        parts, self._axis_parts = self._axis_parts, []
        return np.concatenate(parts)

    @property
    def empty_before(self) -> IntArray:
        """For each empty row, the row that follows it."""
        return np.concatenate(self._empty_parts)

    def line_of(self, row: int) -> int:
        return self._layout.first_line + 1 + row + int(np.searchsorted(self.empty_before, row, "right"))

    def blocks(self, n_rows: int) -> Iterator[tuple[int, FloatArray]]:
        """First row, and rows x signals."""
        width = len(self._columns.signals)
        for first in range(0, self.n_rows, n_rows):
            self._spool.seek(first * width * 8)
            yield first, np.frombuffer(self._spool.read(n_rows * width * 8)).reshape(-1, width)

    def _without_footer(self, lines: list[str]) -> list[str]:
        split, first_column = self._layout.dialect.split, self._layout.numeric[0]
        lines = [line.rstrip("\0\x1a") for line in lines]
        while lines and not is_value(next(filter(None, split(lines[-1])[first_column:]), "")):
            if any(split(footer := lines.pop())):
                self.notes.append(f"The closing line {quoted(footer)} is not a sample and was left out.")
        if lines and not lines[-1].endswith("\n") and self._ends_within_a_row(lines):
            self.warnings.append("The last row is cut off and was left out. The file may be incomplete.")
            lines.pop()
        return lines

    def _ends_within_a_row(self, lines: list[str]) -> bool:
        """The last signal's cell is absent, or lacks decimals that all the cells above it have."""
        column = max(self._columns.signals)
        *rows, last = map(self._layout.dialect.split, lines)
        if len(last) != column + 1:
            return len(last) <= column
        decimals = {_n_decimals(row[column]) for row in rows if len(row) > column}
        return len(decimals) == 1 and _n_decimals(last[column]) < decimals.pop()

    def _add(self, lines: list[str]) -> None:
        if not lines:
            return
        frame = self._parse(lines)
        if self._columns.lead_key is not None:
            self._refuse_stacked_leads(frame[self._columns.lead_key])
        values = np.column_stack([self._numbers(frame, column) for column in self._columns.signals])
        is_filled = frame[self._layout.numeric].notna().any(axis=1).to_numpy()
        row_of = self.n_rows + np.cumsum(is_filled) - is_filled
        self._spool.write(values[is_filled].tobytes())
        if self._axis is not None:
            self._axis_parts.append(self._numbers(frame, self._axis)[is_filled])
        self._empty_parts.append(row_of[~is_filled])
        for column in (*self._columns.events, *range(self._layout.width, frame.shape[1])):
            self._add_remarks(frame, column, row_of)
        self.n_rows += int(is_filled.sum())
        self._next_line += len(lines)

    def _parse(self, lines: list[str]) -> pd.DataFrame:
        if self._dialect.decimal is None:
            self._dialect = self._layout.dialect.with_marks_of(lines, self._layout.numeric)
        dialect, width = self._dialect, self._layout.width
        if any(map(str.isspace, lines)) or "#" in "".join(lines):
            lines = ["\n" if line.isspace() or _COMMENT.match(line) else line for line in lines]
        if width == 1:
            lines = ["nan\n" if line == '""\n' else line for line in lines]  # how pandas writes a gap
        if dialect.delimiter == SPACES:
            counts = np.array([len(line.split()) for line in lines])
            # With a cell missing, nothing tells which column each of the others belongs to.
            self._refuse_any((counts > 0) & (counts <= max(self._columns.signals)), "has too few cells")
        else:
            counts = np.fromiter(map(str.count, lines, itertools.repeat(dialect.delimiter)), int) + 1
        self._refuse_any(counts > 2 * width + _MOST_EXTRA_CELLS, "has too many cells")
        text = "".join(lines)
        if '"' in text:
            self._refuse_any(
                np.array([line.count('"') % 2 for line in lines]), "has an unclosed quotation mark"
            )
        if "\0" in text:
            self._refuse_any(np.array(["\0" in line for line in lines]), "holds binary data")
        n_columns = max(width, int(counts.max()))
        separator = " " if dialect.delimiter == SPACES else dialect.delimiter
        return pd.read_csv(
            io.BytesIO((separator.join(map(str, range(n_columns))) + "\n" + text).encode()),
            sep=r"\s+" if dialect.delimiter == SPACES else dialect.delimiter,
            header=0,
            names=range(n_columns),
            index_col=False,
            decimal=dialect.decimal or ".",
            thousands=dialect.thousands,
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
        )

    def _refuse_stacked_leads(self, keys: pd.Series) -> None:
        """Their values would pass for one lead, longer or faster than it is."""
        self._lead_keys.update(keys.dropna().unique())
        if len(self._lead_keys) > 1:
            raise InputError(
                f"{self._name} stacks several leads in one column. Save each lead in a column of its own."
            )

    def _refuse_any(self, is_bad: np.ndarray, problem: str) -> None:
        if is_bad.any():
            line = self._next_line + int(is_bad.argmax())
            raise InputError(
                f"Line {line} of {self._name} {problem}. Mend that line, or export the file again."
            )

    def _numbers(self, frame: pd.DataFrame, column: int) -> FloatArray:
        is_clock = self._columns.is_clock and column == self._axis
        if frame[column].dtype.kind in "fiu" and not is_clock:
            return frame[column].to_numpy(np.float64)
        cells = frame[column].astype(object).fillna("").to_numpy()
        if is_clock:
            numbers = [self._clock.seconds(bare(str(cell))) for cell in cells]
        else:
            known = {cell: self._dialect.number(bare(str(cell))) for cell in set(cells)}
            numbers = [known[cell] for cell in cells]
        if None in numbers and column not in self.faults:
            row = numbers.index(None)
            self.faults[column] = InputError(
                f"Line {self._next_line + row} of {self._name} has {quoted(cells[row])} in column "
                f"{column + 1}, where a {'time' if is_clock else 'number'} belongs. Mend or empty that cell."
            )
        return np.array(numbers, np.float64)

    def _add_remarks(self, frame: pd.DataFrame, column: int, row_of: Sequence[int] | IntArray) -> None:
        cells = frame[column].dropna()
        # A text repeated on every row, such as a phase, marks its first row.
        cells = cells[(cells != cells.shift()) | (cells.index.to_series().diff() != 1)]
        for line, cell in cells.iloc[: _MOST_REMARKS - len(self.remarks)].items():
            text, row = re.sub(r"^#[*0-9]+ ", "", bare(str(cell))), int(row_of[line])
            if column >= self._layout.width and is_value(text):
                self._refuse_any(frame.index == line, "has more cells than the others")
            continues = line == 0 and any(text == earlier for _, earlier in self.remarks[-5:])
            if text and not is_value(text) and not continues:
                self.remarks.append((row, text))


def _n_decimals(cell: str) -> int:
    return len("".join(re.split("[.,]", cell)[1:][-1:]))
