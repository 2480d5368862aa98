"""The signals and beats behind an analysis, for looking at them. Only the stretch asked for is filtered."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from core import quality
from core.arrays import FloatArray
from core.corrections import Role
from core.delineation.results import Fault, TClass
from core.errors import InputError
from core.markers import classic, tpe
from core.markers.lead import POINTS, LeadMarks, even_ms
from core.markers.selection import Drop, select_beats
from core.markers.windows import windows_at
from core.pipeline.inputs import with_leads
from core.recording import Recording
from core.results import Analysis
from core.signal.filters import prepare
from core.signal.prepared import WORK_RATE_HZ, Prepared
from core.warping.dynamic import srsf
from core.warping.sampling import rows_at

Band = Literal["raw", "filtered", "t"]
# The high-pass has forgotten an edge after this many of its periods.
_SETTLING_PERIODS = 7


@dataclass(frozen=True, eq=False)
class WindowBeats:
    """One window's beats, each flipped to positive and sampled evenly; NaN where a beat has no such wave."""

    time_s: float
    """The window's centre."""
    beat_s: FloatArray
    dropped: tuple[str, ...]
    """The quality flags for which each beat was left out, joined by semicolons; "" for one that was kept."""
    duration_ms: FloatArray
    wave_mv: FloatArray
    """Beats x points, from T peak to T end, over each beat's own duration."""
    warped_mv: FloatArray
    """The beats of the mean after warping, over the mean's duration."""
    mean_duration_ms: float
    mean_mv: FloatArray
    srsf: FloatArray
    """In sqrt(mV/ms), between the points of `wave_mv`."""
    warped_srsf: FloatArray
    mean_srsf: FloatArray


@dataclass(frozen=True, eq=False)
class LeadStretch:
    """Part of one lead with the analysis's marks in it, all timed from `start_s`."""

    start_s: float
    prepared: Prepared
    """One row."""
    marks: LeadMarks
    table: pd.DataFrame
    """The same beats' rows of the beats table."""


def lead_signals(
    recording: Recording,
    analysis: Analysis,
    role: Role,
    leads: Sequence[str],
    start_s: float,
    end_s: float,
    band: Band = "filtered",
) -> tuple[FloatArray, FloatArray]:
    """Times and leads x samples, for stored leads, derived ones and PC1. Gaps are NaN.

    "raw" is at the recording's own rate; "filtered" and "t" are what the markers were measured on.
    """
    if band not in ("raw", "filtered", "t"):
        raise InputError(f"band is {band!r}; choose one of raw, filtered, t.")
    rate_hz = recording.fs_hz if band == "raw" else WORK_RATE_HZ
    first = max(math.ceil(start_s * rate_hz), 0)
    last = min(
        math.floor(end_s * rate_hz), math.floor((recording.duration_s - 1 / recording.fs_hz) * rate_hz + 1e-6)
    )
    time_s = np.arange(first, last + 1) / rate_hz
    weights = np.array([_weights(recording, analysis, role, lead) for lead in leads])
    if not len(time_s):
        return time_s, np.empty((len(leads), 0))
    raw_mv = recording.signals_mv[:, np.rint(time_s * recording.fs_hz).astype(int)]
    gaps = ~np.isfinite(raw_mv)
    if band == "raw":
        signals_mv = weights @ np.where(gaps, 0, raw_mv)
    else:
        offset_s, prepared = _prepared(recording, analysis, weights, time_s[0], time_s[-1])
        samples = (
            np.rint((time_s - offset_s) * WORK_RATE_HZ).astype(int).clip(0, prepared.ecg_mv.shape[1] - 1)
        )
        signals_mv = (prepared.ecg_mv if band == "filtered" else prepared.t_band_mv)[:, samples]
    if gaps.any():
        signals_mv[(weights != 0) @ gaps] = np.nan
    return time_s, signals_mv


def lead_stretch(
    recording: Recording, analysis: Analysis, role: Role, lead: str, start_s: float, end_s: float
) -> LeadStretch:
    """The beats between two times, and the few around them that a baseline needs."""
    weights = _weights(recording, analysis, role, lead)[None]
    offset_s, prepared = _prepared(recording, analysis, weights, start_s, end_s)
    table = analysis.beats
    table = table[table["time_s"].between(offset_s, offset_s + prepared.duration_s)]
    table = table[(table["recording"] == role) & (table["lead"] == lead)]
    return LeadStretch(offset_s, prepared, _marks(table, offset_s), table)


