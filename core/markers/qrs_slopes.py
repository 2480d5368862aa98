"""The QRS slopes of every lead and of the two loop leads, plain and normalized (Romero et al., 2011)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray
from core.delineation.results import Beats, QrsLimits
from core.markers.neighbours import median_around, strays
from core.markers.qrs_loops import LoopLeads, loop_lead, loop_leads
from core.markers.slope_fits import fit_slopes
from core.recording import Recording
from core.results import Note
from core.settings import Settings
from core.signal.qrs_segments import QrsSegments, qrs_segments

PLAIN = ("i_us_uv_ms", "i_ds_uv_ms", "i_ts_uv_ms")
NORMALIZED = ("i_us_norm_uv_ms", "i_ds_norm_uv_ms", "i_ts_norm_uv_ms")
TERMINAL_LEADS = ("V1", "V2", "V3")
PIECE_BEATS = 1024
_SPLINE_BEATS = 16
"""Beats either side of a piece. Farther ones move its baseline by less than a billionth."""
_LEARNING_BEATS = 20
_NEIGHBOURS_S, _SAME_WAVE_S = 60.0, 0.02
_FULL_RATE_HZ = 500.0


@dataclass(frozen=True, eq=False)
class Slopes:
    leads: tuple[str, ...]
    """Stored leads, those of `weights`, then the loop leads that could be formed."""
    columns: Mapping[str, FloatArray]
    """Marker column -> leads x beats."""
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class Complexes:
    """A recording's QRS complexes, to be cut out a few at a time."""

    recording: Recording
    leads: tuple[str, ...]
    """The stored leads that are used."""
    normal: BoolArray
    on_s: FloatArray
    end_s: FloatArray
    isoelectric_s: FloatArray
    faults: IntArray
    """Stored leads x beats."""
    settings: Settings

    def measurable(self) -> IntArray:
        return np.flatnonzero(self.normal & (self.end_s > self.on_s) & np.isfinite(self.isoelectric_s))

    def cut(self, beats: IntArray) -> QrsSegments:
        """Segments of measurable beats that follow one another."""
        measurable = self.measurable()
        first = int(np.searchsorted(measurable, beats[0]))
        start = max(first - _SPLINE_BEATS, 0)
        around = measurable[start : first + len(beats) + _SPLINE_BEATS]
        on_s, isoelectric_s, faults = self.on_s[around], self.isoelectric_s[around], self.faults[:, around]
        segments = qrs_segments(self.recording, self.leads, on_s, isoelectric_s, faults, self.settings)
        return segments.only(slice(first - start, first - start + len(beats)))

    def loops(self) -> LoopLeads:
        return loop_leads(self.leads, self.faults[:, self.measurable()])

    def loop_axes(self) -> dict[str, FloatArray]:
        """3 x stored leads for each loop, learned at the first beat in which its leads are clean."""
        loops, beats = self.loops(), self.measurable()
        if not len(beats) or not loops.sources:
            return loops.sources
        used = np.vstack(list(loops.sources.values())).any(axis=0)
        beats = beats[(self.faults[used][:, beats] == 0).all(axis=0).argmax() :][:_LEARNING_BEATS]
        segments = self.cut(beats)
        return loops.axes(segments, segments.intact & (self.faults[:, beats] == 0), self.settings)


