"""One marker in every lead over time."""

from typing import Any

import numpy as np
import pandas as pd

from core.arrays import FloatArray, IntArray
from core.quality import OK
from core.results import Analysis
from core.signal.leads import PCA_LOOP, VCG_LOOP
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.scrub import TimeAxis
from ecg_dashboard.figures.series import SERIES, Series, why_missing
from ecg_dashboard.figures.theme import Figure
from ecg_dashboard.figures.time_course import TIME_MARGIN
from ecg_dashboard.findings import flag_label, flags_of

_TURNS_WITH_THE_LEAD = ("st_mv", "st_j_mv", "st_change_mv", "ta_mv")
_MOST_CROSSES = 1500
_MOST_SEPARATE_CELLS = 20_000
# The colours reach at least this far, so that a quiet recording stays pale.
_SMALLEST_REACH = {"mV": 0.1, "ms": 5.0, "× SD": 10.0, "%": 10.0}


def heatmap_figure(analysis: Analysis, column: str, *, follows_cursor: bool = True) -> Figure:
    """`column` is a key of SERIES. A click moves the cursor and selects the lead."""
    series, axis = SERIES[column], TimeAxis.of(analysis)
    grid = _lead_by_time(analysis, column)
    if grid.isna().all(axis=None):
        return theme.message_figure(why_missing(analysis, analysis.leads[0], series))
    leads = list(grid.index)
    # Cabrera order runs smoothly through the frontal plane only with aVR turned over.
    if column in _TURNS_WITH_THE_LEAD and "aVR" in leads:
        grid.loc["aVR"] *= -1
        grid = grid.rename(index={"aVR": "−aVR"})
    values, x = grid.to_numpy(dtype=float), axis.position(grid.columns)
    cells = {
        "type": "heatmap",
        "x0": x[0],
        "dx": analysis.settings.step_s / axis.unit_s,
        "z": values.round(series.decimals + 1),
        # A gap also keeps the cells sharp in print, but makes plotly draw each one on its own.
        "ygap": int(values.size < _MOST_SEPARATE_CELLS),
        "hoverongaps": False,
        "hovertemplate": f"%{{y}}: %{{z:.{series.decimals}f}} {series.unit}<extra></extra>",
        "colorbar": theme.colour_bar(series.unit),
        **_colours(series, values),
    }
    lead_axis = {
        "tickvals": list(range(len(leads))),
        "ticktext": [theme.plain(name) for name in grid.index],
        "tickfont": {"size": 10},
        "range": [len(leads) - 0.5, -0.5],
        "showgrid": False,
        "ticks": "",
        "fixedrange": True,
        "automargin": False,
    }
    return theme.figure(
        [cells, *_crosses(x, values), *_flag_dots(analysis, series, leads)],
        xaxis=axis.xaxis() | {"showgrid": False, "ticklen": 3, "automargin": False},
        yaxis=lead_axis,
        shapes=_balloon_lines(analysis, axis),
        margin=TIME_MARGIN | {"t": 4},
        showlegend=False,
        dragmode=False,
        meta=axis.meta(picks_lead=leads) if follows_cursor else None,
    )


def _lead_by_time(analysis: Analysis, column: str) -> pd.DataFrame:
    study = analysis.windows[analysis.windows.recording == "study"]
    grid = study.pivot(index="lead", columns="time_s", values=column).astype(float)
    loops = [lead for lead in (VCG_LOOP, PCA_LOOP) if lead in grid.index and grid.loc[lead].notna().any()]
    return grid.reindex([*analysis.leads, *loops])


def _colours(series: Series, values: FloatArray) -> dict[str, Any]:
    """A few wild windows must not wash out the rest, so the scale ends at the 99th percentile."""
    low, high = np.nanpercentile(values, [1, 99])
    reach = max(abs(low), abs(high), _SMALLEST_REACH.get(series.unit, 0.0))
    if series.column in _TURNS_WITH_THE_LEAD or low < 0:
        return {"colorscale": theme.SIGNED_SCALE, "zmin": -reach, "zmax": reach}
    if series.is_r or series.marker.series == "windows":
        return {"colorscale": theme.MAGNITUDE_SCALE, "zmin": 0, "zmax": reach}
    return {"colorscale": theme.MAGNITUDE_SCALE, "zmin": low, "zmax": max(high, low + 1)}


def _crosses(x: FloatArray, values: FloatArray) -> list[dict[str, Any]]:
    """Missing cells are crossed out, since an empty one looks much like "no change"."""
    rows, columns = np.nonzero(np.isnan(values))
    if not 0 < len(rows) <= _MOST_CROSSES:
        return []
    cross = {"symbol": "x-thin", "size": 3.5, "line": {"color": theme.AXIS, "width": 1}}
    hover = {"hovertemplate": "%{y}: no value<extra></extra>"}
    return [{"type": "scatter", "mode": "markers", "x": x[columns], "y": rows, "marker": cross, **hover}]


def _flag_dots(analysis: Analysis, series: Series, leads: list[str]) -> list[dict[str, Any]]:
    """A window's flags concern its mean wave, so they mark only the markers that are measured on it."""
    if series.marker.series != "windows" or series.is_r:
        return []
    study = analysis.windows[analysis.windows.recording == "study"]
    flagged = study[(study.quality != OK) & study[series.column].notna()]
    if flagged.empty:
        return []
    x, rows = TimeAxis.of(analysis).position(flagged.time_s), flagged.lead.map(leads.index).to_numpy()
    if len(flagged) > _MOST_CROSSES:
        return [_flag_lines(x, rows, analysis.settings.step_s / TimeAxis.of(analysis).unit_s)]
    dots = {
        "type": "scatter",
        "mode": "markers",
        "name": "Flagged",
        "x": x,
        "y": rows,
        "marker": {"color": theme.INK, "size": 2.5, "opacity": 0.7},
        "text": [
            f"{series.text(value)}; flagged: {', '.join(map(flag_label, flags_of(quality)))}"
            for value, quality in zip(flagged[series.column], flagged.quality, strict=True)
        ],
        "hovertemplate": "%{y}: %{text}<extra></extra>",
    }
    return [dots]


def _flag_lines(x: FloatArray, rows: IntArray, step: float) -> dict[str, Any]:
    """Where dots would be too many to draw: one line through each run of flagged windows."""
    first = np.flatnonzero(np.r_[True, (np.diff(rows) != 0) | (np.diff(x) > 1.5 * step)])
    last, breaks = np.r_[first[1:], len(x)] - 1, np.full(len(first), np.nan)
    return {
        "type": "scatter",
        "mode": "lines",
        "name": "Flagged",
        "x": np.column_stack([x[first] - step / 2, x[last] + step / 2, breaks]).ravel().round(4),
        "y": np.repeat(rows[first], 3),
        "line": {"color": theme.INK, "width": 1},
        "opacity": 0.6,
        "hoverinfo": "skip",
    }


def _balloon_lines(analysis: Analysis, axis: TimeAxis) -> list[dict[str, Any]]:
    times_s = [time_s for time_s in (analysis.inflation_s, analysis.deflation_s) if time_s is not None]
    line = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": theme.OCCLUSION, "width": 2}}
    return [line | {"x0": x, "x1": x} for x in axis.position(times_s)]
