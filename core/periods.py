"""Compare the whole T wave between periods of one recording, such as supine, tilted and supine again."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from core.analysis import analyze
from core.arrays import FloatArray
from core.errors import InputError
from core.inspection import lead_stretch
from core.markers import classic, tpe, whole_t
from core.markers.lead import POINTS, even_ms
from core.markers.selection import select_beats
from core.markers.windows import windows_at
from core.recording import Recording, check_measurable
from core.results import Analysis, Overlays
from core.settings import Settings
from core.signal.leads import PC1, standard_lead_name
from core.warping.mean import MeanWaves
from core.warping.sampling import rows_at

WARPING = ("d_w_ms", "d_a_pct", "d_w_nl_ms", "d_a_nl_pct")
CLASSIC = ("rr_ms", "qt_ms", "tw_ms", "tpe_ms", "ta_mv")


@dataclass(frozen=True, eq=False)
class PeriodComparison:
    long_term: pd.DataFrame
    """One row per pair of periods: the four markers between their mean warped waves, and the studied
    period's medians less the reference's."""
    short_term: pd.DataFrame
    """One row per period: the median size of each beat's markers against the period's mean, the median
    absolute deviation of the intervals and Ta, and the SNR."""
    waves: Mapping[str, tuple[FloatArray, FloatArray]]
    """Each period's mean warped wave, as ms and mV."""


@dataclass(frozen=True, eq=False)
class _Period:
    beats: pd.DataFrame
    """The rows of the beats in the mean."""
    wave_mv: FloatArray
    """The mean, then those beats."""
    duration_ms: FloatArray
    reason: str


def compare_periods(
    recording: Recording,
    periods: Mapping[str, tuple[float, float]],
    *,
    lead: str = PC1,
    settings: Settings | None = None,
    analysis: Analysis | None = None,
) -> PeriodComparison:
    """Long-term and short-term T-wave differences for two or more named spans, given in seconds.

    Pass the recording's `analysis` to use its marks and corrections; otherwise it is analyzed at rest.
    """
    check_measurable(recording)
    _check(periods, recording.duration_s)
    if analysis is None:
        analysis = analyze(replace(recording, events=()), settings=settings)
    elif settings not in (None, analysis.settings):
        raise InputError("An analysis has its own settings. Give settings or analysis, not both.")
    elif not math.isclose(analysis.duration_s["study"], recording.duration_s):
        raise InputError(
            f"The analysis is of another recording: its study lasts {analysis.duration_s['study']:g} s, "
            f"and this one {recording.duration_s:g} s."
        )
    lead = standard_lead_name(str(lead))
    if lead not in analysis.leads:
        raise InputError(f"There is no lead {lead!r}. Choose one of {', '.join(analysis.leads)}.")
    measured = {name: _period(recording, analysis, lead, *span_s) for name, span_s in periods.items()}
    long_term = [
        {"lead": lead, "reference": first, "studied": second}
        | _long_term(measured[first], measured[second], analysis.settings)
        for first, second in combinations(measured, 2)
    ]
    short_term = [
        {"lead": lead, "period": name, "start_s": float(periods[name][0]), "end_s": float(periods[name][1])}
        | _short_term(period, analysis.settings)
        for name, period in measured.items()
    ]
    waves = {name: (even_ms(period.duration_ms[0]), period.wave_mv[0]) for name, period in measured.items()}
    return PeriodComparison(pd.DataFrame(long_term), pd.DataFrame(short_term), waves)


def _check(periods: Mapping[str, tuple[float, float]], duration_s: float) -> None:
    if not isinstance(periods, Mapping) or len(periods) < 2:
        raise InputError("Give two or more periods by name, as in {'supine': (0, 30), 'tilted': (60, 90)}.")
    for name, span_s in periods.items():
        try:
            start_s, end_s = span_s
            inside = 0 <= start_s < min(end_s, duration_s) and end_s <= math.ceil(duration_s)
        except (TypeError, ValueError):
            inside = False
        if not inside:
            raise InputError(
                f"Period {name!r} is {span_s!r}. Give a start and a later end from 0 to {duration_s:g} s."
            )


def _period(recording: Recording, analysis: Analysis, lead: str, start_s: float, end_s: float) -> _Period:
    settings = analysis.settings
    stretch = lead_stretch(recording, analysis, "study", lead, start_s, end_s)
    marks, prepared = stretch.marks, stretch.prepared
    baseline_mv = classic.isoelectric_mv(prepared.ecg_mv[0], marks.qrs_on_s, settings)
    to_end = tpe.peak_to_end_parts(prepared.t_band_mv[0], marks, baseline_mv)
    span = windows_at(marks.time_s, np.array([(start_s + end_s) / 2 - stretch.start_s]), end_s - start_s)
    parts = whole_t.whole_t_parts(prepared.wide_mv[0], marks, to_end.polarity, settings)
    means = tpe.window_means(parts, select_beats(span, marks, to_end, settings), settings)
    members, mean = means.members, means.mean
    reason = "" if len(members) else f"Fewer than {settings.fewest_beats} good beats have a whole T wave."
    if len(members) and classic.is_flat(mean.wave, prepared.ecg_mv[0], marks, settings)[0]:
        members, reason = members[:0], "The T wave is too flat to measure."
    blank = np.nan if reason else 0.0
    return _Period(
        stretch.table.iloc[members],
        np.vstack([mean.wave + blank, parts.wave_mv[members]]),
        np.concatenate([mean.duration + blank, parts.duration_ms[members]]),
        reason,
    )


def _against_first(wave_mv: FloatArray, duration_ms: FloatArray, settings: Settings) -> Overlays:
    present = np.isfinite(duration_ms)
    waves = MeanWaves(wave_mv, duration_ms, np.empty(0))
    return whole_t.aligned(tpe.overlays(duration_ms, waves, present, 0 if present[0] else None, settings))


def _long_term(reference: _Period, studied: _Period, settings: Settings) -> dict[str, float | str]:
    pair = (reference, studied)
    waves = _against_first(
        np.array([p.wave_mv[0] for p in pair]), np.array([p.duration_ms[0] for p in pair]), settings
    )
    markers = zip(WARPING, whole_t.whole_t_markers(waves).values(), strict=True)
    return {
        **{column: values[1] for column, values in markers},
        **{
            f"delta_{column}": studied.beats[column].median() - reference.beats[column].median()
            for column in CLASSIC
        },
        "reason": reference.reason or studied.reason,
    }


def _short_term(period: _Period, settings: Settings) -> dict[str, float | str]:
    waves = _against_first(period.wave_mv, period.duration_ms, settings)
    markers = zip(WARPING, whole_t.whole_t_markers(waves).values(), strict=True)
    beats = period.beats
    return {
        "n_beats": len(beats),
        **{column: pd.Series(values[1:]).abs().median() for column, values in markers},
        **{f"mad_{column}": (beats[column] - beats[column].median()).abs().median() for column in CLASSIC},
        "snr_db": _snr_db(waves) if len(beats) else np.nan,
        "reason": period.reason,
    }


def _snr_db(waves: Overlays) -> float:
    """The plain mean of the aligned beats against their residuals."""
    since_onset_ms = even_ms(waves.duration_ms[0]) - waves.start_ms[1:, None]
    beats_mv = rows_at(waves.wave_mv[1:], since_onset_ms / waves.duration_ms[1:, None] * (POINTS - 1))
    mean_mv = beats_mv.mean(axis=0)
    with np.errstate(divide="ignore"):
        return float(10 * np.log10(np.mean(mean_mv**2) / np.mean((beats_mv - mean_mv) ** 2)))
