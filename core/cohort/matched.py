"""R of a control and of an occlusion, computed alike, so that only ischemia can tell them apart.

The published control R covers half the control, with σ from the other half and a reference wave from minutes
earlier. The occlusion's R covers its own length, with σ from the whole control and a reference inside it.
Those differences alone would bend a ROC curve. So the control gets a sham inflation at its middle, and both
R use the same σ (from before that), the same length of time, and a reference equally long after the start.
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from core.arrays import FloatArray
from core.cohort.pool import D_W, measure_table
from core.cohort.series import Recorded
from core.markers import change, tpe, whole_t
from core.markers.catalog import MARKERS
from core.markers.change import Series
from core.results import Analysis, Overlays
from core.settings import Settings
from core.signal.leads import PC1
from core.warping.mean import MeanWaves


def matched_r(analysis: Analysis, study: Recorded, rest: Recorded, occlusion_s: float) -> pd.DataFrame:
    """On PC1, for each marker. `rest` is the control, or the study if the time before inflation serves."""
    settings, inflation_s = analysis.settings, analysis.inflation_s
    if inflation_s is None or analysis.sigma_source == "none":
        return measure_table("matched")
    rest_s = analysis.duration_s["control"] if rest.role == "control" else inflation_s
    # The sham lies on the grid of windows, as a real inflation does.
    grid_origin_s = 0.0 if rest.role == "control" else inflation_s
    sham_s = grid_origin_s + settings.step_s * math.floor((rest_s / 2 - grid_origin_s) / settings.step_s)
    span_s = min(occlusion_s, rest_s - sham_s)
    against_sham = _against_sham_reference(analysis, rest, inflation_s, sham_s)
    rows = []
    for marker, described in MARKERS.items():
        reach_s = settings.window_s / 2 if described.series == "windows" else 0.0
        resting = rest.pc1_series(marker)
        sigma = change.resting_sd(resting.between(0, sham_s - reach_s))
        if described.series == "windows":
            resting = replace(resting, values=against_sham.get(marker, resting.values[0] * np.nan)[None])
        r = [
            _r(series.between(start_s + reach_s, start_s + span_s - reach_s), sigma)
            for series, start_s in ((resting, sham_s), (study.pc1_series(marker), inflation_s))
        ]
        rows.append({"marker": marker, "span_s": span_s, "r_control": r[0], "r_occlusion": r[1]})
    return measure_table("matched", rows)


def _r(series: Series, sigma: FloatArray) -> float:
    if not len(series.time_s):
        return math.nan
    return float(change.relative(change.fitted_change(series, series.time_s[-1:]), sigma)[0, 0])


def _against_sham_reference(
    analysis: Analysis, rest: Recorded, inflation_s: float, sham_s: float
) -> dict[str, FloatArray]:
    """The warping markers of the resting windows, measured again from a reference after the sham."""
    study, peak_to_end = analysis.overlays(PC1), analysis.overlays(PC1, rest.role)
    present = np.isfinite(peak_to_end.duration_ms)
    if study.reference is None or not present.any():
        return {}
    wanted_s = sham_s + study.time_s[study.reference] - inflation_s
    reference = int(np.where(present, np.abs(peak_to_end.time_s - wanted_s), np.inf).argmin())
    displacement_ms = tpe.displacement_ms(_warped_to(peak_to_end, reference, analysis.settings))
    whole = _warped_to(analysis.overlays(PC1, rest.role, "whole_t"), reference, analysis.settings)
    return {D_W: np.abs(displacement_ms).mean(axis=1), **whole_t.whole_t_markers(whole_t.aligned(whole))}


def _warped_to(waves: Overlays, reference: int, settings: Settings) -> Overlays:
    present = np.isfinite(waves.duration_ms)
    means = MeanWaves(waves.wave_mv.astype(float), waves.duration_ms, np.empty((0, 0)))
    return tpe.overlays(waves.time_s, means, present, reference if present[reference] else None, settings)
