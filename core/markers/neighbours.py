"""Each beat's value against those of the beats around it."""

import numpy as np

from core.arrays import BoolArray, FloatArray
from core.kernels import kernel


def median_around(time_s: FloatArray, values: FloatArray, span_s: float) -> FloatArray:
    """For rows x beats: the median of the values known within a span centred on each beat."""
    return _medians(np.require(time_s, np.float64, "C"), np.require(values, np.float64, "C"), span_s / 2)


def strays(time_s: FloatArray, values: FloatArray, span_s: float, tolerance: float) -> BoolArray:
    """The values that lie farther than `tolerance` from that median. A lasting step has none."""
    return np.abs(values - median_around(time_s, values, span_s)) > tolerance


@kernel
def _medians(time_s: FloatArray, values: FloatArray, reach_s: float) -> FloatArray:
    medians, ordered = np.full(values.shape, np.nan), np.empty(len(time_s))
    for row in range(len(values)):
        x, first, last, count = values[row], 0, 0, 0
        for beat in range(len(time_s)):
            while last < len(time_s) and time_s[last] <= time_s[beat] + reach_s:
                count = _insert(ordered, count, x[last])
                last += 1
            while time_s[first] < time_s[beat] - reach_s:
                count = _remove(ordered, count, x[first])
                first += 1
            if count:
                medians[row, beat] = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2
    return medians


@kernel
def _insert(ordered: FloatArray, count: int, value: float) -> int:
    if np.isnan(value):
        return count
    at = count
    while at and ordered[at - 1] > value:
        ordered[at] = ordered[at - 1]
        at -= 1
    ordered[at] = value
    return count + 1


@kernel
def _remove(ordered: FloatArray, count: int, value: float) -> int:
    if np.isnan(value):
        return count
    for at in range(np.searchsorted(ordered[:count], value), count - 1):
        ordered[at] = ordered[at + 1]
    return count - 1
