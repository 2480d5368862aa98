"""Figures with one point per patient. Each point's `customdata` is the id of its case, and its lead."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from core.cohort.attributes import ARTERIES
from core.cohort.pool import COMPARED_MARKERS, D_W, TIME_COLUMNS, in_order
from core.markers.catalog import R_THRESHOLDS
from core.signal.leads import PC1
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.cohort_parts import (
    NOTHING,
    Trace,
    axis,
    group_colour,
    group_name,
    marker_colour,
    marker_label,
    marker_unit,
)

Cases = Mapping[str, str]
"""Patient's id -> the id of their case."""

SMALLEST_DRAWN_R = 0.1
_GOLDEN = (math.sqrt(5) - 1) / 2


class _Box(NamedTuple):
    label: str
    colour: str
    values: pd.Series
    """Indexed by patient."""


def r_d_by_artery(patients: pd.DataFrame, cases: Cases) -> theme.Figure:
    rows = patients.set_index("id")
    boxes = [_Box("Control", group_colour("control"), rows["r_d_control"])]
    arteries = in_order(rows.loc[rows["r_d"].notna(), "artery"], ARTERIES)
    if len(arteries) > 1:
        boxes.append(_Box("Occlusion", group_colour("occlusion"), rows["r_d"]))
    boxes += [_Box(group_name(a), group_colour(a), rows.loc[rows["artery"] == a, "r_d"]) for a in arteries]
    return _r_boxes(boxes, cases, "R_d")


def r_by_marker(summary: pd.DataFrame, cases: Cases) -> theme.Figure:
    boxes = [_Box(marker_label(m), marker_colour(m), _of(summary, m, PC1)["r"]) for m in COMPARED_MARKERS]
    return _r_boxes(boxes, cases, "R at deflation")


def times_to_threshold(summary: pd.DataFrame, cases: Cases) -> theme.Figure:
    d_w = _of(summary, D_W, PC1)
    boxes = [_Box(f"R_d > {level}", theme.OCCLUSION, d_w[column]) for level, column in TIME_COLUMNS.items()]
    return _boxes(boxes, cases, axis("Time from inflation (s)", rangemode="tozero"))


def period_boxes(values: pd.DataFrame, marker: str, cases: Cases) -> theme.Figure:
    rows = values[(values["term"] == "long") & (values["marker"] == marker)].set_index("id")
    boxes = [
        _Box(str(period), theme.SERIES[index % len(theme.SERIES)], group["value"])
        for index, (period, group) in enumerate(rows.groupby("period", sort=False))
    ]
    return _boxes(boxes, cases, axis(f"{marker_label(marker)} ({marker_unit(marker)})", zeroline=True))


def two_controls(summary: pd.DataFrame, marker: str, lead: str, cases: Cases) -> theme.Figure:
    rows = _of(summary, marker, lead)
    points = rows.assign(x=rows["sigma_control"], y=rows["sigma_second_control"])
    titles = [f"σ in the {which} control (µV/ms)" for which in ("first", "second")]
    traces = _artery_points(points, cases, lead)
    return (
        _scatter(traces, *titles, diagonal=True)
        if traces
        else theme.message_figure("No patient has two controls.")
    )


def slope_against_st(summary: pd.DataFrame, marker: str, lead: str, cases: Cases) -> theme.Figure:
    rows = _of(summary, marker, lead)
    points = rows.assign(x=_of(summary, "st_j_mv", lead)["delta"].reindex(rows.index), y=rows["delta"])
    return _scatter(
        _artery_points(points, cases, lead), "Δ ST at J (mV)", f"Δ {marker_label(marker)} (µV/ms)"
    )


def lead_sets(values: pd.DataFrame, cases: Cases) -> theme.Figure:
    by_set = values.dropna(subset="r_tend_ms").pivot(index="id", columns="lead_set", values="r_tend_ms")
    traces = []
    for colour, lead_set in zip(theme.SERIES, by_set.columns[:-1], strict=False):
        points = pd.DataFrame({"x": by_set.iloc[:, -1], "y": by_set[lead_set]}).dropna()
        traces.append(_points(points, cases, PC1, colour) | {"name": f"{lead_set} leads"})
    if not traces:
        return theme.message_figure("No patient has the leads for two of the sets.")
    return _scatter(
        traces, f"R to T end, {by_set.columns[-1]} leads (ms)", "With fewer leads (ms)", diagonal=True
    )


def _of(summary: pd.DataFrame, marker: str, lead: str) -> pd.DataFrame:
    return summary[(summary["marker"] == marker) & (summary["lead"] == lead)].set_index("id")


