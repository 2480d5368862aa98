"""The cohort's means over time, and its ROC curves."""

import math
from typing import Any

import pandas as pd

from core.cohort.pool import COMPARED_MARKERS, EVERYONE
from core.cohort.slopes import SIGNIFICANT
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.cohort_parts import (
    NOTHING,
    Trace,
    axis,
    group_colour,
    group_name,
    listed,
    marker_colour,
    marker_label,
    short_label,
)

_NO_PAIRS = "No patient has both a control and an occlusion that are long enough."
_ROC_COLUMNS = 7
_FROM_INFLATION = "Time from inflation (s)"


def d_w_course(course: pd.DataFrame) -> theme.Figure:
    """Each artery's mean d_w during occlusion, and dotted at rest, over the number still occluded."""
    traces = []
    for artery, rows in course[course["artery"] != EVERYONE].groupby("artery", sort=False):
        name, colour = theme.plain(group_name(str(artery))), group_colour(str(artery))
        occluded, control = (rows[rows["recording"] == role] for role in ("occlusion", "control"))
        traces += [
            _mean(occluded, "mean_ms", name, colour),
            _mean(control, "mean_ms", f"{name}, control", colour, dash="dot", width=1.5)
            | {"showlegend": False},
            _count(occluded, name, colour),
        ]
    if not course["n"].any():
        return theme.message_figure(NOTHING)
    return _over_counts(traces, "Time from inflation, or from the control's start (s)", "Mean d_w (ms)")


def r_course(course: pd.DataFrame) -> theme.Figure:
    if not course["n"].any():
        return theme.message_figure(NOTHING)
    by_marker = {marker: course[course["marker"] == marker] for marker in COMPARED_MARKERS}
    traces = [
        _mean(rows, "mean", theme.rich(marker_label(m)), marker_colour(m)) for m, rows in by_marker.items()
    ]
    count = _count(by_marker[COMPARED_MARKERS[0]], "Still occluded", theme.OCCLUSION)
    return _over_counts([*traces, count], _FROM_INFLATION, "Mean R")


def slope_course(course: pd.DataFrame, marker: str, lead: str) -> theme.Figure:
    """A slope's mean change with its standard error. Dots mark the steps at which it differs from 0."""
    rows = course[(course["marker"] == marker) & (course["lead"] == lead)]
    if rows.empty:
        return theme.message_figure(NOTHING)
    spread = rows.dropna(subset="sd_uv_ms")
    error = spread["sd_uv_ms"] / spread["n"] ** 0.5
    band = {
        "type": "scatter",
        "mode": "none",
        "x": [*spread["time_s"], *spread["time_s"][::-1]],
        "y": [*(spread["mean_uv_ms"] + error), *(spread["mean_uv_ms"] - error)[::-1]],
        "fill": "toself",
        "fillcolor": theme.translucent(theme.STUDIED, 0.15),
        "name": "± standard error",
        "hoverinfo": "skip",
    }
    significant = _mean(rows[rows["p"] < SIGNIFICANT], "mean_uv_ms", f"p &lt; {SIGNIFICANT}", theme.STUDIED)
    traces = [
        band,
        _mean(rows, "mean_uv_ms", "Mean", theme.STUDIED, width=1.5),
        significant | {"mode": "markers", "marker": {"color": theme.STUDIED, "size": 6}},
        _count(rows, "Still occluded", theme.OCCLUSION),
    ]
    return _over_counts(traces, _FROM_INFLATION, f"Δ {short_label(marker)} (µV/ms)")


def roc(areas: pd.DataFrame, curves: pd.DataFrame) -> theme.Figure:
    """The markers of the published study, on one pair of axes."""
    drawn = areas[areas["marker"].isin(COMPARED_MARKERS) & (areas["n"] > 0)]
    if drawn.empty:
        return theme.message_figure(_NO_PAIRS)
    corner = {"x": 0.98, "y": 0.04, "xanchor": "right", "yanchor": "bottom", "orientation": "v"}
    return theme.figure(
        [_curve(area, curves) for area in drawn.itertuples()],
        xaxis=axis("Controls over the threshold (%)", range=[-2, 102]),
        yaxis=axis("Occlusions over the threshold (%)", range=[-2, 102]),
        shapes=[_chance("")],
        legend=corner | {"title": {"text": "Area under the curve"}},
        showlegend=True,
        margin={"t": 8},
    )


