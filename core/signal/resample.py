"""From a recording's own rate to the work rate, with no delay and with gaps bridged."""

import math
from fractions import Fraction

import numpy as np

from core.arrays import FloatArray, release, work_array
from core.kernels import kernel
from core.recording import Recording
from core.signal.prepared import WORK_RATE_HZ

PIECE_SAMPLES = 2**18
"""Work-rate samples of each lead that are made at a time."""
_MOST_PHASES = 1024
_KAISER_BETA = 7.0
_SHORT_GAP_S = 0.5
"""Gaps up to this long are bridged before resampling, so that they do not spread."""


def to_work_rate(recording: Recording) -> FloatArray:
    """Float32 leads x samples at WORK_RATE_HZ, with no NaN, each lead less its first value."""
    signals, step = recording.signals_mv, recording.fs_hz / WORK_RATE_HZ
    taps = _sinc_taps(step)
    short_gap = math.ceil(_SHORT_GAP_S * recording.fs_hz)
    margin = taps.shape[1] + short_gap
    resampled = work_array((len(signals), max(1, math.ceil(signals.shape[1] / step - 1e-9))))
    offsets = np.full(len(signals), np.nan)
    for first in range(0, resampled.shape[1], PIECE_SAMPLES):
        start = math.floor(first * step) - margin
        end = math.ceil(min(first + PIECE_SAMPLES, resampled.shape[1]) * step) + margin
        for lead, row in enumerate(signals):
            if np.isnan(offsets[lead]):
                offsets[lead] = _first_value(row[max(start, 0) : end])
            piece = _piece(row, start, end, offsets[lead], short_gap)
            _interpolate(piece, start, step, taps, first, resampled[lead, first : first + PIECE_SAMPLES])
        release(signals, resampled)
    for row in resampled:
        bridge_gaps(row, len(row))
        release(resampled)
    return resampled


def _first_value(values: FloatArray) -> float:
    if np.isfinite(values[0]):
        return float(values[0])
    finite = values[np.isfinite(values)]
    return float(finite[0]) if len(finite) else math.nan


def _piece(row: FloatArray, start: int, end: int, offset: float, short_gap: int) -> FloatArray:
    """Samples start to end as float32; beyond the recording, its end values are held."""
    piece = np.empty(end - start, np.float32)
    first, last = max(start, 0) - start, min(end, len(row)) - start
    with np.errstate(invalid="ignore", over="ignore"):
        np.subtract(row[max(start, 0) : end], offset, out=piece[first:last], casting="same_kind")
    piece[:first], piece[last:] = piece[first], piece[last - 1]
    bridge_gaps(piece, short_gap)
    return piece


def _sinc_taps(step: float) -> FloatArray:
    """Kaiser-windowed sinc: one row for each position between two samples, from 0 to 1."""
    # Going down, pass 100 Hz and stop 150 Hz. Going up, stop every image of the spectrum.
    reach, cutoff = (math.ceil(11 * step), 0.5 / step) if step >= 1 else (32, 0.465)
    exact = Fraction(step).limit_denominator(_MOST_PHASES)
    phases = exact.denominator if math.isclose(exact, step, rel_tol=1e-14) else _MOST_PHASES
    reach = 8 * math.ceil(reach / 8)
    distance = np.arange(1 - reach, reach + 1) - np.arange(phases + 1)[:, None] / phases
    taps = np.sinc(2 * cutoff * distance) * np.i0(_KAISER_BETA * np.sqrt(1 - (distance / reach) ** 2))
    return (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)


@kernel
def _interpolate(
    piece: FloatArray, start: int, step: float, taps: FloatArray, first: int, out: FloatArray
) -> None:
    phases, width = taps.shape[0] - 1, taps.shape[1]
    for k in range(len(out)):
        position = (first + k) * step
        whole = int(position)
        weights = taps[int((position - whole) * phases + 0.5)]
        values = piece[whole - start + 1 - width // 2 :]
        total = np.float32(0)
        for j in range(width):
            total += weights[j] * values[j]
        out[k] = total


@kernel
def bridge_gaps(row: FloatArray, longest: int) -> None:
    """Draw a line across each gap of up to `longest` samples, in place.

    In longer gaps, the values at either side are held for half that long and the middle stays missing.
    """
    missing = 0
    for k in range(len(row)):
        missing += not abs(row[k]) < np.inf
    first = 0
    while missing:
        while abs(row[first]) < np.inf:
            first += 1
        end = first
        while end < len(row) and not abs(row[end]) < np.inf:
            end += 1
        before = row[first - 1] if first else (row[end] if end < len(row) else np.float32(0))
        after = row[end] if end < len(row) else before
        for k in range(first, end):
            if end - first <= longest:
                row[k] = before + (after - before) * (k + 1 - first) / (end + 1 - first)
            elif first and k - first < longest // 2:
                row[k] = before
            elif end < len(row) and end - k <= longest // 2:
                row[k] = after
        missing -= end - first
        first = end