def measure_slopes(
    recording: Recording,
    weights: Mapping[str, FloatArray],
    beats: Beats,
    qrs: QrsLimits,
    isoelectric_s: FloatArray,
    settings: Settings,
) -> Slopes:
    """Slopes in µV/ms of the normal beats, between the multilead QRS limits.

    `weights` holds further leads as sums of the stored ones; `beats.faults` has rows for both.
    """
    stored = beats.faults[: len(recording.leads)]
    limits_s = (qrs.multilead_on_s, qrs.multilead_end_s, isoelectric_s)
    complexes = Complexes(recording, tuple(recording.leads), beats.normal, *limits_s, stored, settings)
    axes = complexes.loop_axes()
    leads = (*recording.leads, *weights, *axes)
    found = _fit_all(complexes, weights, axes)
    slopes, (r_mv, s_mv, r_s) = found[:3], found[3:]
    faults = np.vstack(
        [beats.faults, *(stored[rows.any(axis=0)].max(axis=0, initial=0) for rows in axes.values())]
    )
    found[:, faults != 0] = np.nan
    without_r = np.isfinite(r_s).sum(axis=1) < (faults[:, complexes.measurable()] == 0).sum(axis=1) / 2
    if settings.preset == "robust":
        # Where r and R' are alike, a beat may take the one that its neighbours do not.
        found[:, strays(beats.time_s, r_s - beats.time_s, _NEIGHBOURS_S, _SAME_WAVE_S)] = np.nan
    slopes[2, [lead not in TERMINAL_LEADS for lead in leads]] = np.nan
    scale = _scales(beats.time_s, r_mv, s_mv, settings)
    columns = dict(zip(PLAIN + NORMALIZED, (*slopes, *(slopes * scale)), strict=True))
    notes = _notes(recording, list(compress(leads, without_r)))
    return Slopes(leads, columns, (*complexes.loops().notes, *notes))


def _fit_all(
    complexes: Complexes, weights: Mapping[str, FloatArray], axes: Mapping[str, FloatArray]
) -> FloatArray:
    """The three slopes, the levels of R and S, and R's time, each leads x beats."""
    found = np.full((6, len(complexes.faults) + len(weights) + len(axes), len(complexes.on_s)), np.nan)
    measurable, settings = complexes.measurable(), complexes.settings
    for first in range(0, len(measurable), PIECE_BEATS):
        beats = measurable[first : first + PIECE_BEATS]
        segments = complexes.cut(beats)
        on, end = segments.position(complexes.on_s[beats]), segments.position(complexes.end_s[beats])
        for row, (mv, intact) in enumerate(_all_leads(segments, weights, axes, settings)):
            fits = fit_slopes(mv, on, end, segments.fs_hz, settings)
            r_s = segments.start_s + fits.wave_at[1] / segments.fs_hz
            found[:, row, beats] = np.where(
                intact, np.vstack([fits.slope_uv_ms, fits.r_mv, fits.s_mv, r_s]), np.nan
            )
    return found


def _all_leads(
    segments: QrsSegments,
    weights: Mapping[str, FloatArray],
    axes: Mapping[str, FloatArray],
    settings: Settings,
) -> Iterator[tuple[FloatArray, BoolArray]]:
    yield from zip(segments.mv, segments.intact, strict=True)
    if weights:
        matrix = np.array(list(weights.values()), np.float32)
        for row, mv in zip(matrix, np.tensordot(matrix, segments.mv, 1), strict=True):
            yield mv, np.all(segments.intact[row != 0], axis=0)
    for rows in axes.values():
        yield loop_lead(segments, rows, settings), np.all(segments.intact[rows.any(axis=0)], axis=0)


def _scales(time_s: FloatArray, r_mv: FloatArray, s_mv: FloatArray, settings: Settings) -> FloatArray:
    """3 x leads x beats: what brings each beat to its neighbours' size, for each of the three slopes.

    The paper takes R's height for all. A small r says little about the flanks of a deep S and only adds its
    own noise to them, so the robust preset takes the fall from R to S for those.
    """
    by_r = median_around(time_s, r_mv, settings.slope_normalization_s) / r_mv
    if settings.preset == "published":
        return by_r
    by_fall = median_around(time_s, r_mv - s_mv, settings.slope_normalization_s) / (r_mv - s_mv)
    return np.array([by_r, by_fall, by_fall])


def _notes(recording: Recording, without_r: list[str]) -> Iterator[Note]:
    if without_r:
        text = f"Most beats have no R wave in {', '.join(without_r)}, and so no QRS slopes there."
        yield Note("no_r_wave", text, False)
    if missing := [lead for lead in TERMINAL_LEADS if lead not in recording.leads]:
        text = f"I_TS is measured in V1 to V3, of which the recording lacks {', '.join(missing)}."
        yield Note("terminal_slope", text, False)
    if recording.fs_hz < _FULL_RATE_HZ:
        text = (
            f"At {recording.fs_hz:g} Hz few samples lie on a QRS flank, so its slopes read low. "
            "Compare them only with others at this rate."
        )
        yield Note("slope_rate", text, False)
