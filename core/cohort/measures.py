"""Reduce one patient's analysis to the few small tables that a cohort needs."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from core.arrays import FloatArray
from core.cohort.matched import matched_r
from core.cohort.patient_t_waves import lead_set_ends, period_comparisons
from core.cohort.pool import (
    COLUMNS,
    D_W,
    SLOPE_MARKERS,
    TIME_COLUMNS,
    TIME_TOLERANCE_S,
    Measures,
    measure_table,
)
from core.cohort.series import Grid, Recorded
from core.corrections import Role
from core.errors import InputError
from core.markers import change
from core.markers.catalog import MARKERS
from core.markers.windows import SLACK_S
from core.recording import Recording
from core.results import Analysis

COURSE_STEP_S = 5.0
SLOPE_BASELINE_S = 5.0
SLOPE_STEP_S = 3.0

_AT_REST = "No inflation is given, and the recording marks none."


def measure_patient(
    analysis: Analysis,
    recordings: Mapping[Role, Recording],
    *,
    second_control: Analysis | None = None,
    periods: Mapping[str, Sequence[float]] | None = None,
) -> Measures:
    """`second_control` is that recording analyzed at rest. `periods` replace the usual three."""
    study = Recorded(analysis, "study")
    rest = Recorded(analysis, "control") if "control" in analysis.duration_s else study
    for recorded, name in ((study, "recording"), (rest, "control")):
        if not recorded.beats.values("normal").any():
            raise InputError(f"No normal beat was found in the {name}. Check its signal, rate and unit.")
    start_s = np.nan if analysis.inflation_s is None else analysis.inflation_s
    end_s = analysis.duration_s["study"] if analysis.deflation_s is None else analysis.deflation_s
    warnings = [note.text for note in analysis.notes if note.warning]
    long_term, short_term = period_comparisons(analysis, recordings["study"], study, periods, warnings)
    case = {
        "occlusion_s": end_s - start_s,
        "sigma_source": analysis.sigma_source,
        "warnings": " ".join(warnings),
    }
    return {
        "case": measure_table("case", [case]),
        "summary": _summary(analysis, second_control),
        "largest": _largest(analysis, study.windows, start_s, end_s),
        "courses": _courses(analysis, study, rest, start_s, end_s),
        "matched": matched_r(analysis, study, rest, end_s - start_s),
        "slope_changes": _slope_changes(study.beats, start_s, end_s),
        "dominant_t": lead_set_ends(analysis, recordings[rest.role], rest),
        "long_term": long_term,
        "short_term": short_term,
    }


def _summary(analysis: Analysis, second_control: Analysis | None) -> pd.DataFrame:
    summary = analysis.summary
    if analysis.inflation_s is None:  # its drift must not pass for an occlusion's R
        summary = summary.assign(
            **dict.fromkeys(("delta", "r", *TIME_COLUMNS.values()), np.nan), reason=_AT_REST
        )
    if second_control is not None:
        second = Recorded(second_control, "study")
        sigmas = {
            (lead, marker): sigma
            for marker in MARKERS
            for lead, sigma in zip(
                second.grid(marker).leads, change.resting_sd(second.series(marker)), strict=True
            )
        }
        keys = zip(summary["lead"], summary["marker"], strict=True)
        summary = summary.assign(sigma_second_control=[sigmas.get(key, np.nan) for key in keys])
    return measure_table("summary", summary)


def _largest(analysis: Analysis, windows: Grid, start_s: float, end_s: float) -> pd.DataFrame:
    occluded = (windows.time_s >= start_s - SLACK_S) & (windows.time_s <= end_s + SLACK_S)
    # The reference is 0 by definition, and alone it would pass for a lead that does not change.
    d_w_ms = np.where(windows.values("is_reference") > 0, np.nan, windows.values(D_W))[:, occluded]
    largest = np.fmax.reduce(d_w_ms, axis=1, initial=np.nan)
    pairs = zip(windows.leads, largest, strict=True)
    return measure_table(
        "largest", [{"lead": lead, "largest_d_w_ms": ms} for lead, ms in pairs if lead in analysis.leads]
    )


def _courses(
    analysis: Analysis, study: Recorded, rest: Recorded, start_s: float, end_s: float
) -> pd.DataFrame:
    """PC1's d_w and every R at steps that all patients share, whatever their own windows."""
    spans = [("occlusion", study.windows, start_s, end_s)]
    if rest.role == "control":
        spans.append(("control", rest.windows, 0.0, analysis.duration_s["control"]))
    parts = []
    for name, windows, first_s, last_s in spans:
        if len(windows.time_s) and np.isfinite(first_s):
            time_s = np.arange(0, last_s - first_s + TIME_TOLERANCE_S, COURSE_STEP_S)
            steps = np.rint((first_s + time_s - windows.time_s[0]) / analysis.settings.step_s).astype(int)
            inside = (steps >= 0) & (steps < len(windows.time_s))
            values = {column: windows.on_pc1(column)[steps[inside]] for column in COLUMNS["courses"][2:]}
            parts.append(pd.DataFrame({"recording": name, "time_s": time_s[inside], **values}))
    return measure_table("courses", pd.concat(parts) if parts else ())


def _slope_changes(beats: Grid, start_s: float, end_s: float) -> pd.DataFrame:
    """Each slope's mean over each step of the occlusion, less its mean over the first seconds."""
    if not end_s - start_s >= SLOPE_BASELINE_S + SLOPE_STEP_S:
        return measure_table("slope_changes")
    ends_s = np.arange(SLOPE_BASELINE_S, end_s - start_s + TIME_TOLERANCE_S, SLOPE_STEP_S)
    edges = np.searchsorted(beats.time_s, start_s + np.r_[0, ends_s])
    means = {marker: _means_between(beats.values(marker), edges) for marker in SLOPE_MARKERS}
    columns = {
        "lead": np.repeat(beats.leads, len(ends_s) - 1),
        "time_s": np.tile(ends_s[1:], len(beats.leads)),
    }
    changes = {marker: (mean[:, 1:] - mean[:, :1]).ravel() for marker, mean in means.items()}
    return measure_table("slope_changes", pd.DataFrame(columns | changes))


def _means_between(values: FloatArray, edges: np.ndarray) -> FloatArray:
    known = np.isfinite(values)
    totals, counts = (
        np.diff(np.pad(term.cumsum(axis=1), ((0, 0), (1, 0)))[:, edges])
        for term in (np.where(known, values, 0), known)
    )
    return totals / np.where(counts > 0, counts, np.nan)
