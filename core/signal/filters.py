"""Zero-phase Butterworth filters at the work rate, and the bands that later stages read."""

from functools import lru_cache

import numpy as np

from core.arrays import FloatArray, release, work_array
from core.kernels import kernel
from core.recording import Recording
from core.settings import Settings
from core.signal.hum import remove_hum
from core.signal.prepared import WORK_RATE_HZ, Prepared
from core.signal.resample import to_work_rate

_SECTIONS_AT_ONCE = 3
_SETTLED = 1e-5
"""Signals are mirrored at their ends for as long as a filter's start takes to die away to this."""


def prepare(recording: Recording, settings: Settings) -> Prepared:
    """The stored leads at the work rate, in three bands. Needs memory for one lead at a time."""
    wide = to_work_rate(recording)
    prepared = Prepared(tuple(recording.leads), wide, work_array(wide.shape), work_array(wide.shape))
    order = settings.filter_order
    for row, ecg, t_band in zip(wide, prepared.ecg_mv, prepared.t_band_mv, strict=True):
        row -= np.median(row[:: 1 + len(row) // 2000])
        remove_hum(row)
        _filter_row(row, ecg, *_design("highpass", settings.high_pass_hz, order))
        _filter_row(ecg, ecg, *_design("lowpass", settings.low_pass_hz, order))
        _filter_row(ecg, t_band, *_design("lowpass", settings.t_low_pass_hz, order))
        prepared.release()
    return prepared


def low_pass(rows: FloatArray, cutoff_hz: float, order: int) -> FloatArray:
    """One row, or each of several, at the work rate after a forward and a backward pass, as float32."""
    return _filtered(rows, "lowpass", cutoff_hz, order)


def high_pass(rows: FloatArray, cutoff_hz: float, order: int) -> FloatArray:
    """As `low_pass`, keeping what lies above the cutoff."""
    return _filtered(rows, "highpass", cutoff_hz, order)


def _filtered(rows: FloatArray, kind: str, cutoff_hz: float, order: int) -> FloatArray:
    filtered = work_array(rows.shape)
    for row, out in zip(np.atleast_2d(rows), np.atleast_2d(filtered), strict=True):
        if len(row):
            _filter_row(np.require(row, np.float32, ["C", "W"]), out, *_design(kind, cutoff_hz, order))
        release(rows, filtered)
    return filtered


@lru_cache(maxsize=64)
def _design(kind: str, cutoff_hz: float, order: int) -> tuple[FloatArray, int]:
    """Second-order sections, filled up to whole groups with idle ones, and the samples to mirror."""
    from scipy import signal  # slow to import, and a server loads this module before it answers

    zeros, poles, gain = signal.butter(order, cutoff_hz, kind, fs=WORK_RATE_HZ, output="zpk")
    sections = signal.zpk2sos(zeros, poles, gain)
    idle = np.tile([1.0, 0, 0, 1, 0, 0], (-len(sections) % _SECTIONS_AT_ONCE, 1))
    mirrored = int(np.log(_SETTLED) / np.log(max(np.abs(poles).max(), 0.5)))
    return np.vstack([sections, idle]), mirrored


@kernel
def _filter_row(row: FloatArray, out: FloatArray, sections: FloatArray, mirrored: int) -> None:
    """Ends are mirrored, not point-reflected as in SciPy: an end inside a QRS would become a step."""
    count = len(row)
    padded = np.empty(count + 2 * mirrored)
    middle = padded[mirrored:]
    for k in range(count):
        middle[k] = row[k]
    period = max(2 * count - 2, 1)
    for k in range(1, mirrored + 1):
        inward = min(k % period, period - k % period)
        padded[mirrored - k] = row[inward]
        middle[count - 1 + k] = row[count - 1 - inward]
    for direction in (1, -1):
        for first in range(0, len(sections), _SECTIONS_AT_ONCE):
            _run_sections(padded[::direction], sections[first:])
    for k in range(count):
        out[k] = middle[k]


@kernel
def _run_sections(values: FloatArray, s: FloatArray) -> None:
    """Three sections in one loop, with their states in registers, settled on the first value."""
    x1 = x2 = values[0]
    u1 = u2 = x1 * (s[0, 0] + s[0, 1] + s[0, 2]) / (1 + s[0, 4] + s[0, 5])
    v1 = v2 = u1 * (s[1, 0] + s[1, 1] + s[1, 2]) / (1 + s[1, 4] + s[1, 5])
    y1 = y2 = v1 * (s[2, 0] + s[2, 1] + s[2, 2]) / (1 + s[2, 4] + s[2, 5])
    a0, a1, a2, a4, a5 = s[0, 0], s[0, 1], s[0, 2], s[0, 4], s[0, 5]
    b0, b1, b2, b4, b5 = s[1, 0], s[1, 1], s[1, 2], s[1, 4], s[1, 5]
    c0, c1, c2, c4, c5 = s[2, 0], s[2, 1], s[2, 2], s[2, 4], s[2, 5]
    tiny = 1e-60  # keeps a flat lead's decay out of the slow subnormal numbers
    for k in range(len(values)):
        x = values[k]
        u = tiny + a0 * x + a1 * x1 + a2 * x2 - a5 * u2 - a4 * u1
        v = tiny + b0 * u + b1 * u1 + b2 * u2 - b5 * v2 - b4 * v1
        y = tiny + c0 * v + c1 * v1 + c2 * v2 - c5 * y2 - c4 * y1
        x2, x1, u2, u1, v2, v1, y2, y1 = x1, x, u1, u, v1, v, y1, y
        values[k] = y
