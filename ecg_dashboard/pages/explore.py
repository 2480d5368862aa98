"""Explore: the whole story of a case on one screen, driven by one cursor."""

from enum import StrEnum
from typing import Any

from dash import Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from core.results import Analysis
from ecg_dashboard.figures.heatmap import heatmap_figure
from ecg_dashboard.figures.overlay import fan_figure, gamma_figure, overlay_figure
from ecg_dashboard.figures.series import SERIES
from ecg_dashboard.figures.theme import Figure
from ecg_dashboard.figures.time_course import time_course_figure
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.case_parts import ecg_at_cursor, opening_zoom, register_signal_routes
from ecg_dashboard.pages.explore_texts import headline_tiles, warning_bar, window_readouts
from ecg_dashboard.pages.screen import CaseView, Screen, Shell, href, open_view
from ecg_dashboard.timeline import has_windows
from ecg_dashboard.workspace import Workspace


class Ids(StrEnum):
    GRID = "explore-grid"
    HEADLINES = "explore-headlines"
    WARNINGS = "explore-warnings"
    MARKERS = "explore-markers"
    HEATMAP_MARKER = "explore-heatmap-marker"
    WINDOW = "explore-window"
    COURSES = "time-courses"
    HEATMAP = "heatmap"
    OVERLAY = "overlay"
    GAMMA = "gamma"
    FAN = "fan"
    ECG = "ecg"


_USUAL_COURSES = ["d_w_ms", "r_d", "st_mv", "tpe_ms"]
_COURSES_WITHOUT_WINDOWS = ["st_mv", "tpe_ms", "qt_ms", "rr_ms"]
_USUAL_HEATMAPS = ["d_w_ms", "r_d", "st_change_mv", "tpe_ms"]
_ECG_SPAN_S = 3.0
_KEPT_FOR_THE_TAB: dict[str, Any] = {"persistence": True, "persistence_type": "session"}

_COURSES = (
    "Each line follows one marker through windows of beats; faint dots are single beats. The range at "
    "rest holds 95 % of the resting values. Click or drag to move the cursor."
)
_HEATMAP = (
    "One marker in every lead. Click a row to choose its lead. A dot or line marks a "
    " flagged window; a cell without a value is empty or crossed."
)
_OVERLAY = (
    "The T wave from its peak to its end, as the mean of a window's beats (the MWTPE), flipped to positive. "
    "Studied: at the cursor. Reference: at the start. Warped: the studied wave with its time bent to match."
)
_GAMMA = (
    "γ pairs each instant of the reference wave with one of the studied wave. Above the diagonal the studied "
    "wave is later. The mean height of the filled area is d_w."
)
_FAN = "The mean waves of the windows, coloured by time. Of a long recording, evenly spaced ones are drawn."


def layout(view: CaseView) -> Component:
    zoom = [
        ui.icon_button(icon, label, **ui.attributes(data_action=action))
        for icon, label, action in (
            ("minus", "Zoom out (-)", "zoom-out"),
            ("plus", "Zoom in (+)", "zoom-in"),
            ("expand", "The whole recording (0)", "zoom-whole"),
        )
    ]
    review = html.A("Review these beats", href=href("/review"), **ui.attributes(data_keeps_cursor=""))
    over_time = [
        ui.figure_card(
            ui.term("Time courses", _COURSES), Ids.COURSES, actions=[_marker_menu(view.analysis), *zoom]
        ),
        ui.figure_card(ui.term("All leads", _HEATMAP), Ids.HEATMAP, actions=[_heatmap_menu()]),
    ]
    at_cursor = [
        html.Div([html.Div(id=Ids.WINDOW), review], className="card explore-window"),
        ui.figure_card(ui.term("T peak to end (MWTPE)", _OVERLAY), Ids.OVERLAY),
        ui.figure_card(ui.term("Time warp γ", _GAMMA), Ids.GAMMA),
        ui.figure_card(ui.term("All windows", _FAN), Ids.FAN),
        ui.figure_card("ECG", Ids.ECG),
    ]
    grid = [
        html.Div(over_time, className="explore-over-time"),
        html.Div(at_cursor, className="explore-at-cursor"),
    ]
    return html.Div(
        [
            html.Div(headline_tiles(view), id=Ids.HEADLINES, className="stats"),
            html.Div(warning_bar(view), id=Ids.WARNINGS),
            html.Div(grid, id=Ids.GRID, style=_grid_sizes(view, _USUAL_COURSES), disable_n_clicks=True),
        ],
        className="explore" if has_windows(view.analysis) else "explore without-windows",
        **opening_zoom(view.analysis),
    )


