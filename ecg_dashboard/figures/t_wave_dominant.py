"""One beat's dominant T wave over the leads that it is made of, with both methods' T ends."""

from typing import Any

import numpy as np

from core.arrays import FloatArray
from core.dominant_window import DominantWindow
from core.markers.dominant_t import DominantWaves
from core.markers.wings import WINGS_RATE_HZ
from core.signal.prepared import WORK_RATE_HZ
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.theme import Figure

_AXIS_STEP_MV = 0.25
_AXIS_STEP_MS = 50


def dominant_figure(window: DominantWindow, size: int, lead: str) -> Figure:
    if size in window.lacking:
        return theme.message_figure(window.lacking[size])
    waves, beat = window.waves[size], window.nearest
    leads_mv = waves.lead_mv[:, beat, : int(waves.lengths[beat] * WORK_RATE_HZ / WINGS_RATE_HZ)]
    if not leads_mv.any():
        return theme.message_figure("Too few of these leads are clean in this beat.")
    first_ms = 1000 * (waves.start_s[beat] - waves.r_peak_s[beat])
    faint = {"line": {"color": theme.DROPPED, "width": 1}, "showlegend": False, "hoverinfo": "name"}
    traces = [
        _line(first_ms, WORK_RATE_HZ, wave_mv, name=name, **faint)
        for name, wave_mv in zip(waves.lead_set.leads, leads_mv, strict=True)
        if wave_mv.any()
    ]
    bold = {"line": {"color": theme.STUDIED, "width": 3}, "showlegend": False, "hoverinfo": "name"}
    traces.append(
        _line(first_ms, WINGS_RATE_HZ, waves.dominant_mv[beat, : waves.lengths[beat]], name="DTW", **bold)
    )
    limits_mv = _limits_mv(list(window.waves.values()))
    for name, end_ms, style in (
        ("Wings", waves.r_tend_ms[beat], {"color": theme.STUDIED, "width": 1.5}),
        (
            f"Wavelet, {theme.plain(lead)}",
            window.wavelet_ms[beat],
            {"color": theme.WARPED, "width": 1.5, "dash": "dash"},
        ),
    ):
        label = f"{name}: {end_ms:.0f} ms" if np.isfinite(end_ms) else f"{name}: no T end"
        line = {"x": np.full(2, end_ms), "y": limits_mv, "line": style, "hoverinfo": "skip"}
        traces.append({"type": "scatter", "mode": "lines", "name": label, **line})
    return theme.figure(
        traces,
        xaxis={"title": {"text": "Time from R peak (ms)"}, "range": _limits_ms(window), "fixedrange": True},
        yaxis={"title": {"text": "Amplitude (mV)"}, "range": limits_mv, "fixedrange": True, "zeroline": True},
        legend={"orientation": "v", "itemclick": False, "itemdoubleclick": False},
        margin={"t": 48, "r": 6},
        dragmode=False,
    )


def _limits_ms(window: DominantWindow) -> list[int]:
    """To a little past the latest T end of the window."""
    ends_ms = np.concatenate([window.wavelet_ms, *(waves.r_tend_ms for waves in window.waves.values())])
    latest_ms = np.nanmax(np.append(ends_ms, 300))
    return [_AXIS_STEP_MS, _AXIS_STEP_MS * (int(latest_ms / _AXIS_STEP_MS) + 2)]


def _limits_mv(sets: list[DominantWaves]) -> list[float]:
    """One scale for all lead sets, in coarse steps, so that it holds still from beat to beat."""
    extremes = []
    for waves in sets:
        inside = np.arange(waves.lead_mv.shape[2]) < waves.lengths[:, None] * WORK_RATE_HZ / WINGS_RATE_HZ
        extremes += [(waves.lead_mv * inside).min(), (waves.lead_mv * inside).max()]
    steps = np.array(extremes) / _AXIS_STEP_MV
    return [_AXIS_STEP_MV * float(np.floor(steps.min())), _AXIS_STEP_MV * float(np.ceil(steps.max()))]


def _line(first_ms: float, rate_hz: float, wave_mv: FloatArray, **style: Any) -> dict[str, Any]:
    time_ms = first_ms + 1000 * np.arange(len(wave_mv)) / rate_hz
    return {"type": "scatter", "mode": "lines", "x": time_ms.round(1), "y": wave_mv.round(4), **style}
