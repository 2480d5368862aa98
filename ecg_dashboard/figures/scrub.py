"""How a figure follows the cursor without asking the server.

Plotly draws what stands still. A figure's `meta` says what moves, and assets/base-4-scrub.js draws that on a
layer above it, which takes about a millisecond where a plotly redraw takes tens.
"""

import base64
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import FloatArray
from core.results import Analysis
from ecg_dashboard.timeline import origin_name

_LONGEST_IN_SECONDS_S = 20 * 60
_LONGEST_IN_MINUTES_S = 4 * 3600


@dataclass(frozen=True)
class TimeAxis:
    """The study's time as figures show it: from inflation, in a unit that suits its length."""

    origin_s: float
    unit_s: float
    title: str
    unit: str
    duration_s: float

    @classmethod
    def of(cls, analysis: Analysis) -> "TimeAxis":
        duration_s = analysis.duration_s["study"]
        if duration_s <= _LONGEST_IN_SECONDS_S:
            unit_s, unit = 1, "s"
        else:
            unit_s, unit = (60, "min") if duration_s <= _LONGEST_IN_MINUTES_S else (3600, "h")
        title = f"Time from {origin_name(analysis)} ({unit})"
        return cls(analysis.inflation_s or 0.0, unit_s, title, unit, duration_s)

    def position(self, time_s: ArrayLike) -> FloatArray:
        return (np.asarray(time_s, dtype=float) - self.origin_s) / self.unit_s

    def xaxis(self) -> dict[str, Any]:
        limits = self.position([0, self.duration_s]).tolist()
        return {"title": {"text": self.title}, "range": limits, "fixedrange": True}

    def meta(self, *, picks_lead: list[str] | None = None) -> dict[str, Any]:
        """For `layout.meta`: the first x axis shows the cursor, and a click or drag moves it.

        `picks_lead` names the lead of each whole y value from 0 up; a click then selects that lead too.
        """
        return {"cursor": {"origin_s": self.origin_s, "unit_s": self.unit_s, "leads": picks_lead}}


def moving_trace(
    time_s: ArrayLike, x: ArrayLike, y: ArrayLike, *, texts: list[str] | None = None, **style: Any
) -> dict[str, Any]:
    """A line that shows row i of `x` and `y` (frames x points) while the cursor is nearest to `time_s[i]`.

    A single row serves all frames, and rows of two x values are spread evenly over the points.
    NaN breaks the line, and a lone point is a dot. `style` is that of a
    scatter trace: name, line (color, width, dash), fill="toself", fillcolor, xaxis, yaxis, showlegend.
    `texts`, one for each frame, stand to the right of the trace's panel.
    """
    x, y = np.atleast_2d(np.asarray(x, dtype=float)), np.atleast_2d(np.asarray(y, dtype=float))
    frames = {"time_s": _packed(time_s, "<f8"), "x": _packed_rows(x), "y": _packed_rows(y)}
    return _placeholder(_extent(x), _extent(y), {"frames": frames | {"texts": texts}}, style)


def moving_signal(url: str, span_s: float, **style: Any) -> dict[str, Any]:
    """A line that shows `span_s` of a signal around the cursor, against seconds from the cursor.

    The browser fetches the signal from `url` in pieces and keeps them. The figure sets the y range.
    """
    signal = {"url": url, "span_s": span_s}
    return _placeholder([-span_s / 2, None, span_s / 2], [0, None, 0], {"signal": signal}, style)


def moving_rows(url: str, x: FloatArray, levels: FloatArray, **style: Any) -> dict[str, Any]:
    """Like `moving_trace`, for frames too large to send at once. Each is drawn on top of `levels`.

    The browser fetches them from `url` in pieces, as rows of a window's time and its y values.
    """
    rows = {"url": url, "x": _packed(x, "<f4"), "levels": _packed(levels, "<f4")}
    return _placeholder(_extent(x), _extent(levels), {"rows": rows}, style)


def _placeholder(x: list[Any], y: list[Any], meta: dict[str, Any], style: dict[str, Any]) -> dict[str, Any]:
    # Two unjoined corners draw nothing, but give the trace its legend entry and the axes their range.
    return {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "x": x, "y": y, "meta": meta, **style}


def _extent(values: FloatArray) -> list[float | None]:
    known = values[np.isfinite(values)]
    return [float(known.min()), None, float(known.max())] if known.size else [None]


def _packed_rows(rows: FloatArray) -> dict[str, Any]:
    return {"points": rows.shape[1], "values": _packed(rows, "<f4")}


def _packed(values: ArrayLike, dtype: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype=dtype).tobytes()).decode()
