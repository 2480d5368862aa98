"""Markers over time on one axis, with the occlusion shaded and the range at rest as a band."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import FloatArray
from core.results import Analysis
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.scrub import TimeAxis, moving_trace
from ecg_dashboard.figures.series import SERIES, Series, lead_rows, number, summary_row, why_missing
from ecg_dashboard.figures.theme import Figure

TIME_MARGIN = {"l": 56, "r": 58, "t": 24, "b": 34}
"""Fixed, so that the time axes of figures above one another line up."""
_PANEL_GAP = 0.035
_R_LEVEL = 2
_MOST_DOTS = 3000
_NOWHERE = np.array([np.nan])
# An axis spans at least this much, so that a quiet marker looks quiet.
_SMALLEST_SPAN = {"mV": 0.1, "ms": 4.0, "× SD": 4.0, "%": 5.0, "µV/ms": 4.0}

Trace = dict[str, Any]


def time_course_figure(
    analysis: Analysis,
    lead: str,
    columns: Sequence[str],
    *,
    automatic: Analysis | None = None,
    contrast_s: Sequence[float] = (),
    follows_cursor: bool = True,
) -> Figure:
    """One panel for each of `columns` (keys of SERIES). `automatic` is the result before corrections."""
    if not columns:
        return theme.message_figure("Choose a marker to plot.")
    axis = TimeAxis.of(analysis)
    windows, beats = lead_rows(analysis.windows, lead), lead_rows(analysis.beats, lead)
    uncorrected = None if automatic is None else lead_rows(automatic.windows, lead)
    layout: dict[str, Any] = {"annotations": [], "shapes": occlusion_shapes(analysis)}
    traces: list[Trace] = []
    for index, series in enumerate(SERIES[column] for column in columns):
        name = "y" if index == 0 else f"y{index + 1}"
        measured = _measured_traces(axis, series, windows, beats, uncorrected)
        panel = [*_rest_traces(analysis, axis, lead, series), *measured] if measured else []
        layout[name.replace("y", "yaxis")] = _yaxis(series, index, len(columns), panel)
        layout["annotations"].append(_panel_title(series, name))
        layout["shapes"].append(_panel_floor(name))
        if not measured:
            layout["annotations"].append(_panel_note(why_missing(analysis, lead, series), name))
            # Plotly drops an axis that has no trace.
            panel.append(_scatter(_NOWHERE, _NOWHERE))
        elif follows_cursor and len(windows):
            panel.append(_cursor_dot(axis, windows, series))
        traces += [trace | {"yaxis": name} for trace in panel]
    traces += _event_traces(analysis, axis, contrast_s)
    layout["yaxis99"] = {"range": [0, 1], "visible": False, "fixedrange": True, "domain": [0, 1]}
    return theme.figure(
        _one_legend_entry_each(traces),
        xaxis=axis.xaxis()
        | {
            "anchor": "free",
            "position": 0,
            "showgrid": False,
            "ticks": "outside",
            "ticklen": 3,
            "automargin": False,
        },
        legend={"itemclick": False, "itemdoubleclick": False, "traceorder": "normal"},
        margin=TIME_MARGIN,
        dragmode=False,
        meta=axis.meta() if follows_cursor else None,
        **layout,
    )


def occlusion_shapes(analysis: Analysis, opacity: float = 0.11) -> list[dict[str, Any]]:
    """The shaded occlusion, for any figure on a TimeAxis."""
    if analysis.inflation_s is None:
        return []
    end_s = analysis.duration_s["study"] if analysis.deflation_s is None else analysis.deflation_s
    start, end = TimeAxis.of(analysis).position([analysis.inflation_s, end_s])
    shade = {"type": "rect", "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return [shade | {"fillcolor": theme.translucent(theme.OCCLUSION, opacity), "line": {"width": 0}}]


def _measured_traces(
    axis: TimeAxis,
    series: Series,
    windows: pd.DataFrame,
    beats: pd.DataFrame,
    uncorrected: pd.DataFrame | None,
) -> list[Trace]:
    traces = _beat_dots(axis, series, beats)
    x, y = axis.position(windows.time_s), _values(windows, series.column)
    if not np.isfinite(y).any():
        return traces
    if series.column == "d_w_ms":
        traces.append(_band(x, _values(windows, "d_w_low_ms"), _values(windows, "d_w_high_ms")))
    if uncorrected is not None:
        faint = {"color": theme.DROPPED, "width": 2}
        before = axis.position(uncorrected.time_s), _values(uncorrected, series.column)
        traces.append(_scatter(*before, name="Automatic", line=faint))
    hover = f"{theme.rich(series.label)} %{{y:.{series.decimals}f}} {series.unit}<extra></extra>"
    line = {"color": theme.STUDIED, "width": 2 if len(x) < 300 else 1.2}
    traces.append(_scatter(x, y, line=line, hoverinfo=None, hovertemplate=hover, uid=series.column))
    # A line cannot show a window whose neighbours are both missing.
    known = np.pad(np.isfinite(y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    if alone.any():
        traces.append(
            _scatter(x[alone], y[alone], mode="markers", marker={"color": theme.STUDIED, "size": 4})
        )
    if series.marker.series == "windows" and not series.is_r:
        traces += _window_marks(x, y, windows, with_reference=series.column == "d_w_ms")
    return traces


def _beat_dots(axis: TimeAxis, series: Series, beats: pd.DataFrame) -> list[Trace]:
    y = _values(beats, series.column)
    if not 0 < np.isfinite(y).sum() <= _MOST_DOTS:
        return []
    few = len(y) < 40
    marker = {"color": theme.translucent(theme.STUDIED, 0.9 if few else 0.28), "size": 6 if few else 3}
    return [
        _scatter(axis.position(beats.time_s), y, mode="markers", marker=marker, uid=f"beats-{series.column}")
    ]


def _window_marks(x: FloatArray, y: FloatArray, windows: pd.DataFrame, with_reference: bool) -> list[Trace]:
    traces = []
    flagged = (windows.quality != "ok").to_numpy() & np.isfinite(y)
    if flagged.any() and len(x) > _MOST_DOTS:
        line = {"color": theme.FLAGGED, "width": 2}
        traces.append(_scatter(x, np.where(flagged, y, np.nan), line=line, name="Flagged"))
    elif flagged.any():
        size = 6 if len(x) < 200 else 3
        ring = {"symbol": "circle-open", "color": theme.FLAGGED, "size": size, "line": {"width": 1.3}}
        traces.append(_scatter(x[flagged], y[flagged], mode="markers", marker=ring, name="Flagged"))
    reference = windows.is_reference.to_numpy(dtype=bool)
    if with_reference and reference.any():
        diamond = {"symbol": "diamond", "color": theme.REFERENCE, "size": 9}
        traces.append(_scatter(x[reference], y[reference], mode="markers", marker=diamond, name="Reference"))
    return traces


def _band(x: FloatArray, low: FloatArray, high: FloatArray) -> Trace:
    """One closed outline for each run of measured windows, so that the band never bridges a gap."""
    known = np.flatnonzero(np.isfinite(low) & np.isfinite(high))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    outline_x = np.concatenate([np.r_[x[run], x[run[::-1]], np.nan] for run in runs])
    outline_y = np.concatenate([np.r_[low[run], high[run[::-1]], np.nan] for run in runs])
    fill = theme.translucent(theme.STUDIED, 0.22)
    look = {"fill": "toself", "fillcolor": fill, "line": {"width": 0}}
    return _scatter(outline_x, outline_y, name="95 % band", uid="band", **look)


def _rest_traces(analysis: Analysis, axis: TimeAxis, lead: str, series: Series) -> list[Trace]:
    ends = axis.position([0, axis.duration_s])
    if series.is_r:
        dashed = {"color": theme.REFERENCE, "width": 1, "dash": "dash"}
        return [_scatter(ends, np.full(2, float(_R_LEVEL)), name=f"R = {_R_LEVEL}", line=dashed)]
    row = summary_row(analysis, lead, series.column)
    if row is None or not np.isfinite([row.control_low, row.control_high]).all():
        return []
    x, y = ends[[0, 1, 1, 0]], np.repeat([row.control_low, row.control_high], 2)
    fill = theme.translucent(theme.CONTROL, 0.2)
    return [_scatter(x, y, name="Range at rest", fill="toself", fillcolor=fill, line={"width": 0})]


def _event_traces(analysis: Analysis, axis: TimeAxis, contrast_s: Sequence[float]) -> list[Trace]:
    traces = []
    if analysis.inflation_s is not None:
        swatch = {"symbol": "square", "size": 12, "color": theme.translucent(theme.OCCLUSION, 0.3)}
        traces.append(
            _scatter(_NOWHERE, _NOWHERE, mode="markers", marker=swatch, name="Occlusion", legendrank=1)
        )
    if len(contrast_s):
        arrow = {"symbol": "triangle-up", "size": 9, "color": theme.CONTRAST}
        x = axis.position(contrast_s)
        injections = _scatter(x, np.zeros(len(x)), mode="markers", marker=arrow, name="Contrast")
        traces.append(injections | {"cliponaxis": False, "hoverinfo": "text", "text": "Contrast injection"})
    return [trace | {"yaxis": "y99"} for trace in traces]


def _cursor_dot(axis: TimeAxis, windows: pd.DataFrame, series: Series) -> Trace:
    x, y = axis.position(windows.time_s)[:, None], _values(windows, series.column)[:, None]
    texts = [number(value, series.decimals) for value in y[:, 0]]
    return moving_trace(windows.time_s, x, y, texts=texts, line={"color": theme.STUDIED, "width": 8})


def _yaxis(series: Series, index: int, count: int, traces: list[Trace]) -> dict[str, Any]:
    gap = _PANEL_GAP * min(1, 4 / count)
    height = (1 + gap) / count
    top = 1 - index * height
    axis = {"domain": [max(0.0, top - height + gap), top], "automargin": False}
    if not traces:
        return axis | {"range": [0, 1], "showticklabels": False, "showgrid": False, "fixedrange": True}
    low, high = _y_range(series, traces)
    return axis | {"range": [low, high], "dtick": _tick_step(low, high), "fixedrange": True}


def _tick_step(low: float, high: float) -> float:
    """Plotly may leave a low panel with a single tick, which gives no scale."""
    steps = 10 ** np.floor(np.log10(high - low)) * np.array([5, 2, 1, 0.5, 0.2])
    counts = np.floor(high / steps) - np.ceil(low / steps) + 1
    return float(steps[np.where(counts < 2, np.inf, np.abs(counts - 3.4)).argmin()])


def _y_range(series: Series, traces: list[Trace]) -> list[float]:
    """Holds every window's value. Stray single beats, and the band at its widest, may fall outside it."""
    parts = []
    for trace in traces:
        y = trace["y"][np.isfinite(trace["y"])]
        may_stray = trace.get("uid", "").startswith(("beats-", "band")) and len(y) > 100
        parts.append(np.percentile(y, [2, 98]) if may_stray else y)
    values = np.concatenate(parts)
    low, high = values.min(), values.max()
    span = max(high - low, _SMALLEST_SPAN.get(series.unit, 0.0))
    if low >= 0 and (series.is_r or series.marker.series == "windows"):
        top = max(high, span)
        return [-0.07 * top, 1.1 * top]
    return [(low + high) / 2 - 0.6 * span, (low + high) / 2 + 0.6 * span]


