"""The dominant T wave of each lead set at the cursor, and its end beside the wavelet's."""

from typing import TYPE_CHECKING, Any

import pandas as pd
from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from core.signal.leads import PC1
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.series import MISSING, number
from ecg_dashboard.figures.time_course import time_course_figure
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import CaseView, Shell, open_view
from ecg_dashboard.workspace import Workspace

if TYPE_CHECKING:
    from core.dominant_window import DominantWindow

TITLE = "Dominant T wave"
LEAD_IN = "Grey: the single leads of the beat at the cursor. Orange: their mean, each weighted by its area."

_LEAD_SETS = {3: "X, Y, Z", 6: "V1–V6", 8: "V1–V6, I, II", 12: "12 leads", 15: "12 leads, X, Y, Z"}
_NO_BEAT = "There is no normal beat near the cursor."
_ENDS = (
    "Wings: the sharpest corner near the end of the dominant T wave. Wavelet: the T end marked in the "
    "chosen lead, after any corrections. Both count from the R peak."
)
_COURSE = "By the wings method, from eight leads or else the largest set that the recording has."


def layout(view: CaseView) -> Component:
    waves = [ui.figure_card(f"DTW{size}: {leads}", f"t-wave-dtw{size}") for size, leads in _LEAD_SETS.items()]
    below = [
        ui.figure_card(ui.term("R to T end over time", _COURSE), "t-wave-r-to-t-end"),
        ui.card(ui.term("R to T end at the cursor", _ENDS), html.Div(id="t-wave-ends", className="stack")),
    ]
    rows = [html.Div(waves, className="columns t-wave-sets"), html.Div(below, className="t-wave-pair")]
    return html.Div(rows, id="t-wave-dominant")


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("t-wave-ends", "children"),
        *(Output(f"t-wave-dtw{size}", "figure") for size in _LEAD_SETS),
        Input(Shell.VIEW, "data"),
        Input(Shell.TIME, "data"),
        Input("t-wave-ends", "id"),
    )
    def show_beat(data: dict[str, Any], time_s: float, _: str) -> list[Any]:
        from core.dominant_window import dominant_window
        from ecg_dashboard.figures.t_wave_dominant import dominant_figure

        view = open_view(workspace, data)
        window = dominant_window(view.study(), view.analysis, view.lead, time_s)
        if window is None:
            return [html.P(_NO_BEAT, className="muted"), *[theme.message_figure(_NO_BEAT)] * len(_LEAD_SETS)]
        return [_ends(window, view.lead), *(dominant_figure(window, size, view.lead) for size in _LEAD_SETS)]

    @app.callback(
        Output("t-wave-r-to-t-end", "figure"), Input(Shell.VIEW, "data"), Input("t-wave-ends", "id")
    )
    def show_course(data: dict[str, Any], _: str) -> theme.Figure:
        view = open_view(workspace, data)
        return time_course_figure(view.analysis, PC1, ["r_tend_ms", "rr_ms"], automatic=view.automatic())


def _ends(window: "DominantWindow", lead: str) -> list[Component]:
    def row(label: str, ends_ms: Any, is_wings: bool = True) -> list[str]:
        ends = pd.Series(ends_ms)
        difference = number((ends - window.wavelet_ms).median(), 0, signed=True) if is_wings else ""
        return [label, number(ends[window.nearest], 0), number(ends.median(), 0), difference]

    rows = [
        row(f"Wings, DTW{size}", window.waves[size].r_tend_ms)
        if size in window.waves
        else [f"Wings, DTW{size}", *[MISSING] * 3]
        for size in _LEAD_SETS
    ]
    rows.append(row(f"Wavelet, {lead}", window.wavelet_ms, is_wings=False))
    header = ["Method", "This beat, ms", "Median, ms", "Wings − wavelet, ms"]
    remark = f"This beat is the normal one nearest to the cursor. Medians are of {len(window.beat_s)} beats."
    if any(waves.lead_set.derived_xyz for waves in window.waves.values()):
        remark += " X, Y and Z were not recorded: they are derived by the inverse Dower transform."
    return [ui.table(header, rows, "R to T end at the cursor"), html.P(remark, className="hint")]
