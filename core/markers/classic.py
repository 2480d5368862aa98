"""ST level, T amplitude and the intervals, beat by beat."""

import numpy as np

from core.arrays import BoolArray, FloatArray
from core.markers.lead import LeadMarks, at_times
from core.settings import Settings

_ISOELECTRIC_POINTS = (np.arange(4) + 0.5) / 4
_AROUND_QRS_S = np.linspace(-0.06, 0.06, 31)


def isoelectric_start_s(qrs_on_s: FloatArray, settings: Settings) -> FloatArray:
    return qrs_on_s - settings.isoelectric_lead_ms / 1000


def isoelectric_mv(signal_mv: FloatArray, qrs_on_s: FloatArray, settings: Settings) -> FloatArray:
    """The mean level over a short interval before each QRS."""
    offsets_s = _ISOELECTRIC_POINTS * settings.isoelectric_ms / 1000
    return at_times(signal_mv, isoelectric_start_s(qrs_on_s, settings)[:, None] + offsets_s).mean(axis=1)


def classic_markers(
    ecg_mv: FloatArray, t_band_mv: FloatArray, marks: LeadMarks, baseline_mv: FloatArray, settings: Settings
) -> dict[str, FloatArray]:
    """Columns of the beats table; NaN for a beat that is not normal or whose lead has a fault."""
    st_j_mv, st_mv = at_times(ecg_mv, marks.qrs_end_s[:, None] + [0, settings.st_offset_ms / 1000]).T
    measured = {
        "st_mv": st_mv - baseline_mv,
        "st_j_mv": st_j_mv - baseline_mv,
        "ta_mv": at_times(t_band_mv, marks.t_peak_s[:, None])[:, 0] - baseline_mv,
        "tw_ms": interval_ms(marks.t_on_s, marks.t_end_s),
        "tpe_ms": interval_ms(marks.t_peak_s, marks.t_end_s),
        "qt_ms": interval_ms(marks.qrs_on_s, marks.t_end_s),
    }
    usable = marks.usable
    return {column: np.where(usable, values, np.nan) for column, values in measured.items()}


def interval_ms(start_s: FloatArray, end_s: FloatArray) -> FloatArray:
    return np.where(end_s > start_s, 1000 * (end_s - start_s), np.nan)


def is_flat(waves_mv: FloatArray, ecg_mv: FloatArray, marks: LeadMarks, settings: Settings) -> BoolArray:
    """Which waves are flat beside the lead's typical QRS, a yardstick that no gain changes."""
    time_s = marks.time_s[marks.usable]
    heights = np.ptp(at_times(ecg_mv, time_s[:: len(time_s) // 64 + 1, None] + _AROUND_QRS_S), axis=1)
    heights = heights[np.isfinite(heights)]
    return np.ptp(waves_mv, axis=1) <= settings.flat_t_pct / 100 * (np.median(heights) if len(heights) else 0)