def register(app: Dash, workspace: Workspace) -> None:
    register_signal_routes(app, workspace)
    view_input = Input(Shell.VIEW, "data")

    @app.callback(
        *(Output(part, "children") for part in (Ids.HEADLINES, Ids.WARNINGS, Ids.WINDOW)),
        *(Output(plot, "figure") for plot in (Ids.OVERLAY, Ids.GAMMA, Ids.FAN, Ids.ECG)),
        view_input,
    )
    def show_lead(data: dict[str, Any]) -> tuple[Any, ...]:
        view = open_view(workspace, data)
        analysis, lead = view.analysis, view.lead
        return (
            headline_tiles(view),
            warning_bar(view),
            window_readouts(analysis, lead),
            *(draw(analysis, lead) for draw in (overlay_figure, gamma_figure, fan_figure)),
            ecg_at_cursor(view, [lead], _ECG_SPAN_S * (1 if has_windows(analysis) else 2)),
        )

    @app.callback(
        Output(Ids.COURSES, "figure"), Output(Ids.GRID, "style"), view_input, Input(Ids.MARKERS, "value")
    )
    def show_courses(data: dict[str, Any], chosen: list[str]) -> tuple[Figure, dict[str, str]]:
        view = open_view(workspace, data)
        columns = [column for column in SERIES if column in chosen]
        figure = time_course_figure(
            view.analysis, view.lead, columns, automatic=view.automatic(), contrast_s=view.contrast_s()
        )
        return figure, _grid_sizes(view, columns)

    @app.callback(Output(Ids.HEATMAP, "figure"), view_input, Input(Ids.HEATMAP_MARKER, "value"))
    def show_heatmap(data: dict[str, Any], column: str) -> Figure:
        return heatmap_figure(open_view(workspace, data).analysis, column)


def _marker_menu(analysis: Analysis) -> Component:
    """Each marker beside its R; the ST change, which has none, comes last."""
    ordered = sorted(SERIES.values(), key=lambda series: series.column == "st_change_mv")
    options: Any = [
        {
            "value": series.column,
            "label": html.Span(ui.symbols(series.label), **ui.attributes(data_tip=series.meaning)),
        }
        for series in ordered
    ]
    chosen = _USUAL_COURSES if has_windows(analysis) else _COURSES_WITHOUT_WINDOWS
    return ui.menu("Markers", dcc.Checklist(options, chosen, id=Ids.MARKERS, **_KEPT_FOR_THE_TAB))


def _heatmap_menu() -> Component:
    options: Any = [
        {"value": column, "label": html.Span(ui.symbols(SERIES[column].label))}
        for column in dict.fromkeys([*_USUAL_HEATMAPS, *SERIES])
    ]
    menu = dcc.Dropdown(
        options,
        "d_w_ms",
        id=Ids.HEATMAP_MARKER,
        clearable=False,
        searchable=False,
        maxHeight=320,
        **_KEPT_FOR_THE_TAB,
    )
    return html.Div(menu, className="explore-heatmap-marker")


def _grid_sizes(view: CaseView, columns: list[str]) -> dict[str, str]:
    return {"--panels": str(len(columns)), "--leads": str(len(view.analysis.leads))}


SCREEN = Screen("/explore", "Explore", True, layout, register, loop_leads=True)
