"""The beats and loops behind an analysis's QRS slopes. Only the beats asked for are read."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from core import quality
from core.arrays import FloatArray, IntArray
from core.corrections import Role
from core.delineation.results import Fault
from core.markers.qrs_loops import dominant_direction, loop_lead, loop_samples
from core.markers.qrs_slopes import PLAIN, Complexes
from core.markers.slope_fits import fit_slopes, fit_weights
from core.recording import Recording
from core.results import Analysis
from core.signal.leads import PC1
from core.signal.qrs_segments import QrsSegments
from core.signal.vcg import available_leads

LOOP_SPAN_S = 30.0
_REST_S = 60.0


@dataclass(frozen=True)
class FittedLine:
    column: str
    at_ms: float
    level_mv: float
    slope_uv_ms: float


@dataclass(frozen=True, eq=False)
class FittedBeat:
    """One QRS in one lead, timed from its onset."""

    beat_s: float
    time_ms: FloatArray
    mv: FloatArray
    end_ms: float
    wave_ms: FloatArray
    """Q, R and S; NaN without an R wave."""
    lines: tuple[FittedLine, ...]
    """Of the slopes that the analysis has for this beat."""
    reason: str
    """Why it has none; else empty."""


@dataclass(frozen=True, eq=False)
class MeanLoop:
    time_ms: FloatArray
    mv: FloatArray
    """3 x samples."""
    direction: FloatArray
    """Unit vector toward the farthest point."""
    n_beats: int

    @property
    def size_mv(self) -> float:
        return float(np.linalg.norm(self.mv, axis=0).max())

    def angle_deg(self, other: "MeanLoop") -> float:
        return math.degrees(math.acos(np.clip(self.direction @ other.direction, -1, 1)))


@dataclass(frozen=True)
class Span:
    role: Role
    start_s: float
    end_s: float


def rest_span(analysis: Analysis) -> Span:
    """The control's last minute. Without a control, the minute before inflation, or else the first 30 s."""
    if "control" in analysis.duration_s:
        return Span(
            "control", max(analysis.duration_s["control"] - _REST_S, 0), analysis.duration_s["control"]
        )
    if analysis.inflation_s is not None and analysis.inflation_s >= analysis.settings.window_s:
        return Span("study", max(analysis.inflation_s - _REST_S, 0), analysis.inflation_s)
    return Span("study", 0, min(LOOP_SPAN_S, analysis.duration_s["study"]))


def cursor_span(analysis: Analysis, time_s: float) -> Span:
    """The 30 s that hold a time, counted from inflation and then from deflation, to straddle neither."""
    duration_s = analysis.duration_s["study"]
    inflation_s, deflation_s = analysis.inflation_s or 0.0, analysis.deflation_s or duration_s
    time_s = min(max(time_s, 1e-6), duration_s)
    origin_s, last_s = (deflation_s, duration_s) if time_s > deflation_s else (inflation_s, deflation_s)
    end_s = origin_s + LOOP_SPAN_S * math.ceil((time_s - origin_s) / LOOP_SPAN_S)
    return Span("study", max(end_s - LOOP_SPAN_S, 0), min(end_s, last_s))


