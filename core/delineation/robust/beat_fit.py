"""Carry an average beat's T marks over to each of its beats, to a fraction of a sample."""

import numpy as np

from core.arrays import FloatArray, IntArray
from core.delineation.robust.averages import SAMPLE_MS
from core.delineation.robust.rules import TRules
from core.kernels import kernel

_MOST_LAG = round(40 / SAMPLE_MS)
_MARGIN = round(24 / SAMPLE_MS)
_LOCAL_REACH = 32 / SAMPLE_MS


@kernel
def fit_beats(
    signals: FloatArray,
    starts: FloatArray,
    stops: FloatArray,
    family_of: IntArray,
    average: FloatArray,
    marks: FloatArray,
    spans: IntArray,
    taps: FloatArray,
    rules: TRules,
) -> FloatArray:
    """Onset, peak, end, and the wave's size against the average's with its standard error: 5 x leads x beats.

    `starts` are the beats' places in `signals` of the average's first sample; all else counts from there.
    """
    fitted = np.full((5, len(signals), len(starts)), np.nan)
    n = average.shape[2]
    raw, own = np.zeros(n + 2 * len(taps), np.float32), np.zeros(n + 2 * _MOST_LAG + 2, np.float32)
    for lead in range(len(signals)):
        for beat, family in enumerate(family_of):
            onset, peak, end = marks[0, lead, family], marks[1, lead, family], marks[2, lead, family]
            if np.isnan(end):
                continue
            base = int(np.floor(starts[beat]))
            first = max(int(onset), spans[0, family] + _MARGIN // 2)
            stop = min(int(end) + _MARGIN, spans[1, family], int(stops[beat]))
            if stop - first < _MARGIN:
                continue
            _beat_slope(signals[lead], base, spans[0, family], int(stops[beat]), first, stop, taps, raw, own)
            wave = average[lead, family, first:stop]
            lag, size, residual, error, size_error = _align(wave, own)
            offset = 0.5 - (starts[beat] - base)
            trust = 1 / (1 + (error * SAMPLE_MS / rules.shift_ms) ** 2)
            for i, mark in enumerate((onset, peak, end)):
                local = _local_shift(wave, own, lag, size, residual, mark - first, rules)
                fitted[i, lead, beat] = mark + trust * (lag + offset + local)
            fitted[3, lead, beat], fitted[4, lead, beat] = size, size_error
    return fitted


@kernel
def _beat_slope(
    row: FloatArray,
    base: int,
    j_point: int,
    room: int,
    first: int,
    stop: int,
    taps: FloatArray,
    raw: FloatArray,
    own: FloatArray,
) -> None:
    """Fill `own` with the beat's smoothed slope between QRS complexes, from _MOST_LAG + 1 before `first`."""
    origin = first - _MOST_LAG - 1 - len(taps) // 2
    n = stop - first + 2 * _MOST_LAG + 2
    raw[:] = 0
    for k in range(max(origin, j_point, -base), min(origin + n + len(taps), room, len(row) - base - 1)):
        raw[k - origin] = row[base + k + 1] - row[base + k]
    own[:n] = 0
    for i, tap in enumerate(taps):
        shifted = raw[i:]
        for k in range(n):
            own[k] += tap * shifted[k]


@kernel
def _align(wave: FloatArray, own: FloatArray) -> tuple[float, float, float, float, float]:
    """The lag of best correlation, the size at that lag, the residual variance and the lag's error."""
    n = len(wave)
    mean = wave.mean()
    energy, bending = 1e-30, 1e-30
    for k in range(n):
        energy += (wave[k] - mean) ** 2
    for k in range(1, n):
        bending += (wave[k] - wave[k - 1]) ** 2
    lag = 0
    before, here, after = _match(wave, mean, own, -1), _match(wave, mean, own, 0), _match(wave, mean, own, 1)
    while after[0] > here[0] and lag < _MOST_LAG:
        lag += 1
        before, here, after = here, after, _match(wave, mean, own, lag + 1)
    while before[0] > here[0] and lag > -_MOST_LAG:
        lag -= 1
        before, here, after = _match(wave, mean, own, lag - 1), before, here
    bend = before[0] - 2 * here[0] + after[0]
    fraction = min(max(0.5 * (before[0] - after[0]) / bend, -0.5), 0.5) if bend < 0 else 0.0
    best = here[0] + 0.25 * fraction * (after[0] - before[0])
    size = best * here[1] / energy
    residual = max(here[1] ** 2 * (1 - best**2 / energy), 0.0) / n
    correlated = 40 / SAMPLE_MS
    return (
        lag + fraction,
        size,
        residual,
        np.sqrt(residual * correlated / bending) / max(size, 1e-6),
        np.sqrt(residual * correlated / energy),
    )


@kernel
def _match(wave: FloatArray, mean: float, own: FloatArray, lag: int) -> tuple[float, float]:
    part = own[_MOST_LAG + 1 + lag :]
    product = total = squares = 0.0
    for k in range(len(wave)):
        product += wave[k] * part[k]
        total += part[k]
        squares += part[k] * part[k]
    norm = np.sqrt(max(squares - total * total / len(wave), 1e-30))
    return (product - mean * total) / norm, norm


@kernel
def _local_shift(
    wave: FloatArray, own: FloatArray, lag: float, size: float, residual: float, mark: float, rules: TRules
) -> float:
    """How much further the part around one mark has moved than the whole, as far as noise lets one tell."""
    whole = int(np.floor(lag))
    u = lag - whole
    part = own[_MOST_LAG + 1 + whole :]
    pull, stiffness = 0.0, residual * (40 / SAMPLE_MS) / (rules.local_ms / SAMPLE_MS) ** 2 + 1e-30
    for k in range(max(1, int(mark - _LOCAL_REACH) + 1), min(len(wave) - 1, int(mark + _LOCAL_REACH) + 1)):
        weight = 1 - ((k - mark) / _LOCAL_REACH) ** 2
        bend = size * (wave[k + 1] - wave[k - 1]) / 2
        pull -= weight * bend * ((1 - u) * part[k] + u * part[k + 1] - size * wave[k])
        stiffness += weight * bend * bend
    return pull / stiffness
