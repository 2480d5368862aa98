"""R of every marker in every lead: over time for the windows table, and at deflation for the summary."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from core import quality
from core.arrays import BoolArray, FloatArray
from core.corrections import Role
from core.markers import change
from core.markers.catalog import MARKERS, R_THRESHOLDS, Marker
from core.markers.change import Series
from core.markers.windows import SLACK_S
from core.pipeline.grids import Grids
from core.pipeline.inputs import Occlusion
from core.settings import Settings

SigmaSource = Literal["control", "before_inflation", "none"]
_ENOUGH_REST_S = 45.0
# The share of doubtful windows from which an R is flagged.
_NOTABLE_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Comparison:
    """A study's span from inflation to deflation, and the rest that it is held against."""

    grids: Mapping[Role, Grids]
    start_s: float
    end_s: float
    sigma_source: SigmaSource
    settings: Settings

    def at_rest(self, of: Mapping[Role, Series], reach_s: float) -> Series:
        """The resting part of a series, in the study's rows. A value is known `reach_s` after its time."""
        if self.sigma_source != "control":
            return of["study"].between(0, self.start_s - reach_s if self.sigma_source != "none" else -1)
        leads, control = self.grids["control"].leads, of["control"]
        padded = np.vstack([control.values, np.full(len(control.time_s), np.nan)])
        return Series(control.time_s, padded[_rows(leads, self.grids["study"].leads)])


def comparison(
    grids: Mapping[Role, Grids], occlusion: Occlusion, duration_s: float, settings: Settings
) -> Comparison:
    start_s = occlusion.inflation_s or 0.0
    source: SigmaSource = "before_inflation" if start_s >= settings.shortest_control_s else "none"
    end_s = duration_s if occlusion.deflation_s is None else occlusion.deflation_s
    return Comparison(grids, start_s, end_s, "control" if "control" in grids else source, settings)


def summarize(compared: Comparison) -> pd.DataFrame:
    """The summary table. Adds each marker's R over time to the grids' windows on the way."""
    study = compared.grids["study"]
    doubtful = _doubtful(compared)
    by_marker = [_summarize_marker(compared, marker, doubtful) for marker in MARKERS.values()]
    applies = np.array(
        [[_applies(study, marker, lead) for marker in MARKERS.values()] for lead in study.leads]
    )
    lead, marker = np.nonzero(applies)
    columns = {name: np.array([rows[name] for rows in by_marker]).T[applies] for name in by_marker[0]}
    return pd.DataFrame(
        {
            "lead": np.array(study.leads)[lead],
            "marker": np.array(list(MARKERS))[marker],
            **columns,
            "quality": quality.flag_names(columns["quality"]),
        }
    )


def _summarize_marker(compared: Comparison, marker: Marker, doubtful: BoolArray) -> dict[str, np.ndarray]:
    settings, study = compared.settings, compared.grids["study"]
    series = {role: grids.series(marker) for role, grids in compared.grids.items()}
    rest = compared.at_rest(series, settings.window_s / 2 if marker.series == "windows" else 0.0)
    sigma = change.resting_sd(rest)
    window_s = study.measured.frame.windows.time_s
    time_s = np.append(window_s, compared.end_s)
    delta = change.fitted_change(series["study"].between(compared.start_s, np.inf), time_s)
    r = change.relative(delta, sigma)
    _add_course(study, marker, delta[:, :-1], r[:, :-1])
    if "control" in compared.grids:
        control = compared.grids["control"]
        own = change.fitted_change(series["control"], control.measured.frame.windows.time_s)
        _add_course(
            control,
            marker,
            own,
            change.relative(own, np.append(sigma, np.nan)[_rows(study.leads, control.leads)]),
        )

    occluded = time_s <= compared.end_s + SLACK_S
    last_s = series["study"].between(compared.start_s, compared.end_s).last_measured_s()
    has_r = np.isfinite(r[:, -1])
    step_s = (rest.time_s[-1] - rest.time_s[0]) / (len(rest.time_s) - 1) if len(rest.time_s) > 1 else 0.0
    flags = {
        "small_sigma": (sigma < settings.small_sigma_ms) & (marker.unit == "ms"),
        "short_control": np.isfinite(sigma) & (rest.counts() * step_s < _ENOUGH_REST_S),
        "ends_early": np.isfinite(delta[:, -1])
        & (last_s < compared.end_s - settings.window_s - settings.step_s),
        "flagged_windows": has_r & doubtful & (marker.series == "windows"),
    }
    low, high = change.resting_range(rest)
    return {
        "sigma_control": sigma,
        "delta": delta[:, -1],
        "r": r[:, -1],
        "r_control": change.control_stability(rest),
        **{
            f"time_to_r{level}_s": change.first_above(r[:, occluded], time_s[occluded], level)
            - compared.start_s
            for level in R_THRESHOLDS
        },
        "control_low": low,
        "control_high": high,
        "quality": quality.flags_where(flags),
        "reason": _reasons(compared, delta[:, -1], sigma, has_r),
    }


def _add_course(grids: Grids, marker: Marker, delta: FloatArray, r: FloatArray) -> None:
    missing = np.isnan(grids.windows[marker.column])
    grids.windows[marker.r_column] = np.where(missing, np.nan, r)
    if marker.column == "d_w_ms":
        grids.windows["r_d_sign"] = np.where(missing, np.nan, np.sign(delta))


def _reasons(compared: Comparison, delta: FloatArray, sigma: FloatArray, has_r: BoolArray) -> np.ndarray:
    no_rest = (
        f"There is no control, and less than {compared.settings.shortest_control_s:g} s before an inflation."
    )
    return np.select(
        [has_r, np.isnan(delta), np.full(len(delta), compared.sigma_source == "none"), np.isnan(sigma)],
        ["", "Too few values were measured in the study.", no_rest, "Too few values were measured at rest."],
        "The marker does not vary at rest.",
    )


def _doubtful(compared: Comparison) -> BoolArray:
    """The leads in which many windows of the occlusion or of the rest are noisy or uncertain."""
    flagged = {}
    for role, grids in compared.grids.items():
        doubtful = quality.has(grids.window_flags, "noisy", "uncertain", "noisy_reference")
        values = np.where(np.isnan(grids.windows["d_w_ms"]), np.nan, doubtful)
        flagged[role] = Series(grids.measured.frame.windows.time_s, values)
    spans = (
        flagged["study"].between(compared.start_s, compared.end_s),
        compared.at_rest(flagged, compared.settings.window_s / 2),
    )
    return np.any([np.nansum(span.values, axis=1) > _NOTABLE_SHARE * span.counts() for span in spans], axis=0)


def _applies(grids: Grids, marker: Marker, lead: str) -> bool:
    joint = grids.measured.joint.beat_columns
    return lead in joint.get(marker.column, grids.measured.leads)


def _rows(leads: tuple[str, ...], wanted: tuple[str, ...]) -> list[int]:
    """The row of each wanted lead; -1, a row of NaN to be appended, if it is absent."""
    return [leads.index(lead) if lead in leads else -1 for lead in wanted]
