"""The mean warped waves at the cursor, the warp between them, and all of them as a fan."""

from dataclasses import replace
from typing import Any

import numpy as np
from plotly.colors import sample_colorscale

from core.arrays import FloatArray
from core.results import Analysis, Overlays, Part
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.scrub import TimeAxis, moving_trace
from ecg_dashboard.figures.theme import Figure

_ORIGIN = {"tpe": "T peak", "whole_t": "T onset"}
_FAN_COLOURS = 12
_MOST_FAN_WAVES = 240
_MOST_VALUES = 200_000
_FEWEST_INTERVALS = 16


def overlay_figure(analysis: Analysis, lead: str, part: Part = "tpe", at_s: float | None = None) -> Figure:
    """Reference, studied and warped wave. They follow the cursor, or stand at the window nearest `at_s`."""
    waves = _usable_waves(analysis, lead, part)
    if waves is None:
        return theme.message_figure(why_no_waves(analysis, lead))
    reference_ms = _times_ms(waves)[waves.reference]
    reference = _line(reference_ms, waves.wave_mv[waves.reference], name="Reference")
    reference["line"] = {"color": theme.REFERENCE, "width": 3.5}
    warped = {"name": "Warped", "line": {"color": theme.WARPED, "width": 2, "dash": "dot"}}
    traces = [
        reference,
        _studied(waves, at_s),
        _at_cursor(waves, reference_ms, waves.warped_mv, at_s, warped),
    ]
    corner = "right" if part == "tpe" else "left"
    return _wave_figure(traces, f"Time from {_ORIGIN[part]} (ms)", "Amplitude (mV)", corner)


def gamma_figure(analysis: Analysis, lead: str, part: Part = "tpe", at_s: float | None = None) -> Figure:
    """γ against the diagonal. The area between them, over the reference's length, is d_w."""
    waves = _usable_waves(analysis, lead, part)
    if waves is None:
        return theme.message_figure(why_no_waves(analysis, lead))
    reference_ms = _times_ms(waves)[waves.reference]
    ends_ms = reference_ms[[0, -1]]
    back_along_diagonal = np.where(np.isnan(waves.gamma_ms[:, :1]), np.nan, ends_ms[::-1])
    area = {
        "name": theme.rich("d_w area"),
        "fill": "toself",
        "fillcolor": theme.translucent(theme.STUDIED, 0.22),
        "line": {"width": 0},
        "showlegend": False,
    }
    area_x, area_y = np.append(reference_ms, ends_ms[::-1]), np.hstack([waves.gamma_ms, back_along_diagonal])
    gamma = {"name": "γ", "line": {"color": theme.STUDIED, "width": 2.5}}
    traces = [
        _at_cursor(waves, area_x, area_y, at_s, area),
        _at_cursor(waves, reference_ms, waves.gamma_ms, at_s, gamma),
        _line(ends_ms, ends_ms, name="No change", line={"color": theme.REFERENCE, "width": 1.5}),
    ]
    if part == "whole_t":
        fitted = {"name": "Fitted line", "line": {"color": theme.WARPED, "width": 1.5, "dash": "dash"}}
        traces.append(_at_cursor(waves, ends_ms, waves.line_ms, at_s, fitted))
    return _wave_figure(traces, "Reference time (ms)", "Studied time (ms)", "left")


