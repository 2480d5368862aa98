"""A text table as a source."""

import csv
import itertools
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from core.arrays import FloatArray, IntArray
from core.errors import InputError
from core.io.encoding import open_text
from core.io.request import choose_part
from core.io.source import PIECE_VALUES, Channel, Piece, Source, Task, event_from_text, with_marked_gaps
from core.io.table.body import Body
from core.io.table.cells import Dialect
from core.io.table.columns import Columns, find_columns
from core.io.table.exports import export_header
from core.io.table.layout import find_delimiter, find_layout
from core.io.table.timing import (
    UNEVEN_TIMES,
    fit_grid,
    irregularities,
    only_possible_unit,
    rate_hz,
    rates_agree,
    spread,
)

_HEAD_CHARACTERS = 2**18
_HEAD_LINES = 3000
_FEWEST_SAMPLES_IN_A_ROW = 300
_MOST_LEAD_ROWS = 80
_LARGEST_TURNED_BYTES = 100 * 10**6
_SHORTEST_GAP_ROWS = 5
_LABCHART_START = "Interval="


def open_text_table(path: Path, task: Task, name: str | None = None) -> Source:
    name = name or path.name
    lines = _head(path, name)
    if next(filter(str.strip, lines), "").startswith(_LABCHART_START):
        path = _labchart_block(path, name, task)
    elif (
        max(line.count(mark) for line in lines[:_MOST_LEAD_ROWS] for mark in "\t;, ")
        > _FEWEST_SAMPLES_IN_A_ROW
    ):
        path = _with_leads_as_columns(path, name, lines, task)
    lines = _head(path, name)
    if export := export_header(lines):
        lines[: export.n_lines] = ["\n"] * export.n_lines
    layout = find_layout(name, lines, len(task.answers.leads or ()))
    columns = find_columns(name, layout, export)
    task.limits.check_channels(name, len(columns.signals))
    if not columns.signals:
        raise InputError(f"{name} has times but no ECG channel. Export the signal's columns too.")
    body = Body(name, layout, columns, task.cleanup.enter_context(_temporary_path(task).open("w+b")))
    with open_text(path) as file:
        body.read(file, lambda: task.progress(file.buffer.tell() / path.stat().st_size))
    if body.n_rows < 2:
        raise InputError(f"{name} has fewer than two rows of samples. Export the whole signal.")
    return _source(export.format if export else "Text table", name, body, columns, task)


def as_text_file(rows: Iterable[Sequence[str]], task: Task) -> Path:
    """A temporary tab-separated copy, so that every kind of table is read the same way."""
    path = _temporary_path(task)
    with path.open("w", encoding="utf-8", newline="") as file:
        flat = ([" ".join(cell.split()) for cell in row] for row in rows)
        csv.writer(file, delimiter="\t", lineterminator="\n").writerows(flat)
    return path


def _temporary_path(task: Task) -> Path:
    return Path(task.cleanup.enter_context(tempfile.TemporaryDirectory()), "table.txt")


def _head(path: Path, name: str) -> list[str]:
    with open_text(path) as file:
        text = file.read(_HEAD_CHARACTERS)
    if not text.strip("\0\x1a\n\t ,;\ufeff"):
        raise InputError(f"{name} is empty. Copy or export the file again.")
    lines = [f"{line}\n" for line in text.lstrip("\ufeff").rstrip("\0\x1a\n").split("\n")]
    is_last_cut = len(text) == _HEAD_CHARACTERS and len(lines) > _MOST_LEAD_ROWS
    return lines[: min(len(lines) - is_last_cut, _HEAD_LINES)]


def _labchart_block(path: Path, name: str, task: Task) -> Path:
    """Each start of sampling begins a new block, with a header and a clock of its own."""
    with open_text(path) as file:
        starts = [number for number, line in enumerate(file) if line.startswith(_LABCHART_START)]
    if len(starts) == 1:
        return path
    block = int(choose_part(name, "blocks", [str(k + 1) for k in range(len(starts))], task.answers.part))
    copy = _temporary_path(task)
    with open_text(path) as file, copy.open("w", encoding="utf-8") as out:
        out.writelines(
            itertools.islice(file, starts[block - 1], starts[block] if block < len(starts) else None)
        )
    return copy


def _with_leads_as_columns(path: Path, name: str, head: Sequence[str], task: Task) -> Path:
    """A few very long rows are one lead each."""
    with open_text(path) as file:
        n_lines = sum(block.count("\n") for block in iter(lambda: file.read(2**22), ""))
        if n_lines > _MOST_LEAD_ROWS:
            return path
        if path.stat().st_size > _LARGEST_TURNED_BYTES:
            raise InputError(
                f"{name} has one row per lead and is too large for that. Save one row per sample."
            )
        file.seek(0)
        dialect = Dialect(find_delimiter(name, [max(head, key=len)[:4000]], None))
        rows = [row for line in file if len(row := dialect.split(line)) > _FEWEST_SAMPLES_IN_A_ROW / 2]
    return as_text_file(itertools.zip_longest(*rows, fillvalue=""), task) if rows else path


