"""One QRS with its fitted lines, over the mean QRS at rest."""

from typing import Any

import numpy as np

from core.arrays import FloatArray
from core.qrs_inspection import FittedBeat, FittedLine
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.series import SERIES
from ecg_dashboard.figures.theme import Figure

_LINE_COLOURS = {"i_us_uv_ms": theme.WARPED, "i_ds_uv_ms": theme.INK, "i_ts_uv_ms": theme.CONTRAST}
_SHOWN_MS = (-25, 160)
_LINE_SHARE = 0.22
"""A line is drawn on beyond its fit until it spans this share of the plot, so that its tilt can be seen."""


def beat_figure(
    beat: FittedBeat, rest: tuple[FloatArray, FloatArray] | None, rest_name: str, fit_ms: float
) -> Figure:
    last_ms = max(_SHOWN_MS[1], beat.end_ms + 25)
    traces = [_curve(beat.time_ms, beat.mv, last_ms, "Beat", theme.STUDIED, 1.6)]
    if rest is not None:
        traces.insert(0, _curve(*rest, last_ms, rest_name, theme.translucent(theme.CONTROL, 0.65), 1.4))
    low, high = min(trace["y"].min() for trace in traces), max(trace["y"].max() for trace in traces)
    step = 0.1 if high - low < 1 else 0.25  # so that the axis stays put from beat to beat
    room = 0.08 * (high - low)  # for the waves' names
    limits = [step * np.floor((low - room) / step), step * np.ceil((high + room) / step)]
    for line in beat.lines:
        traces += _line_traces(line, fit_ms, _LINE_SHARE * (limits[1] - limits[0]))
    qrs = {"type": "rect", "x0": 0, "x1": beat.end_ms, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    is_high = traces[0]["y"][-1] > sum(limits) / 2
    clear_of_st = {"y": 0, "yanchor": "bottom"} if is_high else {"y": 1, "yanchor": "top"}
    return theme.figure(
        traces,
        xaxis={
            "title": {"text": "Time from QRS onset (ms)"},
            "range": [_SHOWN_MS[0], last_ms],
            "fixedrange": True,
        },
        yaxis={"title": {"text": "mV"}, "range": limits, "zeroline": True, "fixedrange": True},
        shapes=[qrs | {"fillcolor": theme.translucent(theme.REFERENCE, 0.07), "line": {"width": 0}}],
        annotations=_wave_labels(beat),
        legend={"x": 1, "xanchor": "right", "orientation": "v", "itemclick": False} | clear_of_st,
        margin={"l": 48, "r": 12, "t": 6, "b": 36},
    )


def _curve(
    time_ms: FloatArray, mv: FloatArray, last_ms: float, name: str, colour: str, width: float
) -> dict[str, Any]:
    shown = (time_ms >= _SHOWN_MS[0]) & (time_ms <= last_ms)
    hover = "%{x:.0f} ms, %{y:.3f} mV<extra></extra>"
    points = {"x": time_ms[shown].round(2), "y": mv[shown].astype(float).round(4)}
    return points | {
        "mode": "lines",
        "name": name,
        "line": {"color": colour, "width": width},
        "hovertemplate": hover,
    }


def _line_traces(line: FittedLine, fit_ms: float, height_mv: float) -> list[dict[str, Any]]:
    series, colour = SERIES[line.column], _LINE_COLOURS[line.column]
    drawn_ms = np.clip(1000 * height_mv / abs(line.slope_uv_ms), fit_ms, 20)

    def trace(half_ms: float, style: dict[str, Any]) -> dict[str, Any]:
        offsets_ms = np.array([-half_ms, half_ms])
        points = {"x": line.at_ms + offsets_ms, "y": line.level_mv + line.slope_uv_ms * offsets_ms / 1000}
        return points | {"mode": "lines", "line": {"color": colour} | style, "hoverinfo": "skip"}

    name = f"{theme.rich(series.label)} {series.text(line.slope_uv_ms)}"
    return [
        trace(drawn_ms, {"width": 1, "dash": "dot"}) | {"showlegend": False},
        trace(fit_ms / 2, {"width": 3.5}) | {"name": name, "uid": line.column},
    ]


def _wave_labels(beat: FittedBeat) -> list[dict[str, Any]]:
    """Q and S are named only where they dip below the baseline."""
    if np.isnan(beat.wave_ms).any():
        return []
    levels = np.interp(beat.wave_ms, beat.time_ms, beat.mv)
    dips = -0.03 * np.ptp(levels)
    style = {"showarrow": False, "font": {"color": theme.MUTED, "size": 11}}
    return [
        style | {"text": name, "x": at_ms, "y": level, "yshift": 9 if name == "R" else -9}
        for name, at_ms, level in zip("QRS", beat.wave_ms, levels, strict=True)
        if name == "R" or level < dips
    ]
