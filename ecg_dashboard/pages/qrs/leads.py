"""The slopes of all leads side by side."""

from typing import Any

import numpy as np
from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from core.markers.catalog import R_MEANING
from core.markers.qrs_slopes import PLAIN
from core.results import Analysis
from ecg_dashboard.figures.heatmap import heatmap_figure
from ecg_dashboard.figures.series import MISSING, SERIES, number, summary_row
from ecg_dashboard.figures.theme import Figure
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.qrs.slopes import KIND, scaled, slope_columns
from ecg_dashboard.pages.screen import CaseView, Shell, open_view, selectable_leads
from ecg_dashboard.workspace import Workspace

_MAP = "One slope's R in every lead; where there is no R, the slope. Click to choose a lead and a time."
_CHANGE = (
    "The rise of a line fitted from inflation to deflation, in µV/ms. "
    "I_DS is negative, so it flattens as it rises."
)
_NOTE_CODES = ("no_r_wave", "terminal_slope", "slope_rate")


def layout() -> Component:
    labels = {str(index): html.Span(ui.symbols(SERIES[column].label)) for index, column in enumerate(PLAIN)}
    choice = ui.segmented("qrs-map-slope", labels, "1", "Slope in the map")
    cards = [
        ui.figure_card(ui.term("All leads", _MAP), "qrs-map", actions=[choice]),
        ui.card("Change in each lead", html.Div(id="qrs-table", className="stack")),
    ]
    return html.Div(cards, className="qrs-pair qrs-leads")


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("qrs-map", "figure"),
        Input(Shell.VIEW, "data"),
        Input(KIND, "value"),
        Input("qrs-map-slope", "value"),
    )
    def show_map(data: dict[str, Any], kind: str, slope: str) -> Figure:
        analysis = open_view(workspace, data).analysis
        scale = "value" if analysis.sigma_source == "none" else "r"
        return heatmap_figure(analysis, scaled(slope_columns(kind)[int(slope)], scale))

    @app.callback(Output("qrs-table", "children"), Input(Shell.VIEW, "data"), Input(KIND, "value"))
    def show_table(data: dict[str, Any], kind: str) -> list[Component]:
        view = open_view(workspace, data)
        notes = [
            html.P(ui.symbols(note.text), className="hint")
            for note in view.analysis.notes
            if note.code in _NOTE_CODES
        ]
        return [_table(view, slope_columns(kind)), *notes]


def _table(view: CaseView, columns: tuple[str, ...]) -> Component:
    header: list[Any] = ["Lead"]
    for column in PLAIN:
        header += [ui.term(f"Δ {SERIES[column].label}", _CHANGE), ui.term("R", R_MEANING)]
    rows = [
        [
            html.Strong(lead) if lead == view.lead else lead,
            *(cell for column in columns for cell in _cells(view.analysis, lead, column)),
        ]
        for lead in selectable_leads(view.analysis, loop_leads=True)
    ]
    return ui.table(header, rows, "Change of each slope in each lead, in µV/ms, and its R")


def _cells(analysis: Analysis, lead: str, column: str) -> tuple[Any, Any]:
    row = summary_row(analysis, lead, column)
    if row is None:
        return "", ""
    r = (
        number(row.r, 1)
        if np.isfinite(row.r)
        else html.Span(MISSING, **ui.attributes(data_tip=row.reason or None))
    )
    return number(row.delta, 1, signed=True), r
