"""R: a marker's change since inflation, in units of its variation at rest. Arrays are leads x instants."""

from dataclasses import dataclass

import numpy as np

from core.arrays import FloatArray, IntArray
from core.markers.windows import SLACK_S

# Two points fit any line exactly, so their R would be noise alone.
FEWEST_FITTED = 3
FEWEST_AT_REST = 4


@dataclass(frozen=True, eq=False)
class Series:
    time_s: FloatArray
    values: FloatArray

    def between(self, start_s: float, end_s: float) -> "Series":
        first, last = np.searchsorted(self.time_s, (start_s - SLACK_S, end_s + SLACK_S))
        return Series(self.time_s[first:last], self.values[:, first:last])

    def counts(self) -> IntArray:
        return np.isfinite(self.values).sum(axis=1)

    def last_measured_s(self) -> FloatArray:
        return np.where(np.isfinite(self.values), self.time_s, -np.inf).max(axis=1, initial=-np.inf)


def fitted_change(series: Series, at_s: FloatArray) -> FloatArray:
    """Δ at each of `at_s`: the last value less the first of a line fitted to the series up to there."""
    change = np.full((len(series.values), len(at_s)), np.nan)
    last = np.searchsorted(series.time_s, at_s + SLACK_S) - 1
    if not (last >= 0).any():
        return change
    known = np.isfinite(series.values)
    rows, first = np.arange(len(known)), known.argmax(axis=1)
    # Counting from the first point keeps the running sums small.
    time = np.where(known, series.time_s - series.time_s[first, None], 0)
    value = np.where(known, series.values - series.values[rows, first, None], 0)
    n, t, v, tt, tv = (
        np.cumsum(term, axis=1)[:, last] for term in (known, time, value, time**2, time * value)
    )
    length = np.maximum.accumulate(time, axis=1)[:, last]
    return np.divide(
        length * (n * tv - t * v), n * tt - t * t, out=change, where=(n >= FEWEST_FITTED) & (last >= 0)
    )


def resting_sd(series: Series) -> FloatArray:
    known, counts = np.isfinite(series.values), series.counts()
    mean = np.where(known, series.values, 0).sum(axis=1) / np.maximum(counts, 1)
    squares = np.where(known, (series.values - mean[:, None]) ** 2, 0).sum(axis=1)
    return np.where(counts >= FEWEST_AT_REST, np.sqrt(squares / np.maximum(counts - 1, 1)), np.nan)


def relative(change: FloatArray, sigma: FloatArray) -> FloatArray:
    """R = |Δ| / σ; missing where σ is missing or nothing but rounding."""
    return np.abs(change) / np.where(sigma > 1e-9, sigma, np.nan)[:, None]


def control_stability(rest: Series) -> FloatArray:
    """R over the second half of a resting series, with σ from its first half."""
    if not len(rest.time_s):
        return np.full(len(rest.values), np.nan)
    middle_s = (rest.time_s[0] + rest.time_s[-1]) / 2
    change = fitted_change(rest.between(middle_s + 3 * SLACK_S, np.inf), rest.time_s[-1:])
    return relative(change, resting_sd(rest.between(-np.inf, middle_s)))[:, 0]


def first_above(r: FloatArray, time_s: FloatArray, threshold: float) -> FloatArray:
    above = r > threshold
    return np.where(above.any(axis=1), time_s[above.argmax(axis=1)], np.nan)


def resting_range(series: Series) -> FloatArray:
    """The 2.5th and 97.5th percentile of each lead."""
    counts = series.counts()
    if not series.values.size:
        return np.full((2, len(counts)), np.nan)
    ordered, rows = np.sort(series.values, axis=1), np.arange(len(counts))
    position = np.multiply.outer((0.025, 0.975), np.maximum(counts - 1, 0))
    below, above = ordered[rows, np.floor(position).astype(int)], ordered[rows, np.ceil(position).astype(int)]
    return np.where(counts >= FEWEST_AT_REST, below + position % 1 * (above - below), np.nan)