def _panel_title(series: Series, yaxis: str) -> dict[str, Any]:
    """Level and inside its panel: a stack of panels leaves no height for an upright title."""
    place = {"xref": "paper", "x": 0, "yref": f"{yaxis} domain", "y": 1, "xanchor": "left", "yanchor": "top"}
    look = {
        "showarrow": False,
        "font": {"size": 11},
        "bgcolor": theme.translucent(theme.SURFACE, 0.7),
        "borderpad": 0,
    }
    return place | look | {"xshift": 8, "text": f"<b>{theme.rich(series.label)}</b> ({series.unit})"}


def _panel_floor(yaxis: str) -> dict[str, Any]:
    ends = {"xref": "paper", "x0": 0, "x1": 1, "yref": f"{yaxis} domain", "y0": 0, "y1": 0}
    return ends | {"type": "line", "layer": "below", "line": {"color": theme.AXIS, "width": 1}}


def _panel_note(text: str, yaxis: str) -> dict[str, Any]:
    place = {"xref": "paper", "x": 0.5, "yref": f"{yaxis} domain", "y": 0.5}
    return place | {"text": theme.wrapped(text, 80), "showarrow": False, "font": {"color": theme.MUTED}}


def _one_legend_entry_each(traces: list[Trace]) -> list[Trace]:
    seen: set[str | None] = {None}
    for trace in traces:
        trace["showlegend"] = trace.get("name") not in seen
        seen.add(trace.get("name"))
    return traces


def _values(table: pd.DataFrame, column: str) -> FloatArray:
    return table[column].to_numpy(dtype=float) if column in table else np.full(len(table), np.nan)


def _scatter(x: FloatArray, y: FloatArray, **style: Any) -> Trace:
    return {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "x": x.round(5), "y": y.round(5)} | style