def _points(points: pd.DataFrame, cases: Cases, lead: str, colour: str) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "x": points["x"].tolist(),
        "y": points["y"].tolist(),
        "text": [theme.plain(patient) for patient in points.index],
        "customdata": [[cases[patient], lead] for patient in points.index],
        "marker": {"color": colour, "size": 8, "opacity": 0.85, "line": {"color": theme.SURFACE, "width": 1}},
        "hovertemplate": "%{text}<br>%{x:.3~r}, %{y:.3~r}<extra></extra>",
    }


def _artery_points(points: pd.DataFrame, cases: Cases, lead: str) -> list[Trace]:
    known = points.dropna(subset=["x", "y"])
    return [
        _points(known[known["artery"] == artery], cases, lead, group_colour(artery))
        | {"name": theme.plain(group_name(artery))}
        for artery in in_order(known["artery"], ARTERIES)
    ]


def _scatter(traces: Sequence[Trace], x_title: str, y_title: str, *, diagonal: bool = False) -> theme.Figure:
    values = [value for trace in traces for value in (*trace["x"], *trace["y"])]
    if not values:
        return theme.message_figure(NOTHING)
    ends = [min(values), max(values)]
    line = {"color": theme.AXIS, "dash": "dot", "width": 1}
    equal = {
        "type": "scatter",
        "mode": "lines",
        "x": ends,
        "y": ends,
        "line": line,
        "hoverinfo": "skip",
        "name": "Equal",
    }
    return theme.figure(
        [*traces, *[equal] * diagonal],
        xaxis=axis(x_title, zeroline=not diagonal),
        yaxis=axis(y_title, zeroline=not diagonal),
        showlegend=True,
    )


def _r_boxes(boxes: Sequence[_Box], cases: Cases, title: str) -> theme.Figure:
    """On a log axis, with a line at each threshold."""
    ticks = [SMALLEST_DRAWN_R, *R_THRESHOLDS, *(10**power for power in range(2, 7))]
    labels = [f"≤ {SMALLEST_DRAWN_R:g}", *map(str, ticks[1:])]
    y_axis = axis(f"{title} (multiples of the SD at rest)", type="log", tickvals=ticks, ticktext=labels)
    return _boxes(boxes, cases, y_axis, floor=SMALLEST_DRAWN_R)


def _boxes(
    boxes: Sequence[_Box], cases: Cases, y_axis: dict[str, Any], floor: float = -math.inf
) -> theme.Figure:
    traces = []
    for position, box in enumerate(boxes):
        values = box.values.dropna()
        if len(values):
            # An even, repeatable spread that keeps the points of one box apart.
            offsets = ((np.arange(len(values)) * _GOLDEN + 0.5) % 1 - 0.5) * 0.4
            points = pd.DataFrame({"x": position + offsets, "y": values.clip(lower=floor)})
            dots = _points(points, cases, PC1, box.colour) | {"hovertemplate": "%{text}<extra></extra>"}
            dots["text"] = [f"{name}: {value:.2f}" for name, value in zip(dots["text"], values, strict=True)]
            traces += [_outline(position, values, box.colour, floor), dots]
    if not traces:
        return theme.message_figure(NOTHING)
    labels = [f"{theme.wrapped(box.label, 22)}<br>n = {box.values.count()}" for box in boxes]
    x_axis = {"tickvals": list(range(len(boxes))), "ticktext": labels, "range": [-0.6, len(boxes) - 0.4]}
    fixed = {"showgrid": False, "fixedrange": True, "tickangle": 0}
    return theme.figure(traces, xaxis=x_axis | fixed, yaxis=y_axis, showlegend=False, margin={"t": 8})


def _outline(position: int, values: pd.Series, colour: str, floor: float) -> Trace:
    """Quartiles as the tables give them; whiskers to the last value within 1.5 IQR."""
    q1, median, q3 = np.percentile(values, (25, 50, 75))
    near = values[values.between(q1 - 1.5 * (q3 - q1), q3 + 1.5 * (q3 - q1))]
    numbers = {
        "lowerfence": min(near.min(), q1),
        "q1": q1,
        "median": median,
        "q3": q3,
        "upperfence": max(near.max(), q3),
    }
    return {
        "type": "box",
        "x": [position],
        **{name: [max(float(value), floor)] for name, value in numbers.items()},
        "width": 0.6,
        "line": {"color": colour, "width": 1.5},
        "fillcolor": theme.translucent(colour, 0.12),
        "hoverinfo": "skip",
    }
