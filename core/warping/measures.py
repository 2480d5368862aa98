"""The alignment of whole waves, and the four markers of a warp. Arrays are waves x reference points."""

import numpy as np

from core.arrays import FloatArray
from core.kernels import kernel


@kernel
def best_shift(reference: FloatArray, studied: FloatArray, studied_step: float) -> tuple[float, bool]:
    """Where `studied` starts when it correlates best, and whether it would match better upside down.

    Both the shift and `studied_step`, the studied wave's sample spacing, are in reference samples.
    """
    first = reference - 0.5 * (reference[0] + reference[-1])
    count = int((len(studied) - 1) * studied_step + 1e-9) + 1
    second = np.empty(count)
    for k in range(count):
        j = min(int(k / studied_step), len(studied) - 2)
        level = studied[j] + (k / studied_step - j) * (studied[j + 1] - studied[j])
        second[k] = level - 0.5 * (studied[0] + studied[-1])
    correlation = np.zeros(len(first) + count + 1)
    for k in range(count):
        lagged = correlation[count - k :]
        for j in range(len(first)):
            lagged[j] += first[j] * second[k]
    top = correlation[1:-1].argmax() + 1
    before, peak, after = correlation[top - 1], correlation[top], correlation[top + 1]
    bend = before - 2 * peak + after
    shift = top - count + (0.5 * (before - after) / bend if bend < 0 else 0.0)
    return shift, -correlation.min() > 1.001 * peak


@kernel
def best_shifts(reference: FloatArray, studied: FloatArray, studied_steps: FloatArray) -> FloatArray:
    shifts = np.empty(len(studied))
    for row in range(len(studied)):
        shifts[row] = best_shift(reference, studied[row], studied_steps[row])[0]
    return shifts


@kernel
def least_absolute_lines(gamma: FloatArray) -> FloatArray:
    """The line of least absolute residuals through each row, as its first and last value.

    Such a line passes through two points. Turn it about one until no turn improves it (Wesolowsky 1981).
    """
    points = gamma.shape[1]
    lines = np.empty((len(gamma), 2))
    slopes, order = np.empty(points), np.arange(points)
    for row in range(len(gamma)):
        y, pivot, least = gamma[row], points // 4, np.inf
        lines[row] = np.nan
        for _ in range(points):
            weight = 0.0
            for k in range(points):
                slopes[k] = (y[k] - y[pivot]) / (k - pivot) if k != pivot else -np.inf
                weight += 0.5 * abs(k - pivot)
            median = _weighted_median(slopes, order, pivot, weight)
            slope, residual = slopes[median], 0.0
            for k in range(points):
                residual += abs(y[k] - y[pivot] - slope * (k - pivot))
            if not residual < least * (1 - 1e-12):
                break
            lines[row, 0], lines[row, 1] = y[pivot] - slope * pivot, y[pivot] + slope * (points - 1 - pivot)
            least, pivot = residual, median
    return lines


@kernel
def _weighted_median(slopes: FloatArray, order: np.ndarray, pivot: int, weight: float) -> int:
    """The point whose slope has `weight` below it, each point weighing its distance from the pivot."""
    low, high = 0, len(order) - 1
    while low < high:
        middle = (low + high) // 2
        order[middle], order[high] = order[high], order[middle]
        split, below = low, 0.0
        for k in range(low, high):
            if slopes[order[k]] < slopes[order[high]] or (slopes[order[k]] == slopes[order[high]] and k % 2):
                below += abs(order[k] - pivot)
                order[k], order[split] = order[split], order[k]
                split += 1
        order[split], order[high] = order[high], order[split]
        if below >= weight:
            high = split - 1
        elif below + abs(order[split] - pivot) >= weight:
            return order[split]
        else:
            weight -= below + abs(order[split] - pivot)
            low = split + 1
    return order[low]


def warping_ms(gamma_ms: FloatArray, time_ms: FloatArray) -> FloatArray:
    """d_w = mean |γ(t) - t|. With the line fitted to γ in place of t, it is d_w^NL."""
    return np.abs(gamma_ms - time_ms).mean(axis=-1)


def along(lines: FloatArray, points: int) -> FloatArray:
    """Lines given by their ends, at each point."""
    return lines[:, :1] + (lines[:, 1:] - lines[:, :1]) * np.linspace(0, 1, points)


def amplitude_pct(reference: FloatArray, warped: FloatArray) -> FloatArray:
    """d_a = sign(Σ(w - f_r)) ‖w - f_r‖ / ‖f_r‖ x 100, for a reference that is upright."""
    excess = warped - reference
    sign = np.where(excess.sum(axis=-1) < 0, -1.0, 1.0)
    return 100 * sign * np.linalg.norm(excess, axis=-1) / np.linalg.norm(reference)


def nonlinear_amplitude_pct(reference: FloatArray, warped: FloatArray) -> FloatArray:
    """d_a^NL = ‖ f_r/‖f_r‖ - w/‖w‖ ‖ x 100."""
    unit = warped / np.linalg.norm(warped, axis=-1, keepdims=True)
    return 100 * np.linalg.norm(unit - reference / np.linalg.norm(reference), axis=-1)
