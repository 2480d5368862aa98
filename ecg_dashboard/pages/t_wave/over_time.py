"""The four whole-T markers over time, with the waves and the warp at the cursor."""

from typing import Any

from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from ecg_dashboard.figures.overlay import gamma_figure, overlay_figure
from ecg_dashboard.figures.series import MISSING, SERIES, lead_rows
from ecg_dashboard.figures.t_wave import WARPING_COLUMNS, courses_figure
from ecg_dashboard.figures.theme import Figure
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import CaseView, Shell, open_view
from ecg_dashboard.workspace import Workspace

TITLE = "Over time"
LEAD_IN = "An ST shift bends the start of the T wave: whole-T d_w feels it, peak-to-end d_w much less."

_COURSES = "The two d_w share one scale. Click or drag to move the cursor."
_OVERLAY = (
    "The mean T wave from onset to end, flipped to positive and shifted to where it best matches the "
    "reference. What still differs between the warped wave and the reference is d_a."
)
_GAMMA = (
    "γ pairs each instant of the reference wave with one of the studied wave. Its mean distance from the "
    "diagonal is d_w, and from the fitted line d_w^NL."
)


def layout(view: CaseView) -> Component:
    scale = ui.segmented("t-wave-scale", {"value": "Value", "r": "R"}, "value", "Values or their R")
    parts = [
        html.Div(id="t-wave-stats", className="stats"),
        ui.figure_card(
            ui.term("Time courses", _COURSES), "t-wave-courses", actions=[scale], className="t-wave-courses"
        ),
        ui.figure_card(ui.term("Whole T wave", _OVERLAY), "t-wave-overlay"),
        ui.figure_card(ui.term("Time warp γ", _GAMMA), "t-wave-gamma"),
    ]
    return html.Div(parts, id="t-wave-over-time")


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("t-wave-stats", "children"),
        Output("t-wave-overlay", "figure"),
        Output("t-wave-gamma", "figure"),
        Input(Shell.VIEW, "data"),
        Input("t-wave-stats", "id"),
    )
    def show_window(data: dict[str, Any], _: str) -> tuple[list[Component], Figure, Figure]:
        view = open_view(workspace, data)
        return (
            [_stat(view, column) for column in WARPING_COLUMNS],
            overlay_figure(view.analysis, view.lead, "whole_t"),
            gamma_figure(view.analysis, view.lead, "whole_t"),
        )

    @app.callback(
        Output("t-wave-courses", "figure"), Input(Shell.VIEW, "data"), Input("t-wave-scale", "value")
    )
    def show_courses(data: dict[str, Any], scale: str) -> Figure:
        view = open_view(workspace, data)
        return courses_figure(
            view.analysis,
            view.lead,
            as_r=scale == "r",
            automatic=view.automatic(),
            contrast_s=view.contrast_s(),
        )


def _stat(view: CaseView, column: str) -> Component:
    """The marker at the cursor, over its R or the reason why it is missing."""
    series, windows = SERIES[column], lead_rows(view.analysis.windows, view.lead)
    label = ui.term("Peak-to-end d_w" if column == "d_w_ms" else series.label, series.meaning)
    if windows.empty:
        return ui.stat(label, MISSING, "No whole window")
    values = [series.text(value) for value in windows[column]]
    r_series = SERIES[series.marker.r_column]
    details = [
        (reason or "Too few beats have a T onset.") if value == MISSING else f"R {r_series.text(r)}"
        for value, r, reason in zip(values, windows[r_series.column], windows.reason, strict=True)
    ]
    value = ui.readout(windows.time_s, values, id=f"t-wave-{column}")
    return ui.stat(label, value, ui.readout(windows.time_s, details))
