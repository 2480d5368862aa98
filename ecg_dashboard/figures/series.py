"""What can be plotted over time: each marker of the catalog, its R, and the ST change."""

import math
from dataclasses import dataclass

import pandas as pd

from core.corrections import Role
from core.markers.catalog import MARKERS, R_MEANING, Marker
from core.results import Analysis

_DECIMALS = {"mV": 3, "ms": 1, "%": 1, "µV/ms": 1, "× SD": 1}
MISSING = "–"


@dataclass(frozen=True)
class Series:
    column: str
    """Its column in `Analysis.windows`."""
    label: str
    unit: str
    meaning: str
    marker: Marker

    @property
    def is_r(self) -> bool:
        return self.column == self.marker.r_column

    @property
    def decimals(self) -> int:
        return 2 if self.column.startswith(("d_w", "t_d_w")) else _DECIMALS.get(self.unit, 2)

    def text(self, value: float) -> str:
        """A value with its unit, as every screen and the report write it."""
        if not math.isfinite(value):
            return MISSING
        digits = number(value, self.decimals)
        return digits if self.is_r else f"{digits} {self.unit}"


def number(value: float, decimals: int, *, signed: bool = False) -> str:
    """With a true minus sign, and a dash for a missing value."""
    if not math.isfinite(value):
        return MISSING
    return f"{value:{'+' if signed else ''}z.{decimals}f}".replace("-", "−")


def _all_series() -> dict[str, Series]:
    rows = []
    for marker in MARKERS.values():
        r_label = "R_d" if marker.r_column == "r_d" else f"R of {marker.label}"
        rows.append(Series(marker.column, marker.label, marker.unit, marker.meaning, marker))
        rows.append(Series(marker.r_column, r_label, "× SD", f"{marker.label}: {R_MEANING}", marker))
        if marker.column == "st_mv":
            meaning = "The ST level minus its level at the start of the occlusion, or of a recording at rest."
            rows.append(Series("st_change_mv", "ST change", "mV", meaning, marker))
    return {series.column: series for series in rows}


SERIES = _all_series()


def lead_rows(table: pd.DataFrame, lead: str, recording: Role = "study") -> pd.DataFrame:
    """One lead's rows of `windows` or `beats`."""
    return table[(table.lead == lead) & (table.recording == recording)]


def summary_row(analysis: Analysis, lead: str, column: str) -> pd.Series | None:
    summary = analysis.summary
    rows = summary[(summary.lead == lead) & (summary.marker == column)]
    return rows.iloc[0] if len(rows) else None


def why_missing(analysis: Analysis, lead: str, series: Series) -> str:
    """Why a series has no value at all in a lead."""
    window_s = analysis.settings.window_s
    if analysis.beats.empty:
        return "No beats were found"
    if analysis.duration_s["study"] < window_s and (series.is_r or series.marker.series == "windows"):
        return f"{series.label} needs windows of {window_s:g} s; this recording is shorter"
    row = summary_row(analysis, lead, series.marker.column)
    if series.is_r and row is not None and row.reason:
        return f"No {series.label}. {row.reason}"
    return f"{series.label} was not measured in {lead}"