def fan_figure(analysis: Analysis, lead: str, part: Part = "tpe", *, follows_cursor: bool = True) -> Figure:
    """The windows' mean warped waves, coloured by time; of a long recording, evenly spaced ones."""
    waves = _usable_waves(analysis, lead, part)
    if waves is None:
        return theme.message_figure(why_no_waves(analysis, lead))
    axis, times_ms = TimeAxis.of(analysis), _times_ms(waves)
    measured = np.flatnonzero(np.isfinite(waves.duration_ms))
    shown = measured[:: -(-len(measured) // _MOST_FAN_WAVES)]
    position = axis.position(waves.time_s[shown])
    shade = np.rint((position - position[0]) / (np.ptp(position) or 1) * (_FAN_COLOURS - 1)).astype(int)
    colours = sample_colorscale("Viridis", np.linspace(0.2, 0.92, _FAN_COLOURS))
    traces = [
        _line(
            _joined(times_ms[shown[shade == index]]),
            _joined(waves.wave_mv[shown[shade == index]]),
            line={"color": colours[index], "width": 1},
            opacity=0.75,
        )
        for index in np.unique(shade)
    ]
    traces.append(_colour_bar(colours, position[0], position[-1], axis.unit))
    if follows_cursor:
        traces.append(_studied(waves, None))
    return _wave_figure(traces, f"Time from {_ORIGIN[part]} (ms)", "Amplitude (mV)", None)


def why_no_waves(analysis: Analysis, lead: str) -> str:
    windows = analysis.windows
    if lead not in analysis.leads:
        return f"{lead} has QRS slopes only. Choose another lead for the T wave."
    if analysis.duration_s["study"] < analysis.settings.window_s:
        return f"Comparing T waves needs at least one whole window of {analysis.settings.window_s:g} s."
    reasons = windows.reason[(windows.recording == "study") & (windows.lead == lead) & (windows.reason != "")]
    cause = f" Most often: {reasons.mode().iloc[0]}" if len(reasons) else ""
    return f"No T waves could be compared in {lead}.{cause}"


def _usable_waves(analysis: Analysis, lead: str, part: Part) -> Overlays | None:
    waves = analysis.waves.get(("study", lead, part))
    if waves is None or waves.reference is None:
        return None
    # Every window goes to the browser at once, so a day's waves keep only every few of their points.
    intervals = waves.wave_mv.shape[1] - 1
    wanted = min(waves.wave_mv.size / _MOST_VALUES, intervals / _FEWEST_INTERVALS)
    stride = max(step for step in range(1, max(int(wanted), 1) + 1) if intervals % step == 0)
    thinned = {name: getattr(waves, name)[:, ::stride] for name in ("wave_mv", "gamma_ms", "warped_mv")}
    return replace(waves, **thinned)


def _times_ms(waves: Overlays) -> FloatArray:
    fractions = np.linspace(0, 1, waves.wave_mv.shape[1])
    return waves.start_ms[:, None] + waves.duration_ms[:, None] * fractions


def _studied(waves: Overlays, at_s: float | None) -> dict[str, Any]:
    times_ms = _times_ms(waves) if at_s is not None else _times_ms(waves)[:, [0, -1]]
    style = {"name": "Studied", "line": {"color": theme.STUDIED, "width": 2.5}}
    return _at_cursor(waves, times_ms, waves.wave_mv, at_s, style)


def _at_cursor(
    waves: Overlays, x: FloatArray, y: FloatArray, at_s: float | None, style: dict[str, Any]
) -> dict[str, Any]:
    if at_s is None:
        return moving_trace(waves.time_s, x, y, **style)
    row = np.abs(waves.time_s - at_s).argmin()
    return _line(x[row] if x.ndim == 2 else x, y[row], **style)


def _line(x: FloatArray, y: FloatArray, **style: Any) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x.round(3),
        "y": y.round(5),
        "hoverinfo": "skip",
        **style,
    }


def _joined(rows: FloatArray) -> FloatArray:
    """Rows as one line, with a break after each."""
    return np.hstack([rows, np.full((len(rows), 1), np.nan)]).ravel()


def _colour_bar(colours: list[str], first: float, last: float, unit: str) -> dict[str, Any]:
    scale = [[index / (len(colours) - 1), colour] for index, colour in enumerate(colours)]
    marker = {
        "colorscale": scale,
        "cmin": first,
        "cmax": last,
        "color": [first],
        "colorbar": theme.colour_bar(unit),
    }
    return {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "marker": marker}


def _wave_figure(traces: list[dict[str, Any]], x_title: str, y_title: str, corner: str | None) -> Figure:
    """The legend stands in the top corner that the lines leave free."""
    place = {"orientation": "v", "x": int(corner == "right"), "xanchor": corner, "yanchor": "top"}
    return theme.figure(
        traces,
        xaxis={"title": {"text": x_title}, "fixedrange": True},
        yaxis={"title": {"text": y_title}, "fixedrange": True},
        showlegend=corner is not None,
        margin={"l": 44, "r": 10, "t": 6, "b": 34},
        legend=place | {"itemclick": False, "itemdoubleclick": False, "traceorder": "normal"},
        dragmode=False,
    )
