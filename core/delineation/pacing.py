"""Pacemaker spikes at the start of a QRS, sought at the recording's own rate."""

import numpy as np

from core.arrays import FloatArray, release
from core.recording import Recording

_SEARCH_S = (-0.15, -0.015)
"""Around a beat's time. Atrial spikes come earlier, and the beats that follow them are conducted."""
_SLOWEST_RATE_HZ = 240.0


def are_paced(recording: Recording, time_s: FloatArray) -> bool:
    """Whether most of these beats, all of one shape, begin with a spike in a quarter of the leads."""
    fs_hz = recording.fs_hz
    near, far = max(1, round(0.004 * fs_hz)), round(0.014 * fs_hz)
    search = round((_SEARCH_S[1] - _SEARCH_S[0]) * fs_hz)
    samples = np.rint((time_s[:, None] + _SEARCH_S[0]) * fs_hz).astype(int)
    samples = samples + np.arange(-far, search + round(0.13 * fs_hz))
    samples = samples[(samples[:, 0] >= 0) & (samples[:, -1] < recording.signals_mv.shape[1])]
    if fs_hz < _SLOWEST_RATE_HZ or not len(samples):
        return False
    beats = recording.signals_mv[:, samples]
    release(recording.signals_mv)
    with np.errstate(invalid="ignore"):
        narrow, broad = (np.abs(_above_sides(beats, far, search, reach)) for reach in (near, far))
        at = narrow.argmax(axis=2)[..., None]
        spike, whole = (np.take_along_axis(values, at, 2)[..., 0] for values in (narrow, broad))
        size = np.ptp(beats, axis=2)
        # A QRS peak stands far higher over distant samples than over near ones; a spike does not.
        is_spike = (spike > 0.75 * whole) & (spike > 0.1 * size)
        is_spike &= spike > 10 * np.median(narrow, axis=2)
        # Noise has no fixed place, and a notch has part of the QRS before it.
        is_spike &= np.abs(at - np.median(at, axis=1, keepdims=True))[..., 0] <= 0.006 * fs_hz
        before = np.take_along_axis(beats, np.maximum(at - np.arange(round(0.03 * fs_hz)), 0), 2)
        is_spike &= np.ptp(before, axis=2) < 0.15 * size
    return bool((is_spike.mean(axis=1) > 0.5).mean() >= 0.25)


def _above_sides(beats: FloatArray, first: int, count: int, reach: int) -> FloatArray:
    before, middle, after = (beats[..., first + shift :][..., :count] for shift in (-reach, 0, reach))
    return middle - (before + after) / 2