def _source(kind: str, name: str, body: Body, columns: Columns, task: Task) -> Source:
    source = Source(kind, [], lambda wanted: _pieces(body, columns, samples, wanted))
    source.notes, source.warnings = body.notes, body.warnings
    fs_hz, samples = None, None
    if columns.time is not None:
        fs_hz, samples = _by_time(name, body, columns, source, task)
    elif columns.index is not None:
        samples = _by_index(body.take_axis())
    else:
        samples = _by_empty_rows(body, source)
    if columns.stated_hz and not fs_hz:
        fs_hz = columns.stated_hz
        source.notes.append(f"The rate of {fs_hz:g} Hz is the one stated above the table.")
    elif columns.stated_hz and fs_hz and not rates_agree(columns.stated_hz, fs_hz):
        source.rate_doubt = f"states {columns.stated_hz:g} Hz, but its times give {fs_hz:g} Hz"
        fs_hz = None
    n_samples = body.n_rows if samples is None else int(samples[-1]) + 1
    if samples is not None:
        source.warnings += irregularities(samples)
    source.channels = [
        Channel(*pair, fs_hz, n_samples) for pair in zip(columns.labels, columns.units, strict=True)
    ]
    if known_hz := fs_hz or task.answers.fs_hz:
        for row, text in body.remarks:
            sample = row if samples is None else samples[min(row, body.n_rows - 1)]
            source.events.append(event_from_text(sample / float(known_hz), text))
    return source


def _by_time(
    name: str, body: Body, columns: Columns, source: Source, task: Task
) -> tuple[float | None, IntArray | None]:
    if columns.time in body.faults:
        raise body.faults[columns.time]
    times = _without_blanks(body.take_axis())
    if len(backward := np.flatnonzero(times[1:] < times[:-1])):
        raise InputError(
            f"In {name} the time goes backward at line {body.line_of(int(backward[0]) + 1)}. "
            "Sort the rows by time, or save each recording in a file of its own."
        )
    grid = fit_grid(times)
    if grid is None:
        source.rate_doubt = "has times that are not evenly spaced, so its sampling rate is unknown"
        source.warnings.append(UNEVEN_TIMES)
        return None, None
    unit_s = columns.time_unit_s
    if unit_s is None and (unit := only_possible_unit(grid)):
        unit_s = unit[1]
        source.notes.append(
            f"The times name no unit. They were read as {unit[0]}: no other gives an ECG's rate."
        )
    if unit_s is None:
        source.rate_doubt = (
            f"has times in steps of {grid.step:g} with no unit, so its sampling rate is unknown"
        )
        return None, grid.samples
    return rate_hz(grid, unit_s), grid.samples


def _without_blanks(times: FloatArray) -> FloatArray:
    is_known = np.isfinite(times)
    if is_known.all():
        return times
    known = np.flatnonzero(is_known)
    if len(known) < 2:
        return np.zeros(len(times))
    rows, step = np.arange(len(times)), np.median(np.diff(times[known]) / np.diff(known))
    before = known[np.maximum(np.searchsorted(known, rows, "right") - 1, 0)]
    after = known[np.minimum(np.searchsorted(known, rows), len(known) - 1)]
    counted_on = times[before] + (rows - before) * step
    # A row that there is no room for shares the next row's time.
    is_crowded = (before < after) & (counted_on > times[after] - step / 2)
    return np.where(is_crowded, times[after], counted_on)


def _by_index(index: FloatArray) -> IntArray | None:
    """Skipped numbers are dropped samples. A counter that starts over, or counts otherwise, says nothing."""
    steps = np.diff(index)
    if not (np.all(steps >= 1) and np.all(steps < 2**40) and np.median(steps) == 1) or np.all(steps == 1):
        return None
    return (index - index[0]).astype(np.int64)


def _by_empty_rows(body: Body, source: Source) -> IntArray | None:
    """Without times, a few empty rows are spacing and a run of them is a gap."""
    rows, counts = np.unique(body.empty_before, return_counts=True)
    is_inside = (rows > 0) & (rows < body.n_rows)
    is_gap = is_inside & (counts >= _SHORTEST_GAP_ROWS)
    n_spacers = counts[is_inside & ~is_gap].sum()
    if n_spacers and is_inside.sum() < body.n_rows - 1:  # else the file is double-spaced
        source.warnings.append(
            f"Empty rows were skipped ({n_spacers}). If they stand for missing samples, write NaN in them."
        )
    if not is_gap.any():
        return None
    steps = np.ones(body.n_rows, np.int64)
    steps[rows[is_gap]] += counts[is_gap]
    return np.cumsum(steps) - 1


def _pieces(body: Body, columns: Columns, samples: IntArray | None, wanted: Sequence[int]) -> Iterator[Piece]:
    for channel in wanted:
        if fault := body.faults.get(columns.signals[channel]):
            raise fault
    for first, block in body.blocks(PIECE_VALUES // len(columns.signals)):
        stretches = (
            [(first, block)] if samples is None else spread(block, samples[first : first + len(block)])
        )
        for start, values in stretches:
            yield from (Piece(channel, start, with_marked_gaps(values[:, channel])) for channel in wanted)
