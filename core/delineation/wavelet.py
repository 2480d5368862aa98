"""The undecimated quadratic-spline wavelet transform, whose scales are smoothed slopes."""

from functools import cache

import numpy as np

from core.arrays import FloatArray

_LOW_PASS = np.array([1.0, 3.0, 3.0, 1.0]) / 8
_HIGH_PASS = np.array([2.0, -2.0])

OFFSET = 0.5
"""Every scale has an even number of taps, so its value k describes the signal at sample k + 0.5."""


def transform(signal: FloatArray, scale: int) -> FloatArray:
    """One scale (1 and up) of one lead, without its delay. Positive where the signal rises."""
    taps = _taps(scale)
    half = len(taps) // 2
    padded = np.pad(np.asarray(signal, np.float32), (half - 1, half), mode="edge")
    return np.convolve(padded, taps, "valid")


@cache
def _taps(scale: int) -> FloatArray:
    taps = _with_holes(_HIGH_PASS, scale)
    for level in range(1, scale):
        taps = np.convolve(taps, _with_holes(_LOW_PASS, level))
    return taps.astype(np.float32)


def _with_holes(taps: FloatArray, level: int) -> FloatArray:
    step = 2 ** (level - 1)
    spread = np.zeros((len(taps) - 1) * step + 1)
    spread[::step] = taps
    return spread
