"""A few seconds of the ECG."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from core.arrays import FloatArray
from core.inspection import lead_signals
from core.recording import Recording
from core.results import Analysis
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.scrub import moving_signal
from ecg_dashboard.figures.theme import Figure
from ecg_dashboard.timeline import opening_time_s

_PAIRS_PER_S = 125
_SPANS_SAMPLED = 5
_PAPER_S, _PAPER_MV = 0.2, 0.5
_MOST_PAPER_LINES = 16


def strip_figure(study: Recording, analysis: Analysis, urls: Mapping[str, str], span_s: float) -> Figure:
    """The ECG around the cursor, a panel for each lead. `urls` says where the browser gets each lead."""
    latest_s = max(study.duration_s - span_s, 0)
    # The gain must also hold the occlusion, however short a part of the recording it is.
    starts_s = [*np.linspace(0, latest_s, _SPANS_SAMPLED), min(opening_time_s(analysis), latest_s)]
    samples_mv = np.hstack([_signals(study, analysis, list(urls), start, span_s)[1] for start in starts_s])
    line = {"color": theme.INK, "width": 1.3}
    traces = [moving_signal(url, span_s, name=theme.plain(lead), line=line) for lead, url in urls.items()]
    return _panels(traces, list(urls), samples_mv, [-span_s / 2, span_s / 2], "Time from the cursor (s)")


def still_strips(
    study: Recording, analysis: Analysis, leads: Sequence[str], starts_s: Sequence[float], span_s: float
) -> list[Figure]:
    """The ECG from each of `starts_s` on, all at one gain, with a panel for each lead."""
    spans = [_signals(study, analysis, leads, start_s, span_s) for start_s in starts_s]
    samples_mv = np.hstack([signals_mv for _, signals_mv in spans])
    style = {
        "type": "scatter",
        "mode": "lines",
        "hoverinfo": "skip",
        "line": {"color": theme.INK, "width": 1},
    }
    figures = []
    for start_s, (time_s, signals_mv) in zip(starts_s, spans, strict=True):
        pairs = (min_max_pairs(time_s, signal_mv) for signal_mv in signals_mv)
        traces = [style | {"x": x.round(3), "y": y.round(3)} for x, y in pairs]
        figures.append(
            _panels(traces, leads, samples_mv, [start_s, start_s + span_s], "Time in the recording (s)")
        )
    return figures


def min_max_pairs(time_s: FloatArray, signal_mv: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The lowest and highest sample of every 8 ms, in their order, so that no peak is cut off."""
    size = int(1 / (_PAIRS_PER_S * (time_s[1] - time_s[0])) + 0.5) if len(time_s) > 1 else 1
    if size <= 2:
        return time_s, signal_mv
    # argmin and argmax stop at a NaN, so a gap stays a gap.
    bins = np.pad(signal_mv, (0, -len(signal_mv) % size), mode="edge").reshape(-1, size)
    within = np.sort(np.column_stack([bins.argmin(axis=1), bins.argmax(axis=1)]), axis=1)
    kept = (within + size * np.arange(len(bins))[:, None]).ravel()
    return time_s[kept], signal_mv[kept]


def _signals(
    study: Recording, analysis: Analysis, leads: Sequence[str], start_s: float, span_s: float
) -> tuple[FloatArray, FloatArray]:
    end_s = min(start_s + span_s, study.duration_s)
    return lead_signals(study, analysis, "study", leads, start_s, end_s, band="filtered")


def _panels(
    traces: list[dict[str, Any]],
    leads: Sequence[str],
    samples_mv: FloatArray,
    x_range: list[float],
    x_title: str,
) -> Figure:
    ranges = [_y_range(row) for row in samples_mv]
    # Heights follow the ranges, so that every lead has the same gain.
    edges = 1 - np.cumsum([0] + [high - low for low, high in ranges]) / np.ptp(ranges, axis=1).sum()
    labelled_mv = _PAPER_MV * (1 if np.ptp(ranges, axis=1).sum() < 2.5 else 2)
    layout = {}
    for index, (lead, (low, high)) in enumerate(zip(leads, ranges, strict=True)):
        suffix = str(index + 1) if index else ""
        traces[index]["yaxis"] = f"y{suffix}"
        on_paper = high - low <= _MOST_PAPER_LINES * _PAPER_MV
        layout[f"yaxis{suffix}"] = {
            "title": {"text": f"<b>{theme.plain(lead)}</b> (mV)"},
            "domain": [max(edges[index + 1], 0), edges[index]],
            "range": [low, high],
            **(_ruled(labelled_mv, _PAPER_MV) if on_paper else _ruled(None, None)),
        }
    xaxis = {
        "title": {"text": x_title},
        "range": x_range,
        "anchor": "free",
        "position": 0,
        **_ruled(1, _PAPER_S),
    }
    margin = {"l": 48, "r": 12, "t": 4, "b": 36}
    return theme.figure(traces, xaxis=xaxis, margin=margin, showlegend=False, dragmode=False, **layout)


def _ruled(labelled_step: float | None, step: float | None) -> dict[str, Any]:
    minor = {"dtick": step, "showgrid": True, "gridcolor": theme.ECG_GRID}
    return {"dtick": labelled_step, "gridcolor": theme.ECG_GRID_BOLD, "minor": minor, "fixedrange": True}


def _y_range(samples_mv: FloatArray) -> tuple[float, float]:
    known = samples_mv[np.isfinite(samples_mv)]
    low, high = np.percentile(known, [0.02, 99.98]) if known.size else (0.0, 0.0)
    margin = max(0.15 * (high - low), (1 - (high - low)) / 2)
    return float(low - margin), float(high + margin)
