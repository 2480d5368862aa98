"""The baseline as a cubic spline through each beat's isoelectric level."""

import numpy as np

from core.arrays import FloatArray
from core.kernels import kernel


def spline_baseline(knot_s: FloatArray, level_mv: FloatArray, time_s: FloatArray) -> FloatArray:
    """The natural spline at rows of rising instants; level beyond its ends. Missing knots are skipped."""
    known = np.isfinite(knot_s + level_mv)
    knot_s, first = np.unique(knot_s[known], return_index=True)
    if len(knot_s) < 2:
        return np.full(time_s.shape, level_mv[known][0] if len(knot_s) else np.nan)
    return _natural_spline(knot_s, level_mv[known][first], time_s)


@kernel
def _natural_spline(x: FloatArray, y: FloatArray, at: FloatArray) -> FloatArray:
    """Compiled here because loading SciPy's interpolators takes longer than a whole analysis."""
    last = len(x) - 1
    bend, factor = np.zeros(last + 1), np.zeros(last + 1)
    for k in range(1, last):
        before, after = x[k] - x[k - 1], x[k + 1] - x[k]
        diagonal = 2 * (before + after) - before * factor[k - 1]
        factor[k] = after / diagonal
        turn = (y[k + 1] - y[k]) / after - (y[k] - y[k - 1]) / before
        bend[k] = (6 * turn - before * bend[k - 1]) / diagonal
    for k in range(last - 1, 0, -1):
        bend[k] -= factor[k] * bend[k + 1]
    values, k = np.full(at.shape, np.nan), 0
    for row in range(len(at)):
        for column in range(at.shape[1]):
            if at[row, column] == at[row, column]:
                time = min(max(at[row, column], x[0]), x[last])
                while time < x[k]:
                    k -= 1
                while time > x[k + 1]:
                    k += 1
                step = x[k + 1] - x[k]
                b = (time - x[k]) / step
                a = 1 - b
                curve = (a * a - 1) * a * bend[k] + (b * b - 1) * b * bend[k + 1]
                values[row, column] = a * y[k] + b * y[k + 1] + curve * step * step / 6
    return values
