"""The moments of a result that screens and reports stop at."""

import math
from bisect import bisect_right

import numpy as np
import pandas as pd

from core.results import Analysis

_SHORTEST_MARGIN_S = 60


def has_windows(analysis: Analysis) -> bool:
    """False for a study shorter than one window, such as a ten-second ECG."""
    return bool((analysis.windows.recording == "study").any())


def occluded(analysis: Analysis, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows from inflation to deflation; at rest, all."""
    return rows[rows.time_s.between(analysis.inflation_s or 0, analysis.deflation_s or math.inf)]


def origin_name(analysis: Analysis) -> str:
    return "the start" if analysis.inflation_s is None else "inflation"


def last_occluded_s(analysis: Analysis) -> float:
    """The latest centre of a window that ends before deflation, where the change is fully grown."""
    return (analysis.deflation_s or analysis.duration_s["study"]) - analysis.settings.window_s / 2


def cursor_steps_s(analysis: Analysis) -> list[float]:
    """Where the arrow keys stop: at each window or, in a recording too short for one, at each beat."""
    for table in (analysis.windows, analysis.beats):
        times_s = table.time_s[table.recording == "study"].unique()
        if len(times_s):
            return np.sort(times_s).astype(float).round(3).tolist()
    return [analysis.duration_s["study"] / 2]


def opening_time_s(analysis: Analysis) -> float:
    """A case opens at its last window wholly within the occlusion."""
    steps_s = cursor_steps_s(analysis)
    if analysis.inflation_s is None:
        return steps_s[len(steps_s) // 2]
    inside = steps_s[: bisect_right(steps_s, last_occluded_s(analysis))]
    return inside[-1] if inside else steps_s[0]


def opening_span_s(analysis: Analysis) -> tuple[float, float] | None:
    """The occlusion and its surroundings, if they would be lost in the whole recording."""
    if analysis.inflation_s is None:
        return None
    duration_s = analysis.duration_s["study"]
    end_s = analysis.deflation_s or duration_s
    margin_s = max(end_s - analysis.inflation_s, _SHORTEST_MARGIN_S)
    span_s = max(analysis.inflation_s - margin_s / 2, 0), min(end_s + margin_s, duration_s)
    return span_s if span_s[1] - span_s[0] < duration_s / 2 else None