def every_roc(areas: pd.DataFrame, curves: pd.DataFrame) -> theme.Figure:
    """One small panel per marker, each from 0 to 100 % on both axes."""
    drawn = list(areas[areas["n"] > 0].itertuples())
    if not drawn:
        return theme.message_figure(_NO_PAIRS)
    rows = math.ceil(len(drawn) / _ROC_COLUMNS)
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    traces = []
    for index, area in enumerate(drawn):
        suffix = str(index + 1) if index else ""
        scale = {"range": [-4, 104], "tickvals": [0, 100], "fixedrange": True}
        layout[f"xaxis{suffix}"] = scale | {"showticklabels": index + _ROC_COLUMNS >= len(drawn)}
        layout[f"yaxis{suffix}"] = scale | {"showticklabels": index % _ROC_COLUMNS == 0}
        name = theme.rich(short_label(area.marker))
        label = f"{name}<br>{area.auc:.2f}, n = {area.n}"
        corner = {
            "xref": f"x{suffix}",
            "yref": f"y{suffix}",
            "x": 100,
            "y": 0,
            "xanchor": "right",
            "yanchor": "bottom",
        }
        layout["annotations"].append(
            {"text": label, "showarrow": False, "align": "right", "font": {"size": 10}, **corner}
        )
        layout["shapes"].append(_chance(suffix))
        traces.append(_curve(area, curves) | {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"})
    grid = {"rows": rows, "columns": _ROC_COLUMNS, "pattern": "independent", "xgap": 0.12, "ygap": 0.12}
    layout["xaxis" + str((rows - 1) * _ROC_COLUMNS + 1) * (rows > 1)] |= axis("Controls (%)")
    layout["yaxis"] |= axis("Occlusions (%)")
    return theme.figure(traces, grid=grid, showlegend=False, margin={"t": 4}, **layout)


def _curve(area: Any, curves: pd.DataFrame) -> Trace:
    points, label = curves[curves["marker"] == area.marker], theme.rich(marker_label(area.marker))
    return {
        "type": "scatter",
        "mode": "lines",
        "x": points["control_pct"].tolist(),
        "y": points["occlusion_pct"].tolist(),
        "text": [f"{label}: R ≥ {threshold:.2f}".replace("inf", "∞") for threshold in points["threshold"]],
        "name": f"{label}: {area.auc:.2f} (n = {area.n})",
        "line": {"color": marker_colour(area.marker)},
        "hovertemplate": "%{text}<br>%{y:.0f} % of occlusions, %{x:.0f} % of controls<extra></extra>",
    }


def _chance(axes: str) -> dict[str, Any]:
    line = {"color": theme.AXIS, "dash": "dot", "width": 1}
    return {
        "type": "line",
        "xref": f"x{axes}",
        "yref": f"y{axes}",
        "x0": 0,
        "y0": 0,
        "x1": 100,
        "y1": 100,
        "line": line,
    }


def _mean(rows: pd.DataFrame, column: str, name: str, colour: str, **line: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": rows["time_s"].tolist(),
        "y": listed(rows[column]),
        "text": [f"n = {n}" for n in rows["n"]],
        "name": name,
        "line": {"color": colour, "width": 2, **line},
        "hovertemplate": f"{name}: %{{y:.2f}} at %{{x}} s, %{{text}}<extra></extra>",
    }


def _count(rows: pd.DataFrame, name: str, colour: str) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": rows["time_s"].tolist(),
        "y": listed(rows["n_occluded"]),
        "yaxis": "y2",
        "showlegend": False,
        "line": {"color": colour, "width": 1.5, "shape": "hv"},
        "hovertemplate": f"{name}: %{{y}} at %{{x}} s<extra></extra>",
    }


def _over_counts(traces: list[Trace], x_title: str, y_title: str) -> theme.Figure:
    most = max((count for trace in traces if "yaxis" in trace for count in trace["y"]), default=1) or 1
    return theme.figure(
        [trace for trace in traces if trace["x"]],
        xaxis=axis(x_title, anchor="y2", rangemode="tozero"),
        yaxis=axis(y_title, domain=[0.28, 1], rangemode="tozero", zeroline=True),
        yaxis2=axis("Occluded", domain=[0, 0.2], range=[0, most * 1.15], tickvals=[0, most], fixedrange=True),
        showlegend=True,
    )
