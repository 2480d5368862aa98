"""What lies behind one window's d_w: its beats, their SRSFs, the warp, the reference and PC1."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import FloatArray
from core.inspection import WindowBeats
from core.quality import FLAGS
from core.results import Overlays
from core.signal.leads import display_order
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.theme import Figure

Trace = dict[str, Any]

_KEPT = {"color": theme.translucent(theme.STUDIED, 0.45), "width": 1}
_WARPED = {"color": theme.translucent(theme.WARPED, 0.55), "width": 1}
_DROPPED = {"color": theme.translucent(theme.REFERENCE, 0.8), "width": 1.2, "dash": "dot"}
_MEAN = {"color": theme.INK, "width": 5}
_FROM_PEAK = "Time from T peak (ms)"
_NO_WAVES = "No beat of this window has a T wave with a peak and an end."
_NO_MEAN = "This window has too few good beats for a mean wave."


def drop_reason(flags: str) -> str:
    return " ".join(FLAGS.get(flag, "The beat cannot be used.") for flag in flags.split(";"))


def beats_before_figure(beats: WindowBeats) -> Figure:
    """Each beat over its own duration. Hovering names it, and says why it was dropped."""
    traces: list[Trace] = []
    for row in np.flatnonzero(np.isfinite(beats.wave_mv).all(axis=1)):
        flags = beats.dropped[row]
        hover = f"Beat at {beats.beat_s[row]:.2f} s" + (f". Dropped: {drop_reason(flags)}" if flags else "")
        name, line = ("Dropped", _DROPPED) if flags else ("Kept", _KEPT)
        trace = _curves(beats.duration_ms[row], beats.wave_mv[row], name, line)
        is_first = all(earlier["name"] != name for earlier in traces)
        trace |= {
            "hoverinfo": "text",
            "text": theme.wrapped(hover, 40),
            "meta": {"beat_s": beats.beat_s[row]},
        }
        traces.append(trace | {"showlegend": is_first})
    if not traces:
        return theme.message_figure(_NO_WAVES)
    return _lines_figure([_mean(beats, beats.mean_mv), *traces], _FROM_PEAK, "Amplitude (mV)")


def beats_after_figure(beats: WindowBeats) -> Figure:
    if not np.isfinite(beats.mean_duration_ms):
        return theme.message_figure(_NO_MEAN)
    warped = _curves(beats.mean_duration_ms, beats.warped_mv, "Warped", _WARPED)
    return _lines_figure([_mean(beats, beats.mean_mv), warped], _FROM_PEAK, "Amplitude (mV)")


def srsf_figure(beats: WindowBeats) -> Figure:
    if not np.isfinite(beats.mean_duration_ms):
        return theme.message_figure(_NO_MEAN)
    kept = np.array([not flags for flags in beats.dropped])
    traces = [
        _mean(beats, beats.mean_srsf),
        _curves(beats.duration_ms[kept], beats.srsf[kept], "Kept", _KEPT),
        _curves(beats.mean_duration_ms, beats.warped_srsf, "Warped", _WARPED),
    ]
    return _lines_figure(traces, _FROM_PEAK, "SRSF (√(mV/ms))")


def solvers_figure(waves: Overlays, row: int, fdasrsf_ms: Sequence[float] | None) -> Figure:
    """The γ behind the window's d_w and, once it is solved, fdasrsf's."""
    if waves.reference is None or np.isnan(waves.gamma_ms[row]).any():
        return theme.message_figure("This window has no warp to the reference.")
    length_ms = waves.duration_ms[waves.reference]
    traces = [
        _curves(length_ms, np.array([0, length_ms]), "No change", {"color": theme.REFERENCE, "width": 1.5}),
        _curves(length_ms, waves.gamma_ms[row], "This analysis", {"color": theme.STUDIED, "width": 3}),
    ]
    if fdasrsf_ms is not None:
        dashed = {"color": theme.INK, "width": 1.5, "dash": "dash"}
        traces.append(_curves(length_ms, np.array(fdasrsf_ms), "fdasrsf", dashed))
    return _lines_figure(traces, "Reference time (ms)", "Studied time (ms)")


def candidates_figure(windows: pd.DataFrame) -> Figure:
    """v_s of one lead's reference candidates, and of a reference that was chosen outside them."""
    shown = windows[windows.is_candidate | windows.is_reference]
    if shown.empty:
        return theme.message_figure("No window of this lead could serve as the reference.")
    labels = [f"{time_s:.6g}" for time_s in shown.time_s]
    kinds = [
        (True, "Reference", theme.REFERENCE),
        (False, "Candidate", theme.translucent(theme.STUDIED, 0.55)),
    ]
    traces = [
        _bars(labels, 100 * shown.v_s.where(shown.is_reference == is_reference), colour, "%{y:.3g} %")
        | {"name": name, "customdata": shown.time_s.tolist()}
        for is_reference, name, colour in kinds
    ]
    return _bars_figure(traces, "Window centre (s)", theme.rich("v_s (%)"), showlegend=True)


def weights_figure(weights: Mapping[str, float]) -> Figure:
    leads = [lead for lead in display_order(list(weights)) if weights[lead]]
    if not leads:
        return theme.message_figure("PC1 could not be formed.")
    values = [weights[lead] for lead in leads]
    bars = _bars([theme.plain(lead) for lead in leads], values, theme.REFERENCE, "%{x}: %{y:.3f}")
    return _bars_figure([bars], "Lead", "Weight", showlegend=False)


def _curves(duration_ms: FloatArray | float, values: FloatArray, name: str, line: dict[str, Any]) -> Trace:
    """Rows of `values` as one trace, each spread evenly over its duration."""
    rows = np.atleast_2d(values).astype(float)
    times_ms = np.reshape(duration_ms, (-1, 1)) * np.linspace(0, 1, rows.shape[1]) + 0 * rows
    x, y = (np.pad(part, ((0, 0), (0, 1)), constant_values=np.nan).ravel() for part in (times_ms, rows))
    points = {"x": x.round(3), "y": y.round(5)}
    return {"type": "scatter", "mode": "lines", "name": name, "line": line, "hoverinfo": "skip", **points}


def _mean(beats: WindowBeats, values: FloatArray) -> Trace:
    return _curves(beats.mean_duration_ms, values, "MWTPE", _MEAN)


def _bars(labels: Sequence[str], values: Any, colour: str, hover: str) -> Trace:
    bars = {"type": "bar", "x": list(labels), "y": np.asarray(values, float), "marker": {"color": colour}}
    return bars | {"hovertemplate": f"{hover}<extra></extra>"}


def _lines_figure(traces: list[Trace], x_title: str, y_title: str) -> Figure:
    return _still_figure(traces, {"title": {"text": x_title}}, {"title": {"text": y_title}})


def _bars_figure(traces: list[Trace], x_title: str, y_title: str, *, showlegend: bool) -> Figure:
    xaxis = {"title": {"text": x_title}, "type": "category"}
    yaxis = {"title": {"text": y_title}, "zeroline": True}
    return _still_figure(traces, xaxis, yaxis, barmode="overlay", bargap=0.4, showlegend=showlegend)


def _still_figure(traces: list[Trace], xaxis: dict[str, Any], yaxis: dict[str, Any], **layout: Any) -> Figure:
    fixed, legend = {"fixedrange": True}, {"itemclick": False, "itemdoubleclick": False}
    return theme.figure(
        traces, xaxis=xaxis | fixed, yaxis=yaxis | fixed, legend=legend, dragmode=False, **layout
    )
