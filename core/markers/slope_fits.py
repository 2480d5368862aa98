"""Q, R and S of each complex, and the least-squares lines through its three steepest points."""

from dataclasses import dataclass

import numpy as np

from core.arrays import FloatArray, IntArray
from core.kernels import kernel
from core.settings import Settings

_INSET_S = 0.002
"""Q and S lie at least this far inside the QRS limits."""


@dataclass(frozen=True, eq=False)
class SlopeFits:
    """NaN where there is no such wave. Positions are samples of the beat's segment."""

    slope_uv_ms: FloatArray
    """3 x beats: I_US, I_DS (negative) and I_TS."""
    slope_at: FloatArray
    wave_at: FloatArray
    """3 x beats: Q, R and S."""
    r_mv: FloatArray
    s_mv: FloatArray


def fit_slopes(
    mv: FloatArray, on: FloatArray, end: FloatArray, fs_hz: float, settings: Settings
) -> SlopeFits:
    """Beats x samples above the baseline, with their QRS limits in samples."""
    offsets, weights = fit_weights(fs_hz, settings)
    taps = weights * offsets / (weights @ offsets**2) * fs_hz  # mV/s, which is µV/ms
    inset, reach = _INSET_S * fs_hz, len(taps) // 2
    first, last = (
        np.rint(at).astype(int).clip(reach, mv.shape[1] - 1 - reach) for at in (on + inset, end - inset)
    )
    found = _fit(np.require(mv, np.float32, "C"), first, last, taps, settings.smallest_wave_pct / 100)
    return SlopeFits(found[:3], found[3:6], found[6:9], found[9], found[10])


def fit_weights(fs_hz: float, settings: Settings) -> tuple[FloatArray, FloatArray]:
    """Offsets and weights of the samples under a line. The outermost count in part if it ends before them."""
    reach = max(settings.slope_fit_ms / 2000 * fs_hz, 1.0)
    offsets = np.arange(-np.ceil(reach - 1e-9), np.ceil(reach - 1e-9) + 1)
    return offsets, np.minimum(reach + 1 - np.abs(offsets), 1) ** 3


@kernel
def _fit(mv: FloatArray, first: IntArray, last: IntArray, taps: FloatArray, smallest: float) -> FloatArray:
    found = np.full((11, len(mv)), np.nan)
    for beat in range(len(mv)):
        x, on, end = mv[beat], first[beat], last[beat]
        high = low = x[on]
        for k in range(on, end + 1):
            high, low = max(high, x[k]), min(low, x[k])
        least = smallest * (high - low)
        r, s = _greatest_fall(x, on, end, least)
        q = on
        for k in range(on, r):
            q = k if x[k] < x[q] else q
        if r < 0 or x[r] - x[q] < least / 2:
            continue
        found[6, beat], found[7, beat], found[8, beat] = q, r, s
        found[9, beat], found[10, beat] = x[r], x[s]
        found[0, beat], found[3, beat] = _steepest(x, q, r, taps, 1.0)
        found[1, beat], found[4, beat] = _steepest(x, r, s, taps, -1.0)
        if x[s] < -least and s < end:
            found[2, beat], found[5, beat] = _steepest(x, s, end, taps, 1.0)
    return found


@kernel
def _greatest_fall(x: FloatArray, on: int, end: int, least: float) -> tuple[int, int]:
    """R and S: the peak above the baseline with the greatest fall after it, so never a raised J point."""
    r, s, fall, top = -1, -1, least, on
    for k in range(on, end + 1):
        top = k if x[k] > x[top] else top
        if x[top] > least and x[top] - x[k] > fall:
            r, s, fall = top, k, x[top] - x[k]
    return r, s


@kernel
def _steepest(x: FloatArray, first: int, last: int, taps: FloatArray, sign: float) -> tuple[float, float]:
    steepest, at = 0.0, np.nan
    for k in range(first, last + 1):
        slope, around = 0.0, x[k - len(taps) // 2 :]
        for j in range(len(taps)):
            slope += taps[j] * around[j]
        if sign * slope > sign * steepest:
            steepest, at = slope, k
    return (steepest if at == at else np.nan), at