def window_beats(
    recording: Recording, analysis: Analysis, role: Role, lead: str, time_s: float
) -> WindowBeats:
    """The beats of the window nearest to `time_s`, before and after they were warped to their mean."""
    settings, centres_s = analysis.settings, analysis.overlays(lead, role).time_s
    if not len(centres_s):
        raise InputError(f"The {role} is too short to hold a window of {settings.window_s:g} s.")
    centre_s = float(centres_s[np.abs(centres_s - time_s).argmin()])
    half_s = settings.window_s / 2
    stretch = lead_stretch(recording, analysis, role, lead, centre_s - half_s, centre_s + half_s)
    marks, prepared = stretch.marks, stretch.prepared
    baseline_mv = classic.isoelectric_mv(prepared.ecg_mv[0], marks.qrs_on_s, settings)
    parts = tpe.peak_to_end_parts(prepared.t_band_mv[0], marks, baseline_mv)
    window = windows_at(marks.time_s, np.array([centre_s - stretch.start_s]), settings.window_s)
    selection = select_beats(window, marks, parts, settings)
    means = tpe.window_means(parts, selection, settings)

    warped_mv = np.full(parts.wave_mv.shape, np.nan)
    positions = means.mean.gamma / parts.duration_ms[means.members, None] * (POINTS - 1)
    warped_mv[means.members] = rows_at(parts.wave_mv[means.members], positions)
    beat, mean_ms = selection.beat, float(means.mean.duration[0])
    return WindowBeats(
        time_s=centre_s,
        beat_s=marks.time_s[beat] + stretch.start_s,
        dropped=_drop_names(selection.drop, stretch.table["quality"].iloc[beat]),
        duration_ms=parts.duration_ms[beat],
        wave_mv=parts.wave_mv[beat],
        warped_mv=warped_mv[beat],
        mean_duration_ms=mean_ms,
        mean_mv=means.mean.wave[0],
        srsf=_srsf(parts.wave_mv[beat], parts.duration_ms[beat]),
        warped_srsf=_srsf(warped_mv[beat], mean_ms),
        mean_srsf=_srsf(means.mean.wave[0], mean_ms),
    )


def _weights(recording: Recording, analysis: Analysis, role: Role, lead: str) -> FloatArray:
    combined = analysis.lead_weights.get(role, {})
    if lead not in combined and lead not in recording.leads:
        raise InputError(
            f"The {role} has no lead {lead!r}. Its leads: {', '.join([*combined, *recording.leads])}."
        )
    weights = combined.get(lead, {lead: 1.0})
    return np.array([weights.get(stored, 0.0) for stored in recording.leads])


def _prepared(
    recording: Recording, analysis: Analysis, weights: FloatArray, start_s: float, end_s: float
) -> tuple[float, Prepared]:
    """Where the filtered stretch starts, and one row of it for each row of `weights`."""
    margin_s = _SETTLING_PERIODS / analysis.settings.high_pass_hz
    # A whole second lies on the sample grid of both the recording and the work rate.
    first_s = max(math.floor(start_s - margin_s), 0)
    used = weights.any(axis=0)
    stretch = recording.span(first_s, min(end_s + margin_s, recording.duration_s))
    stored = prepare(with_leads(stretch, np.array(recording.leads)[used].tolist()), analysis.settings)
    matrix = weights[:, used].astype(np.float32)
    bands = (matrix @ band for band in (stored.wide_mv, stored.ecg_mv, stored.t_band_mv))
    return round(first_s * recording.fs_hz) / recording.fs_hz, Prepared(("",) * len(weights), *bands)


def _marks(table: pd.DataFrame, offset_s: float) -> LeadMarks:
    flags = quality.flags_named(table["quality"])
    times = ("time_s", "qrs_on_s", "qrs_end_s", "t_on_s", "t_peak_s", "t_end_s")
    return LeadMarks(
        normal=table["normal"].to_numpy(),
        faults=quality.has(flags, *(str(fault.name).lower() for fault in Fault)).astype(np.uint8),
        t_class=np.array([TClass[name.upper()] for name in table["t_class"]], int),
        **{column: table[column].to_numpy() - offset_s for column in times},
    )


def _drop_names(drop: np.ndarray, flags: Iterable[str]) -> tuple[str, ...]:
    """A beat's own flags say more than "unusable"; those it has from its nearest window do not count."""
    elsewhere = {"other_class", "odd_width", "odd_shape", "no_t_onset", quality.OK}
    names = []
    for reason, joined in zip(map(Drop, drop), flags, strict=True):
        own = ";".join(name for name in joined.split(";") if name not in elsewhere)
        by_own_flags = own and reason in (Drop.UNUSABLE, Drop.NO_T_WAVE)
        names.append("" if reason == Drop.KEPT else own if by_own_flags else reason.name.lower())
    return tuple(names)


def _srsf(wave_mv: FloatArray, duration_ms: FloatArray | float) -> FloatArray:
    return srsf(wave_mv) / np.sqrt(np.diff(even_ms(duration_ms)))
