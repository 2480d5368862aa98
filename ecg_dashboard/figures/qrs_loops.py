"""The QRS loop at rest and at the cursor, in three planes and in space."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.arrays import FloatArray
from core.qrs_inspection import MeanLoop
from core.signal.leads import PCA_LOOP, VCG_LOOP
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.theme import Figure

_STEP_MV = 0.25
_DOT_MS = 10


@dataclass(frozen=True)
class Plane:
    title: str
    across: int
    up: int
    downward: bool = False
    """Whether its upright axis grows toward the bottom, as Y does toward the feet."""


@dataclass(frozen=True)
class LoopView:
    axis_titles: tuple[str, str, str]
    axis_tips: tuple[str, str, str]
    planes: tuple[Plane, Plane, Plane]
    to_scene: tuple[float, float, float]
    """Signs that make the three axes point right, up and away in the 3-D view."""


VIEWS = {
    VCG_LOOP: LoopView(
        ("X, to the left", "Y, to the feet", "Z, to the back"),
        ("Left", "Feet", "Back"),
        (Plane("Frontal", 0, 1, True), Plane("Horizontal", 0, 2), Plane("Left sagittal", 2, 1, True)),
        (1, -1, 1),
    ),
    PCA_LOOP: LoopView(
        ("Component 1", "Component 2", "Component 3"),
        ("1", "2", "3"),
        (Plane("Components 1, 2", 0, 1), Plane("Components 1, 3", 0, 2), Plane("Components 3, 2", 2, 1)),
        (1, 1, 1),
    ),
}


@dataclass(frozen=True, eq=False)
class ShownLoop:
    name: str
    colour: str
    loop: MeanLoop


def plane_figure(loops: Sequence[ShownLoop], view: LoopView, plane: Plane) -> Figure:
    """All planes share one scale."""
    traces = [
        style | {"x": points[plane.across].round(4), "y": points[plane.up].round(4)}
        for shown in loops
        for points, style in _parts(shown)
    ]
    centre, half = _box(loops)

    def axis(index: int, direction: int) -> dict[str, Any]:
        limits = [centre[index] - direction * half, centre[index] + direction * half]
        title = {"text": f"{view.axis_titles[index]} (mV)"}
        return {"title": title, "range": limits, "zeroline": True, "fixedrange": True, "nticks": 6}

    return theme.figure(
        traces,
        xaxis=axis(plane.across, 1),
        yaxis=axis(plane.up, -1 if plane.downward else 1) | {"scaleanchor": "x"},
        margin={"l": 46, "r": 8, "t": 4, "b": 36},
        showlegend=False,
    )


def space_figure(loops: Sequence[ShownLoop], view: LoopView) -> Figure:
    """Each trace holds its points in `meta.xyz`, from which assets/qrs.js draws it at any angle."""
    centre, half = _box(loops)
    parts = [part for shown in loops for part in _parts(shown)]
    extents = np.hstack([shown.loop.mv for shown in loops]).max(axis=1).clip(0.7 * half)
    for axis, extent, tip in zip(np.eye(3), extents, view.axis_tips, strict=True):
        line = {"mode": "lines", "line": {"color": theme.AXIS, "width": 1}}
        label = {"mode": "text", "text": [tip], "textfont": {"color": theme.MUTED, "size": 11}}
        ends = np.outer(axis, [-0.3 * half, extent + 0.2 * half, extent + 0.4 * half])
        parts = [(ends[:, :2], line), (ends[:, 2:], label), *parts]
    reach = 1.05 * max(np.linalg.norm(points - centre[:, None], axis=0).max() for points, _ in parts)
    signs = np.array(view.to_scene)[:, None]
    traces = [
        style
        | {
            "hoverinfo": "skip",
            "hovertemplate": None,
            "meta": {"xyz": (signs * (points - centre[:, None])).round(4).tolist()},
        }
        for points, style in parts
    ]
    hidden = {"visible": False, "fixedrange": True, "range": [-reach, reach]}
    return theme.figure(
        traces,
        xaxis=hidden,
        yaxis=hidden | {"scaleanchor": "x"},
        margin=dict.fromkeys("lrtb", 2),
        showlegend=False,
        dragmode=False,
    )


def _parts(shown: ShownLoop) -> list[tuple[FloatArray, dict[str, Any]]]:
    """The loop, a dot every 10 ms, and the dominant direction."""
    loop, colour = shown.loop, shown.colour
    hover = {
        "text": loop.time_ms.round(),
        "hovertemplate": f"{shown.name}: %{{text}} ms from onset<extra></extra>",
    }
    dots_ms = np.arange(0, loop.time_ms[-1], _DOT_MS)
    dots = np.array([np.interp(dots_ms, loop.time_ms, row) for row in loop.mv])
    arrow = {
        "symbol": "arrow",
        "angleref": "previous",
        "size": [0, 10],
        "color": colour,
        "line": {"width": 0},
        "opacity": 1,
    }
    pointer = {"mode": "lines+markers", "line": {"color": colour, "width": 1, "dash": "dot"}, "marker": arrow}
    return [
        (loop.mv, {"mode": "lines", "name": shown.name, "line": {"color": colour, "width": 1.8}, **hover}),
        (dots, {"mode": "markers", "marker": {"color": colour, "size": 4}, "hoverinfo": "skip"}),
        (np.outer(loop.direction, [0, loop.size_mv]), pointer | {"hoverinfo": "skip"}),
    ]


def _box(loops: Sequence[ShownLoop]) -> tuple[FloatArray, float]:
    """Centre and half side of a cube that holds the loops, in whole steps so that it seldom moves."""
    points = np.hstack([np.zeros((3, 1)), *(shown.loop.mv for shown in loops)])
    low, high = np.floor(points.min(axis=1) / _STEP_MV - 0.2), np.ceil(points.max(axis=1) / _STEP_MV + 0.2)
    return _STEP_MV * (low + high) / 2, float(_STEP_MV * (high - low).max() / 2)
