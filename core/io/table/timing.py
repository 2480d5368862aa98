"""From a time column: the step between samples, and where samples were dropped."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.arrays import FloatArray, IntArray

UNEVEN_TIMES = "The times are uneven and were not used: the rows were taken as evenly spaced."

_MOST_DROPS = 0.1
"""Long steps that are commoner than this, and evenly spread, come from rounding."""
_GUESSABLE_HZ = (100, 10_000)
_UNITS_S = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
_FITTED_POINTS = 200_000
_FEWEST_TICKS = 20
_LONGEST_FILLED_GAP = 16


@dataclass(frozen=True)
class Grid:
    step: float
    """In the column's unit."""
    precision: float
    """How far off `step` may be, as a share of it."""
    samples: IntArray | None
    """The sample that each row holds; None if none were dropped or repeated."""


def fit_grid(times: FloatArray) -> Grid | None:
    """The even grid that rising times lie on, allowing for rounding and jitter. None if there is none."""
    steps = np.diff(times)
    if len(steps) == 0 or times[-1] == times[0]:
        return None
    typical = float(np.median(steps))
    if len(repeats := _repeated_rows(steps, typical)):
        return _with_repeats(times, repeats)
    step, error = _line(np.arange(len(times)), times)
    is_long = steps > 1.501 * typical
    finest = float(steps.min(where=steps > 0, initial=math.inf))
    skips_ticks = _is_rounding(int(is_long.sum()), finest)
    is_rounded = error <= 0.6 * finest and (typical == 0 or skips_ticks or is_long.mean() > _MOST_DROPS)
    if typical > 0 and is_long.any() and not is_rounded:
        gapped = _with_drops(times, steps, is_long)
        if gapped and gapped[1] < error and gapped[1] <= 1.01 * gapped[0].step:
            return gapped[0]
    if error <= max(1.5 * step, 1.01 * finest, 0.6 * _coarsest_tick(steps)):
        return Grid(step, _precision(error, times), None)
    return None


def _is_rounding(count: int, tick: float) -> bool:
    """At 977 or 1,024 Hz, whole milliseconds are skipped or repeated like clockwork."""
    return count >= _FEWEST_TICKS and math.isclose(math.log10(tick), round(math.log10(tick)), abs_tol=1e-3)


def _repeated_rows(steps: FloatArray, typical: float) -> IntArray:
    """Rows whose time the next row repeats amid even steps, as where two exports were joined."""
    rows = np.flatnonzero(steps == 0)
    around = steps[np.concatenate([rows[rows > 0] - 1, rows[rows < len(steps) - 1] + 1])]
    is_amid_even_steps = typical > 0 and np.all(np.abs(around - typical) < 0.4 * typical)
    return rows if is_amid_even_steps and not _is_rounding(len(rows), typical) else rows[:0]


def _with_repeats(times: FloatArray, repeats: IntArray) -> Grid | None:
    grid = fit_grid(np.delete(times, repeats))
    if grid is None:
        return None
    samples = np.arange(len(times) - len(repeats)) if grid.samples is None else grid.samples
    places = repeats - np.arange(len(repeats))
    return Grid(grid.step, grid.precision, np.insert(samples, places, samples[places]))


def _coarsest_tick(steps: FloatArray) -> float:
    """Times with few significant digits repeat, and then jump by a tick that grows along the file."""
    if np.count_nonzero(steps == 0) < _FEWEST_TICKS:
        return 0.0
    return float(np.partition(steps, -_FEWEST_TICKS)[-_FEWEST_TICKS])


def _with_drops(times: FloatArray, steps: FloatArray, is_long: np.ndarray) -> tuple[Grid, float] | None:
    step = float(steps.mean(where=~is_long))
    samples = np.zeros(len(times), np.int64)
    for _ in range(3):  # a long gap needs a finer step than the first estimate
        counts = np.round(steps[is_long] / step)
        if counts.sum() > 2**52:
            return None
        samples[0], samples[1:] = 0, 1
        samples[1:][is_long] = np.maximum(counts, 1)
        np.cumsum(samples, out=samples)
        step, error = _line(samples, times)
    return Grid(step, _precision(error, times), samples), error


def _line(samples: IntArray, times: FloatArray) -> tuple[float, float]:
    """The slope of time over sample, and the largest distance from that line."""
    every = len(times) // _FITTED_POINTS * 2 + 1
    x, y = samples[::every].astype(np.float64), times[::every] - times[0]
    slope = float(np.sum((x - x.mean()) * (y - y.mean())) / np.sum((x - x.mean()) ** 2))
    distances = samples * -slope
    distances += times
    return slope, float(np.ptp(distances) / 2)


def _precision(error: float, times: FloatArray) -> float:
    return float(max(2 * error, 4 * np.spacing(abs(times[-1]))) / (times[-1] - times[0]) + 1e-12)


def rate_hz(grid: Grid, unit_s: float) -> float:
    """The simplest rate that the times allow: 360, not 360.0003."""
    exact_hz = 1 / (grid.step * unit_s)
    rounded = (float(round(exact_hz, digits)) for digits in range(-1, 9))
    allowed = min(grid.precision, 2e-3) * exact_hz
    return next((rate for rate in rounded if abs(rate - exact_hz) <= allowed), exact_hz)


def only_possible_unit(grid: Grid) -> tuple[str, float] | None:
    """The one unit that gives an ECG's rate. Steps of 1 may as well count samples."""
    if math.isclose(grid.step, 1, rel_tol=1e-6):
        return None
    low_hz, high_hz = _GUESSABLE_HZ
    fitting = (unit for unit in _UNITS_S.items() if low_hz <= round(1 / (grid.step * unit[1])) <= high_hz)
    return next(fitting, None)


def spread(rows: FloatArray, samples: IntArray) -> Iterator[tuple[int, FloatArray]]:
    """Stretches of rows at their samples. Short gaps are filled with NaN; long ones start a new stretch."""
    cuts = np.flatnonzero(np.diff(samples) > _LONGEST_FILLED_GAP) + 1
    for stretch, places in zip(np.split(rows, cuts), np.split(samples, cuts), strict=True):
        values = np.full((places[-1] - places[0] + 1, *rows.shape[1:]), np.nan)
        values[places - places[0]] = stretch
        yield int(places[0]), values


def rates_agree(stated_hz: float, timed_hz: float | None) -> bool:
    return timed_hz is not None and math.isclose(stated_hz, timed_hz, rel_tol=0.005)


def irregularities(samples: IntArray) -> list[str]:
    """Warnings about the samples that no row holds, or two."""
    n_repeats = int(np.count_nonzero(samples[1:] == samples[:-1]))
    n_missing = int(samples[-1]) + 1 - len(samples) + n_repeats
    missing = f"{n_missing} samples are missing between rows, and stay as gaps."
    repeated = f"{n_repeats} rows repeat the time of the row before, and were used in its place."
    return [warning for count, warning in ((n_missing, missing), (n_repeats, repeated)) if count]
