"""QRS complexes at the recording's own rate: no low-pass, no mains hum, and a spline for their baseline."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import BoolArray, FloatArray, IntArray, release
from core.delineation.results import Fault
from core.recording import Recording
from core.settings import Settings
from core.signal.baseline import spline_baseline

# In seconds from QRS onset.
_SPAN_S = (-0.105, 0.27)
_HUM_FREE_OF_S = (-0.005, 0.17)
_CHORD_S = 0.12
"""Over a QRS the spline is taken as its chord from the onset to this much later."""
_MAINS_HZ = (50.0, 60.0)
_HUM_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class QrsSegments:
    mv: FloatArray
    """Float32 stored leads x beats x samples, above the baseline."""
    intact: BoolArray
    """Stored leads x beats: no sample of the QRS is missing."""
    start_s: FloatArray
    """Time of each beat's first sample."""
    fs_hz: float

    @property
    def onset(self) -> int:
        """The sample nearest to each QRS onset."""
        return -round(_SPAN_S[0] * self.fs_hz)

    def only(self, beats: slice) -> "QrsSegments":
        return QrsSegments(
            np.ascontiguousarray(self.mv[:, beats]), self.intact[:, beats], self.start_s[beats], self.fs_hz
        )

    def position(self, time_s: FloatArray) -> FloatArray:
        """One time for each beat, in samples of its segment."""
        return (time_s - self.start_s) * self.fs_hz


def qrs_segments(
    recording: Recording,
    leads: Sequence[str],
    on_s: FloatArray,
    isoelectric_s: FloatArray,
    faults: IntArray,
    settings: Settings,
) -> QrsSegments:
    """Some stored leads around consecutive normal beats, whose isoelectric levels give the baseline."""
    fs_hz = recording.fs_hz
    offsets = np.arange(round(_SPAN_S[0] * fs_hz), round(_SPAN_S[1] * fs_hz))
    first = np.rint(on_s * fs_hz).astype(int) + offsets[0]
    mv = _cut(recording.signals_mv, first, len(offsets))
    release(recording.signals_mv)
    if leads != recording.leads:
        mv = mv[[recording.leads.index(lead) for lead in leads]]
    in_qrs = (offsets > -0.03 * fs_hz) & (offsets < _HUM_FREE_OF_S[1] * fs_hz)
    intact = np.ones(mv.shape[:2], bool)
    if (damaged := ~np.isfinite(mv.sum(axis=2))).any():
        intact[damaged] = np.isfinite(mv[damaged][:, in_qrs]).all(axis=1)
    origin = np.nan_to_num(mv[:, :, -offsets[0]], posinf=0, neginf=0)
    mv = np.subtract(mv, origin[..., None], out=np.empty(mv.shape, np.float32), casting="same_kind")
    mv[damaged] = np.nan_to_num(mv[damaged], posinf=0, neginf=0)
    _subtract_hum(mv, fs_hz, int(offsets[0]))
    segments = QrsSegments(mv, intact, first / fs_hz, fs_hz)
    level = origin + _mean_over(mv, segments.position(isoelectric_s), settings.isoelectric_ms / 1000 * fs_hz)
    level[~intact | (faults & ~np.uint8(Fault.EXCLUDED) != 0)] = np.nan
    knot_s, chord_s = isoelectric_s + settings.isoelectric_ms / 2000, on_s[:, None] + [0, _CHORD_S]
    along = offsets / fs_hz / _CHORD_S
    for lead, rows in enumerate(mv):
        ends = np.nan_to_num(spline_baseline(knot_s, level[lead], chord_s) - origin[lead][:, None])
        rows -= ends.astype(np.float32) @ np.array([1 - along, along], np.float32)
    return segments


def _cut(signals: FloatArray, first: IntArray, count: int) -> FloatArray:
    """Leads x beats x samples; NaN beyond the recording."""
    last_start = signals.shape[1] - count
    if last_start < 0:
        return np.full((len(signals), len(first), count), np.nan)
    cut = sliding_window_view(signals, count, axis=1)[:, first.clip(0, last_start)]
    for beat in np.flatnonzero((first < 0) | (first > last_start)):
        samples = first[beat] + np.arange(count)
        inside = (samples >= 0) & (samples < signals.shape[1])
        cut[:, beat] = np.where(inside, signals[:, samples * inside], np.nan)
    return cut


def _mean_over(mv: FloatArray, first: FloatArray, length: float) -> FloatArray:
    samples = np.rint(first).astype(int)[:, None] + np.arange(max(round(length), 1))
    return mv[:, np.arange(mv.shape[1])[:, None], samples.clip(0, mv.shape[2] - 1)].mean(axis=2)


def _subtract_hum(mv: FloatArray, fs_hz: float, first_offset: int) -> None:
    """Where 50 or 60 Hz is most of what is not smooth beside a QRS, take it from the whole segment."""
    if fs_hz < 4 * max(_MAINS_HZ):
        return
    sides, basis, hum = _hum_model(fs_hz, first_offset, mv.shape[2])
    fitted = mv @ basis
    energy = sum(np.einsum("lbk,lbk->lb", mv[..., side], mv[..., side]) for side in sides)
    smooth, humming = fitted[..., : -len(hum)], fitted[..., -len(hum) :]
    rough = np.maximum(energy - (smooth**2).sum(axis=2), 1e-5 * energy)
    found = (humming**2).sum(axis=2) > _HUM_SHARE * rough
    mv[found] -= humming[found] @ hum


@lru_cache(maxsize=8)
def _hum_model(fs_hz: float, first_offset: int, count: int) -> tuple[list[slice], FloatArray, FloatArray]:
    """The two sides, an orthonormal basis over them (quartics, then hum), and its last columns' hum."""
    time_s = (first_offset + np.arange(count)) / fs_hz
    before, after = np.searchsorted(time_s, _HUM_FREE_OF_S)
    sides = [slice(0, before), slice(after, count)]
    angles = 2 * np.pi * np.outer(time_s, _MAINS_HZ)
    waves = np.hstack([np.cos(angles), np.sin(angles)])
    design = np.zeros((count, 10 + waves.shape[1]))
    for turn, side in enumerate(sides):
        design[side, 5 * turn : 5 * turn + 5] = np.vander(np.linspace(-1, 1, len(time_s[side])), 5)
        design[side, 10:] = waves[side]
    basis, triangle = np.linalg.qr(design)
    return sides, basis.astype(np.float32), (waves @ np.linalg.inv(triangle[10:, 10:])).T.astype(np.float32)
