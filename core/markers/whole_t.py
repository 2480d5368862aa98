"""Warping of the whole T wave, from onset to end: d_w, d_a and their nonlinear parts."""

from dataclasses import replace

import numpy as np

from core.arrays import FloatArray
from core.markers.classic import isoelectric_mv, isoelectric_start_s
from core.markers.lead import POINTS, LeadMarks, Parts, at_times, even_times, upright_parts
from core.markers.tpe import displacement_ms
from core.results import Overlays
from core.settings import Settings
from core.signal.baseline import spline_baseline
from core.signal.filters import low_pass
from core.warping import measures

COLUMNS = ("t_d_w_ms", "t_d_a_pct", "t_d_w_nl_ms", "t_d_a_nl_pct")


def whole_t_parts(wide_mv: FloatArray, marks: LeadMarks, polarity: FloatArray, settings: Settings) -> Parts:
    """Low-passed T waves above a spline through the isoelectric levels, which stands in for the high-pass."""
    smooth_mv = low_pass(wide_mv[None], settings.t_low_pass_hz, settings.filter_order)[0]
    # The low-pass smears the QRS into the isoelectric interval, so that is read before it.
    level_mv = np.where(marks.faults == 0, isoelectric_mv(wide_mv, marks.qrs_on_s, settings), np.nan)
    level_s = isoelectric_start_s(marks.qrs_on_s, settings) + settings.isoelectric_ms / 2000
    time_s = even_times(marks.t_on_s, marks.t_end_s)
    wave_mv = at_times(smooth_mv, time_s) - spline_baseline(
        level_s[marks.normal], level_mv[marks.normal], time_s
    )
    return upright_parts(wave_mv, 1000 * (marks.t_end_s - marks.t_on_s), polarity)


def aligned(waves: Overlays) -> Overlays:
    """Shift each wave to its greatest cross-correlation with the reference, and fit a line to its γ."""
    if waves.reference is None:
        return waves
    present = np.isfinite(waves.duration_ms)
    reference_ms = waves.duration_ms[waves.reference]
    start_ms, line_ms = waves.start_ms.copy(), waves.line_ms.copy()
    start_ms[present] = measures.best_shifts(
        waves.wave_mv[waves.reference], waves.wave_mv[present], waves.duration_ms[present] / reference_ms
    ) * (reference_ms / (POINTS - 1))
    start_ms[waves.reference] = 0
    gamma_ms = waves.gamma_ms + start_ms[:, None]
    line_ms[present] = measures.least_absolute_lines(gamma_ms[present])
    return replace(waves, start_ms=start_ms, gamma_ms=gamma_ms, line_ms=line_ms)


def whole_t_markers(waves: Overlays) -> dict[str, FloatArray]:
    """The four markers of each aligned wave."""
    if waves.reference is None:
        return {column: np.full(len(waves.time_s), np.nan) for column in COLUMNS}
    reference_mv = waves.wave_mv[waves.reference]
    values = (
        np.abs(displacement_ms(waves)).mean(axis=1),
        measures.amplitude_pct(reference_mv, waves.warped_mv),
        measures.warping_ms(waves.gamma_ms, measures.along(waves.line_ms, POINTS)),
        measures.nonlinear_amplitude_pct(reference_mv, waves.warped_mv),
    )
    return dict(zip(COLUMNS, values, strict=True))
