"""The four experiments and the noise study."""

from typing import Any

import numpy as np
import pandas as pd

from core.simulation.beat import FOUR_MARKERS
from core.simulation.experiments import STEPS, Experiment
from core.simulation.noise_study import PUBLISHED_ERROR_PCT, PUBLISHED_SNR_DB
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.model import LEGEND, axis, t_wave_line
from ecg_dashboard.figures.theme import Figure

_PANELS = {"ms": {"yaxis": "y2", "legend": "legend"}, "%": {"yaxis": "y3", "legend": "legend2"}}
_PANEL_LEGEND = LEGEND | {"orientation": "h", "x": 0, "yanchor": "bottom", "font": {"size": 11}}
_SYMBOLS = ("circle", "square", "diamond", "triangle-up")
LABELS = {name: marker.label.removeprefix("Whole-T ") for name, marker in FOUR_MARKERS.items()}


def experiment_figure(experiment: Experiment, results: pd.DataFrame) -> Figure:
    """The T wave at each step, over the markers. All experiments in `results` share their scales."""
    traces = [
        t_wave_line(beat, showlegend=False, line={"color": _step_colour(step), "width": 2})
        for step, beat in enumerate(experiment.beats())
    ]
    own = results[results.experiment == experiment.name]
    for name, marker in FOUR_MARKERS.items():
        panel = {"xaxis": "x2", **_PANELS[marker.unit]}
        traces.append(_marker_line(name, own.step, own[name], f"%{{y:.2f}} {marker.unit}") | panel)

    def limits(*columns: str) -> list[float]:
        low, high = min(results[list(columns)].min(axis=None), 0), results[list(columns)].max(axis=None)
        return [low - 0.1 * (high - low), high + 0.1 * (high - low)]

    return theme.figure(
        traces,
        xaxis=axis("Time from QRS onset (ms)", range=[120, 520], anchor="y"),
        yaxis=axis("PC1 (mV)", domain=[0.72, 1], range=limits("ta_mv"), zeroline=True),
        xaxis2=axis("Step", dtick=1, anchor="y3"),
        yaxis2=axis("Time (ms)", domain=[0.31, 0.54], range=limits("d_w_ms"), anchor="x2"),
        yaxis3=axis("Amplitude (%)", domain=[0, 0.23], range=limits("d_a_pct"), anchor="x2"),
        legend=_PANEL_LEGEND | {"y": 0.54},
        legend2=_PANEL_LEGEND | {"y": 0.23},
        margin={"t": 6},
        dragmode=False,
    )


def noise_figure(results: pd.DataFrame, variation: str) -> Figure:
    """Each marker's error against the signal-to-noise ratio, with its SD over the repeats."""
    traces = []
    for name in FOUR_MARKERS:
        rows = results[(results.variation == variation) & (results.marker == name)]
        trace = _marker_line(name, rows.snr_db, rows.error_pct, "%{y:.1f} % at %{x} dB")
        traces.append(
            trace | {"error_y": {"array": rows.error_sd_pct.to_numpy(float), "thickness": 1, "width": 2}}
        )
    published = {
        "type": "scatter",
        "mode": "markers+text",
        "text": "Published limit",
        "textposition": "top right",
        "showlegend": False,
        "x": [PUBLISHED_SNR_DB],
        "y": [PUBLISHED_ERROR_PCT],
        "marker": {"symbol": "line-ew", "size": 16, "line": {"color": theme.INK, "width": 2}},
        "hovertemplate": "Published: under %{y} % at %{x} dB<extra></extra>",
    }
    ticks = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500]
    return theme.figure(
        [*traces, published],
        xaxis=axis("Signal-to-noise ratio (dB)"),
        yaxis=axis("Error (%)", type="log", tickvals=ticks),
        legend=LEGEND,
        dragmode=False,
    )


def _marker_line(name: str, x: pd.Series, y: pd.Series, hover: str) -> dict[str, Any]:
    index, label = list(FOUR_MARKERS).index(name), theme.rich(LABELS[name])
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": label,
        "x": np.asarray(x),
        "y": np.asarray(y),
        "line": {"color": theme.SERIES[index], "width": 2},
        "marker": {"symbol": _SYMBOLS[index], "size": 7},
        "hovertemplate": f"{label} {hover}<extra></extra>",
    }


def _step_colour(step: int) -> str:
    return theme.translucent(theme.STUDIED, 0.2 + 0.8 * step / STEPS) if step else theme.REFERENCE