class QrsInspection:
    """One recording of an analysis, with the marks and faults that the analysis has for it."""

    def __init__(self, recording: Recording, analysis: Analysis, role: Role) -> None:
        self._analysis, self._role = analysis, role
        self._positions = analysis.beats.groupby(["recording", "lead"], observed=True).indices
        self._weights = analysis.lead_weights.get(role, {})
        stored = tuple(
            lead for lead in recording.leads if lead in analysis.leads and lead not in self._weights
        )
        self.time_s, normal, on_s, end_s, isoelectric_s = (
            self._column(PC1, name).to_numpy()
            for name in ("time_s", "normal", "qrs_on_s", "qrs_end_s", "isoelectric_s")
        )
        faults = np.array([self._faults(lead) for lead in stored])
        self._complexes = Complexes(
            recording, stored, normal, on_s, end_s, isoelectric_s, faults, analysis.settings
        )

    @cached_property
    def loop_axes(self) -> dict[str, FloatArray]:
        """3 x stored leads, for each loop that can be formed."""
        return self._complexes.loop_axes()

    def axes_of(self, other: "QrsInspection", loop: str) -> FloatArray:
        """The axes of the other recording's loop, over the stored leads of this one, which may differ."""
        available = available_leads(self._complexes.leads)
        return other.loop_axes[loop] @ [available[lead] for lead in other._complexes.leads]

    def beat(self, lead: str, time_s: float) -> FittedBeat | None:
        """The normal beat nearest to a time; None if no beat within half a window has this lead."""
        beats, settings = self._complexes.measurable(), self._analysis.settings
        beats = beats[np.abs(self.time_s[beats] - time_s) <= settings.window_s / 2]
        if not len(beats) or lead not in (*self._analysis.leads, *self.loop_axes):
            return None
        chosen = beats[[np.abs(self.time_s[beats] - time_s).argmin()]]
        segments, on_s, end_s = (
            self._complexes.cut(chosen),
            self._complexes.on_s[chosen],
            self._complexes.end_s[chosen],
        )
        mv, on = self._lead(segments, lead), segments.position(on_s)
        if not segments.intact[self._sources(lead)].all():
            return None
        fits = fit_slopes(mv, on, segments.position(end_s), segments.fs_hz, settings)
        time_ms = (np.arange(mv.shape[1]) - on[0]) * 1000 / segments.fs_hz
        offsets, weights = fit_weights(segments.fs_hz, settings)
        row, lines = self._analysis.beats.iloc[self._positions[self._role, lead][chosen[0]]], []
        for column, slope, at in zip(PLAIN, fits.slope_uv_ms[:, 0], fits.slope_at[:, 0], strict=True):
            if np.isfinite(row[column] + at):
                level_mv = np.average(mv[0, (at + offsets).astype(int)], weights=weights)
                lines.append(FittedLine(column, time_ms[int(at)], float(level_mv), float(slope)))
        wave_ms = (fits.wave_at[:, 0] - on[0]) * 1000 / segments.fs_hz
        return FittedBeat(
            row["time_s"],
            time_ms,
            mv[0],
            1000 * (end_s - on_s)[0],
            wave_ms,
            tuple(lines),
            "" if lines else self._why_none(lead, chosen[0], wave_ms),
        )

    def _why_none(self, lead: str, beat: int, wave_ms: FloatArray) -> str:
        faults = Fault(int(np.bitwise_or.reduce(self._complexes.faults[self._sources(lead), beat])))
        if faults:
            return ", ".join(str(fault.name).lower().replace("_", " ") for fault in faults)
        return "no R wave" if np.isnan(wave_ms).any() else "not its neighbours' R wave"

    def mean_beat(self, lead: str, span: Span) -> tuple[FloatArray, FloatArray] | None:
        """Milliseconds from QRS onset, and the mean of the span's clean beats."""
        beats = self._within(span)
        if not len(beats) or lead not in (*self._analysis.leads, *self.loop_axes):
            return None
        segments = self._complexes.cut(beats)
        mean, count = self._mean(self._lead(segments, lead)[None], segments, beats, self._sources(lead))
        return (_time_ms(segments), mean[0]) if count else None

    def mean_loop(self, axes: FloatArray, span: Span) -> MeanLoop | None:
        beats = self._within(span)
        if not len(beats):
            return None
        segments = self._complexes.cut(beats)
        mean, count = self._mean(np.tensordot(axes, segments.mv, 1), segments, beats, _used(axes))
        part = loop_samples(segments, self._analysis.settings)
        direction = dominant_direction(mean[:, None, part])[:, 0]
        return MeanLoop(_time_ms(segments)[part], mean[:, part], direction, count) if count else None

    def _mean(
        self, mv: FloatArray, segments: QrsSegments, beats: IntArray, used: IntArray
    ) -> tuple[FloatArray, int]:
        """Aligned on the beats' times, which agree better than their onsets."""
        clean = np.flatnonzero((segments.intact & (self._complexes.faults[:, beats] == 0))[used].all(axis=0))
        if not len(clean):
            return np.zeros((len(mv), mv.shape[2])), 0
        position = segments.position(self.time_s[beats])[clean]
        shifts = np.rint(position - np.median(position)).astype(int)
        samples = (np.arange(mv.shape[2]) + shifts[:, None]).clip(0, mv.shape[2] - 1)
        return mv[:, clean[:, None], samples].mean(axis=1), len(clean)

    def _within(self, span: Span) -> IntArray:
        beats = self._complexes.measurable()
        return beats[(self.time_s[beats] >= span.start_s) & (self.time_s[beats] < span.end_s)]

    def _lead(self, segments: QrsSegments, lead: str) -> FloatArray:
        if lead in self.loop_axes:
            return loop_lead(segments, self.loop_axes[lead], self._analysis.settings)
        return np.tensordot(self._over_stored(lead)[0], segments.mv, 1)

    def _sources(self, lead: str) -> IntArray:
        return _used(self._over_stored(lead))

    def _over_stored(self, lead: str) -> FloatArray:
        if lead in self.loop_axes:
            return self.loop_axes[lead]
        weights = self._weights.get(lead, {lead: 1.0})
        return np.array([[weights.get(stored, 0.0) for stored in self._complexes.leads]], np.float32)

    def _column(self, lead: str, name: str) -> pd.Series:
        return self._analysis.beats[name].iloc[self._positions.get((self._role, lead), [])]

    def _faults(self, lead: str) -> IntArray:
        flags = quality.flags_named(self._column(lead, "quality"))
        bits = [quality.has(flags, str(fault.name).lower()) * fault.value for fault in Fault]
        return np.sum(bits, axis=0).astype(np.uint8)


def _used(weights: FloatArray) -> IntArray:
    """The stored leads that rows of weights draw on."""
    return np.flatnonzero(weights.any(axis=0))


def _time_ms(segments: QrsSegments) -> FloatArray:
    return (np.arange(segments.mv.shape[2]) - segments.onset) * 1000 / segments.fs_hz
