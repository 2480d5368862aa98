"""Whole-T markers over time, and periods of a recording with their mean T waves."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from core.arrays import FloatArray
from core.results import Analysis
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.scrub import TimeAxis
from ecg_dashboard.figures.series import SERIES
from ecg_dashboard.figures.theme import Figure
from ecg_dashboard.figures.time_course import time_course_figure

WARPING_COLUMNS = ("d_w_ms", "t_d_w_ms", "t_d_a_pct", "t_d_w_nl_ms", "t_d_a_nl_pct")
_DASHES = ("solid", "dash", "dot")

Periods = Mapping[str, tuple[float, float]]


def courses_figure(
    analysis: Analysis, lead: str, *, as_r: bool, automatic: Analysis | None, contrast_s: Sequence[float]
) -> Figure:
    """The ST change, the two d_w on one scale so that they can be compared by eye, and the other three."""
    columns = [SERIES[column].marker.r_column if as_r else column for column in WARPING_COLUMNS]
    figure = time_course_figure(
        analysis, lead, ["st_change_mv", *columns], automatic=automatic, contrast_s=contrast_s
    )
    pair = figure["layout"]["yaxis2"], figure["layout"]["yaxis3"]
    limits = [limit for axis in pair for limit in axis["range"]]
    for axis in pair:
        axis["range"] = [min(limits), max(limits)]
    return figure


def period_colour(index: int) -> str:
    return theme.SERIES[index % len(theme.SERIES)]


def timeline_figure(analysis: Analysis, lead: str, periods: Periods) -> Figure:
    """RR and T height with the periods over them. Dragging selects a span."""
    figure = time_course_figure(analysis, lead, ["rr_ms", "ta_mv"])
    axis, layout = TimeAxis.of(analysis), figure["layout"]
    for index, (name, span_s) in enumerate(periods.items()):
        start, end = axis.position(span_s)
        colour = period_colour(index)
        box = {"type": "rect", "name": "period", "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}
        box |= {"fillcolor": theme.translucent(colour, 0.16), "line": {"color": colour, "width": 1.5}}
        layout["shapes"].append(box)
        place = {"x": (start + end) / 2, "yref": "paper", "y": 1, "yanchor": "bottom"}
        layout["annotations"].append({"text": theme.plain(name), "showarrow": False, **place})
    layout["xaxis"]["fixedrange"] = False  # plotly selects only along an axis that could move
    layout |= {"dragmode": "select", "selectdirection": "h", "selections": [], "showlegend": False}
    return figure


def period_waves_figure(waves: Mapping[str, tuple[FloatArray, FloatArray]]) -> Figure:
    """Each period's mean warped T wave, flipped to positive."""
    if not any(np.isfinite(wave_mv).any() for _, wave_mv in waves.values()):
        return theme.message_figure("No period has a T wave that could be measured.")
    traces: list[dict[str, Any]] = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": theme.plain(name),
            "x": time_ms,
            "y": wave_mv,
            "line": {"color": period_colour(index), "width": 2.5, "dash": _DASHES[index % len(_DASHES)]},
            "hoverinfo": "skip",
        }
        for index, (name, (time_ms, wave_mv)) in enumerate(waves.items())
    ]
    return theme.figure(
        traces,
        xaxis={"title": {"text": "Time from T onset (ms)"}, "fixedrange": True},
        yaxis={"title": {"text": "Amplitude (mV)"}, "fixedrange": True},
        dragmode=False,
    )
