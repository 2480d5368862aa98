"""Peak, isoelectric point and end of a T wave by the wings method (Daskalov and Christov, 1999).

At each instant the wings are W1 = x(t) - x(t - Δ) and W2 = x(t + Δ) - x(t).
"""

import numpy as np

from core.arrays import FloatArray, IntArray
from core.kernels import kernel
from core.settings import Settings

WINGS_RATE_HZ = 500.0
_STEEPEST_DRAWN = 6.0
"""A corner's angle depends on the scale. Each wave is drawn so that its steepest wing has this slope,
as a usual T wave has in µV against ms; so the end does not move with the amplitude."""
_GENTLE = 0.3
"""Share of the steepest fall."""


def wings_marks(waves_mv: FloatArray, lengths: IntArray, settings: Settings) -> FloatArray:
    """Peak, end and isoelectric point, 3 x waves, in samples at WINGS_RATE_HZ; NaN where there is no end."""
    peak_wing, end_wing = (
        round(ms / 1000 * WINGS_RATE_HZ) for ms in (settings.peak_wing_ms, settings.end_wing_ms)
    )
    limits = (settings.flat_wings_uv2 * 1e-6, settings.end_search_share, settings.flat_dominant_mv)
    return _marks(np.require(waves_mv, np.float64, "C"), lengths, peak_wing, end_wing, *limits)


@kernel
def _marks(
    waves: FloatArray, lengths: IntArray, peak_wing: int, wing: int, flat: float, share: float, lowest: float
) -> FloatArray:
    marks = np.full((3, len(waves)), np.nan)
    for row in range(len(waves)):
        x = waves[row, : lengths[row]]
        peak = _peak(x, peak_wing)
        if peak < 0:
            continue
        sign = 1.0 if x[peak] > x[peak + peak_wing] else -1.0
        level = _isoelectric_point(x, peak, sign, wing, flat)
        amplitude = sign * (x[peak] - x[level])
        if level < 0 or amplitude <= lowest:
            continue
        first = peak
        while sign * (x[first] - x[level]) > share * amplitude:
            first += 1
        marks[0, row], marks[1, row], marks[2, row] = peak, _corner(x, peak, first, level, sign, wing), level
    return marks


@kernel
def _peak(x: FloatArray, wing: int) -> int:
    """Where W1·W2 is least, among the instants that are far from the baseline; -1 if there is no turn."""
    tallest, peak, least = 0.0, -1, 0.0
    for k in range(wing, len(x) - wing):
        tallest = max(tallest, abs(x[k]))
    for k in range(wing, len(x) - wing):
        before, after = x[k] - x[k - wing], x[k + wing] - x[k]
        if before * after < least and x[k] * np.sign(before) > 0.4 * tallest:
            peak, least = k, before * after
    return peak


@kernel
def _isoelectric_point(x: FloatArray, peak: int, sign: float, wing: int, flat: float) -> int:
    """The first instant with flat wings once the wave is halfway down; -1 if it is still falling steeply.

    A wave that runs into a U wave or a sloping baseline never goes flat. It stops where its fall, having
    become gentle, picks up again.
    """
    bottom, steepest, last = sign * x[peak], 0.0, len(x) - wing - 1
    for k in range(peak, len(x)):
        bottom = min(bottom, sign * x[k])
    halfway = (sign * x[peak] + max(bottom, 0.0)) / 2
    for k in range(peak, last + 1):
        before, after = sign * (x[k - wing] - x[k]), sign * (x[k] - x[k + wing])
        steepest = max(steepest, after)
        if sign * x[k] < halfway and (before * after < flat or before < after < _GENTLE * steepest):
            return k
    return last if sign * (x[last] - x[last + wing]) < _GENTLE * steepest else -1


@kernel
def _corner(x: FloatArray, peak: int, first: int, last: int, sign: float, wing: int) -> float:
    steepest = 0.0
    for k in range(peak, last + 1):
        steepest = max(steepest, sign * (x[k - wing] - x[k]))
    scale = sign * _STEEPEST_DRAWN / steepest
    turns = np.empty(last - first + 1)
    best = 0
    for k in range(first, last + 1):
        turns[k - first] = np.arctan(scale * (x[k + wing] - x[k])) - np.arctan(scale * (x[k] - x[k - wing]))
        best = k - first if turns[k - first] > turns[best] else best
    if not 0 < best < len(turns) - 1:
        return float(first + best)
    before, after = turns[best - 1], turns[best + 1]
    return first + best + 0.5 * (after - before) / (2 * turns[best] - before - after)
