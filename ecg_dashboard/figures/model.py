"""One beat of the heart model: its action potentials, its twelve leads and its T wave."""

from typing import Any

import numpy as np

from core.arrays import FloatArray
from core.simulation.beat import TIME_MS, ModelBeat, standard_beat
from core.simulation.geometry import ventricles
from core.simulation.occlusion import territory
from core.simulation.scenario import Scenario, twelve_leads
from core.warping.pair import Warp
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.theme import Figure

_PAPER = (("I", "aVR", "V1", "V4"), ("II", "aVL", "V2", "V5"), ("III", "aVF", "V3", "V6"))
_COLUMN_MS, _ROW_MV = 1000, 2.5
_MS_PER_MV = 400  # 25 mm/s and 10 mm/mV
_POTENTIAL_MS = np.arange(-20.0, 620.0, 2)
_T_WAVE_POINTS = 120
_STANDARD = {"name": "Standard beat", "line": {"color": theme.REFERENCE, "width": 1.2}}
LEGEND = {"itemclick": False, "itemdoubleclick": False, "traceorder": "normal"}


def line(x: FloatArray, y: FloatArray, **style: Any) -> dict[str, Any]:
    return {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "x": x.round(2), "y": y.round(4)} | style


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": theme.rich(title)}, "fixedrange": True, **more}


def ecg_figure(beat: ModelBeat) -> Figure:
    """The twelve leads in the usual 3 x 4 order on ECG paper, over those of the standard beat."""
    places = {
        lead: (column * _COLUMN_MS + 50 - TIME_MS[0], -row * _ROW_MV)
        for row, leads in enumerate(_PAPER)
        for column, lead in enumerate(leads)
    }

    def on_paper(shown: ModelBeat, **style: Any) -> dict[str, Any]:
        leads_mv = twelve_leads(shown)
        x = np.concatenate([np.append(TIME_MS[::2] + left, np.nan) for left, _ in places.values()])
        y = np.concatenate(
            [np.append(leads_mv[lead][::2] + level, np.nan) for lead, (_, level) in places.items()]
        )
        return line(x, y, **style)

    labels = [
        {"text": f"<b>{lead}</b>", "x": left - 140, "y": level + 0.75, "showarrow": False}
        for lead, (left, level) in places.items()
    ]
    changed = on_paper(beat, name="This beat", line={"color": theme.STUDIED, "width": 1.6})
    return theme.figure(
        [on_paper(standard_beat(), **_STANDARD), changed],
        xaxis=_paper_axis(200, [0, 4 * _COLUMN_MS], "Large squares: 200 ms and 0.5 mV"),
        yaxis=_paper_axis(0.5, [-6.7, 1.9], "") | {"scaleanchor": "x", "scaleratio": _MS_PER_MV},
        annotations=labels,
        legend=LEGEND,
        margin={"l": 8, "r": 8, "t": 24, "b": 24},
        dragmode=False,
    )


def potentials_figure(scenario: Scenario, beat: ModelBeat) -> Figure:
    """Both sides of the wall in the middle of the artery's territory, inside the range of all nodes."""
    heart, potentials_mv = ventricles(), beat.cells.potentials_mv(_POTENTIAL_MS)
    outer = territory(scenario.artery).argmax()
    inner = np.where(
        heart.outer, np.inf, np.linalg.norm(heart.node_mm - heart.node_mm[outer], axis=1)
    ).argmin()
    perfused_mv = scenario.perfused_cells().potentials_mv(_POTENTIAL_MS)
    shown = {"Inner": (perfused_mv[inner], theme.WARPED), "Outer": (perfused_mv[outer], theme.CONTROL)}
    if scenario.severity:
        shown["Outer, ischemic"] = (potentials_mv[outer], theme.OCCLUSION)
    outline = np.append(potentials_mv.min(axis=0), potentials_mv.max(axis=0)[::-1])
    fill = {"fill": "toself", "fillcolor": theme.translucent(theme.REFERENCE, 0.2), "line": {"width": 0}}
    traces = [
        line(
            np.append(_POTENTIAL_MS, _POTENTIAL_MS[::-1]), outline, name="All nodes", legendrank=2000, **fill
        )
    ]
    for name, (node_mv, colour) in shown.items():
        traces.append(line(_POTENTIAL_MS, node_mv, name=name, line={"color": colour, "width": 2}))
    return theme.figure(
        traces,
        xaxis=axis("Time from QRS onset (ms)"),
        yaxis=axis("Potential (mV)", range=[-92, 22]),
        legend=LEGEND,
        dragmode=False,
    )


def t_wave_figure(beat: ModelBeat, found: Warp) -> Figure:
    """The two T waves on PC1 where they occur, and this beat's warped onto the standard one."""
    standard = standard_beat()
    warped = {"name": "Warped", "line": {"color": theme.WARPED, "width": 2, "dash": "dot"}}
    traces = [
        t_wave_line(standard, name="Standard", line={"color": theme.REFERENCE, "width": 3.5}),
        t_wave_line(beat, name="This beat", line={"color": theme.STUDIED, "width": 2.5}),
        line(_thinned(standard.t_time_ms), _thinned(found.warped), **warped),
    ]
    if found.flipped:
        traces[-1]["name"] = "Flipped and warped"
    return theme.figure(
        traces,
        xaxis=axis("Time from QRS onset (ms)", range=_POTENTIAL_MS[[0, -1]].tolist()),
        yaxis=axis("PC1 (mV)", rangemode="tozero", zeroline=True),
        legend=LEGEND,
        dragmode=False,
    )


def t_wave_line(beat: ModelBeat, **style: Any) -> dict[str, Any]:
    return line(_thinned(beat.t_time_ms), _thinned(beat.t_wave_mv), **style)


def _thinned(values: FloatArray) -> FloatArray:
    return values[np.linspace(0, len(values) - 1, _T_WAVE_POINTS).astype(int)]


def _paper_axis(large: float, limits: list[float], title: str) -> dict[str, Any]:
    minor = {"dtick": large / 5, "showgrid": True, "gridcolor": theme.ECG_GRID, "gridwidth": 0.5}
    grid = {"dtick": large, "gridcolor": theme.ECG_GRID_BOLD, "minor": minor, "showticklabels": False}
    return axis(title, range=limits, **grid)
