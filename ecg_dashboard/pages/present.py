"""Present: a case for a meeting room. Large type, one sentence, and the occlusion played back."""

import copy
from enum import StrEnum
from typing import Any

from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from core.results import Analysis
from ecg_dashboard import findings
from ecg_dashboard.figures.heatmap import heatmap_figure
from ecg_dashboard.figures.overlay import overlay_figure
from ecg_dashboard.figures.series import SERIES, lead_rows
from ecg_dashboard.figures.theme import Figure
from ecg_dashboard.figures.time_course import time_course_figure
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.case_parts import ecg_at_cursor, leads_at_cursor, opening_zoom
from ecg_dashboard.pages.explore_texts import warning_bar
from ecg_dashboard.pages.screen import CaseView, Screen, Shell, open_view
from ecg_dashboard.timeline import has_windows
from ecg_dashboard.workspace import Workspace


class Ids(StrEnum):
    SENTENCE = "present-sentence"
    NOW = "present-now"
    ECG = "present-ecg"
    ECG_FORM = "present-ecg-form"
    OVERLAY = "present-overlay"
    COURSE = "present-course"
    HEATMAP = "present-heatmap"
    HEATMAP_MARKER = "present-heatmap-marker"


_ECG = (
    "Median beats: each lead's typical normal beat at the cursor, over its shape in the reference window. "
    "Rhythm strip: the filtered ECG around the cursor."
)
# The sentence itself names the doubts about R_d.
_ABOUT_THE_RECORDING = ("file", "electrode_swap", "unlikely_rate")
_ECG_SPAN_S = 4.0
_LARGE_TYPE_PX = 14
_LARGE_MARGIN = {"l": 60, "r": 62, "b": 44}


def layout(view: CaseView) -> Component:
    markers = {column: html.Span(ui.symbols(SERIES[column].label)) for column in ("st_change_mv", "d_w_ms")}
    choice = ui.segmented(Ids.HEATMAP_MARKER, markers, "st_change_mv", "Marker in the heatmap")
    form = ui.segmented(
        Ids.ECG_FORM, {"beats": "Median beats", "strip": "Rhythm strip"}, "beats", "Form of the ECG"
    )
    play = "Play the recording" if view.analysis.inflation_s is None else "Play the occlusion"
    words = [html.P(id=Ids.SENTENCE), warning_bar(view, _ABOUT_THE_RECORDING)]
    buttons = [
        ui.button([ui.icon("play"), play], kind="primary", **ui.attributes(data_action="replay")),
        ui.button([ui.icon("expand"), "Full screen"], **ui.attributes(data_action="full-screen")),
    ]
    return html.Div(
        [
            html.Div(
                [html.Div(words, className="stack"), html.Div(buttons, className="stack")],
                className="present-head",
            ),
            ui.figure_card(ui.term("ECG", _ECG), Ids.ECG, actions=[form]),
            ui.figure_card("The late T wave, against its shape at the start", Ids.OVERLAY),
            ui.figure_card("Change in shape", Ids.COURSE, actions=[html.Span(id=Ids.NOW)]),
            ui.figure_card("All leads", Ids.HEATMAP, actions=[choice]),
        ],
        className="present" if has_windows(view.analysis) else "present without-windows",
        **opening_zoom(view.analysis),
    )


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output(Ids.SENTENCE, "children"),
        Output(Ids.NOW, "children"),
        *(Output(plot, "figure") for plot in (Ids.OVERLAY, Ids.COURSE)),
        Input(Shell.VIEW, "data"),
    )
    def show_lead(data: dict[str, Any]) -> tuple[Any, ...]:
        view = open_view(workspace, data)
        analysis, lead = view.analysis, view.lead
        figures = (
            overlay_figure(analysis, lead),
            time_course_figure(analysis, lead, ["d_w_ms"], contrast_s=view.contrast_s()),
        )
        return ui.symbols(findings.sentence(analysis, lead)), _now(analysis, lead), *map(_enlarged, figures)

    @app.callback(Output(Ids.ECG, "figure"), Input(Shell.VIEW, "data"), Input(Ids.ECG_FORM, "value"))
    def show_ecg(data: dict[str, Any], form: str) -> Figure:
        view = open_view(workspace, data)
        if form == "beats":
            return _enlarged(leads_at_cursor(view), {"b": 34})
        return _enlarged(ecg_at_cursor(view, findings.telling_leads(view.analysis, view.lead), _ECG_SPAN_S))

    @app.callback(
        Output(Ids.HEATMAP, "figure"), Input(Shell.VIEW, "data"), Input(Ids.HEATMAP_MARKER, "value")
    )
    def show_heatmap(data: dict[str, Any], column: str) -> Figure:
        return _enlarged(heatmap_figure(open_view(workspace, data).analysis, column))


def _now(analysis: Analysis, lead: str) -> list[Any]:
    windows = lead_rows(analysis.windows, lead)
    parts: list[Any] = []
    for series in (SERIES["d_w_ms"], SERIES["r_d"]):
        if windows[series.column].notna().any():
            texts = [series.text(value) for value in windows[series.column]]
            parts += [ui.term(series.label, series.meaning), ui.readout(windows.time_s, texts)]
    return parts


def _enlarged(figure: Figure, margin: dict[str, int] | None = None) -> Figure:
    """With type and lines that carry to the back of a room."""
    layout = figure["layout"]
    defaults = (template := copy.deepcopy(layout["template"]))["layout"]
    for font in (
        defaults["legend"]["font"],
        defaults["xaxis"]["tickfont"],
        defaults["xaxis"]["title"]["font"],
    ):
        font["size"] = _LARGE_TYPE_PX
    defaults["yaxis"] = defaults["xaxis"]
    for trace in figure["data"]:
        if "width" in trace.get("line", {}):
            trace["line"] = trace["line"] | {"width": 1.4 * trace["line"]["width"]}
    for note in layout.get("annotations", []):
        note["font"] = note["font"] | {"size": _LARGE_TYPE_PX}
    usual = _LARGE_MARGIN if layout.get("meta") else _LARGE_MARGIN | {"r": 16}
    margin = layout.get("margin", {}) | (margin or usual)
    return figure | {"layout": layout | {"template": template, "margin": margin}}


SCREEN = Screen("/present", "Present", True, layout, register)
