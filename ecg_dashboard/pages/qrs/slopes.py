"""One lead's slopes over time, and the lines fitted to the beat at the cursor."""

from typing import Any

from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from core.markers.qrs_slopes import NORMALIZED, PLAIN, TERMINAL_LEADS
from core.qrs_inspection import FittedBeat, rest_span
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.qrs_beat import beat_figure
from ecg_dashboard.figures.series import SERIES
from ecg_dashboard.figures.theme import Figure
from ecg_dashboard.figures.time_course import time_course_figure
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.qrs.sources import from_origin, inspection, rest_name
from ecg_dashboard.pages.screen import CaseView, Shell, open_view
from ecg_dashboard.workspace import Workspace

KIND, SCALE = "qrs-kind", "qrs-scale"

_COURSES = (
    "Ischemia slows conduction, which flattens the flanks of the QRS: I_US is the steepest rise to R, I_DS "
    "the steepest fall from it, and I_TS the steepest rise after S, in V1 to V3. Normalizing scales each "
    "beat to its neighbours' size, which removes most of breathing's effect."
)
_BEAT = (
    "The normal beat nearest the cursor, without the low-pass filter. Each thick line is a least-squares "
    "fit, before any normalizing. The shaded part is the QRS."
)


def layout() -> Component:
    switches = [
        ui.segmented(KIND, {"plain": "Plain", "normalized": "Normalized"}, "plain", "Normalization"),
        ui.segmented(SCALE, {"value": "Value", "r": "R"}, "value", "Values or their R"),
    ]
    caption = html.Span(id="qrs-beat-caption", className="hint")
    cards = [
        ui.figure_card(ui.term("QRS slopes", _COURSES), "qrs-slopes", actions=switches),
        ui.figure_card(ui.term("Beat at the cursor", _BEAT), "qrs-beat", actions=[caption]),
    ]
    return html.Div(cards, className="qrs-pair qrs-top")


def slope_columns(kind: str) -> tuple[str, ...]:
    return NORMALIZED if kind == "normalized" else PLAIN


def scaled(column: str, scale: str) -> str:
    return SERIES[column].marker.r_column if scale == "r" else column


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("qrs-slopes", "figure"), Input(Shell.VIEW, "data"), Input(KIND, "value"), Input(SCALE, "value")
    )
    def show_courses(data: dict[str, Any], kind: str, scale: str) -> Figure:
        view = open_view(workspace, data)
        columns = [
            scaled(column, scale) for column in slope_columns(kind)[: 3 if view.lead in TERMINAL_LEADS else 2]
        ]
        return time_course_figure(
            view.analysis, view.lead, columns, automatic=view.automatic(), contrast_s=view.contrast_s()
        )

    @app.callback(
        Output("qrs-beat", "figure"),
        Output("qrs-beat-caption", "children"),
        Input(Shell.VIEW, "data"),
        Input(Shell.TIME, "data"),
        Input("qrs-beat", "id"),
    )
    def show_beat(data: dict[str, Any], time_s: float | None, _: str) -> tuple[Figure, str]:
        view = open_view(workspace, data)
        beat = inspection(view, "study").beat(view.lead, time_s or 0.0)
        if beat is None:
            return theme.message_figure(f"No normal beat can be read in {view.lead} near the cursor."), ""
        span = rest_span(view.analysis)
        rest = inspection(view, span.role).mean_beat(view.lead, span)
        figure = beat_figure(beat, rest, rest_name(view.analysis, span), view.analysis.settings.slope_fit_ms)
        return figure, _caption(view, beat)


def _caption(view: CaseView, beat: FittedBeat) -> str:
    place = f"{view.lead} at {from_origin(view.analysis, beat.beat_s, 1)} s"
    return place if beat.lines else f"{place}. No slopes: {beat.reason}."
