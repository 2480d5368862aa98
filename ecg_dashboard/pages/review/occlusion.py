"""The dialog in which inflation and deflation are typed, or chosen among the recording's own."""

from dataclasses import astuple
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update, set_props
from dash.development.base_component import Component

from core.corrections import SetOcclusion
from core.errors import InputError
from core.io.values import parse_seconds
from core.pipeline.inputs import checked_occlusion
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.review import editing
from ecg_dashboard.pages.review.ids import Id
from ecg_dashboard.pages.screen import CaseView, Shell
from ecg_dashboard.workspace import Workspace, corrections
from ecg_dashboard.workspace.files import new_id


def occlusion_dialog(view: CaseView) -> Component:
    marked = dict(enumerate(view.study().occlusions(), start=1))
    options: Any = [
        {"value": str(number), "label": _label(number, *times)} for number, times in marked.items()
    ]
    choice = [
        html.P("Marked in the recording", className="field-label"),
        dcc.RadioItems(options, id=Id.OCCLUSION_CHOICE),
    ]
    times = [
        ui.field("Inflation", dcc.Input(id=Id.INFLATION, type="text"), "Empty: the recording is at rest."),
        ui.field("Deflation", dcc.Input(id=Id.DEFLATION, type="text"), "Empty: inflated to the end."),
    ]
    body = [
        html.Div(choice, hidden=not marked),
        html.P(
            "From the start of the study, as 90 or 1:30. Or drag the grips on the overview bar.",
            className="hint",
        ),
        html.Div(times, className="columns review-times"),
        html.P(id=Id.OCCLUSION_PROBLEM, className="review-problem", role="status"),
        html.Div(
            [ui.button("Apply", Id.OCCLUSION_APPLY, "primary"), ui.button("Cancel", **ui.closes())],
            className="row",
        ),
    ]
    return ui.dialog(Id.OCCLUSION, "Inflation and deflation", html.Div(body, className="stack"))


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output(Id.INFLATION, "value"),
        Output(Id.DEFLATION, "value"),
        Output(Id.OCCLUSION_CHOICE, "value"),
        Input(Id.OCCLUSION_OPEN, "n_clicks"),
        State(Shell.VIEW, "data"),
        prevent_initial_call=True,
    )
    def show_times(_: int, data: dict[str, Any]) -> tuple[str, str, str | None]:
        # From the log, as the result may still be on its way.
        case = workspace.case(data["case"])
        study, in_force = workspace.recording(case), corrections.active(workspace, case.id)
        times = astuple(checked_occlusion(study, case.inflation_s, case.deflation_s, in_force, []))
        marked = study.occlusions()
        return _text(times[0]), _text(times[1]), str(marked.index(times) + 1) if times in marked else None

    @app.callback(
        Output(Id.INFLATION, "value", allow_duplicate=True),
        Output(Id.DEFLATION, "value", allow_duplicate=True),
        Input(Id.OCCLUSION_CHOICE, "value"),
        State(Shell.VIEW, "data"),
        prevent_initial_call=True,
    )
    def take_choice(number: str | None, data: dict[str, Any]) -> tuple[Any, Any]:
        if number is None:
            return no_update, no_update
        inflation_s, deflation_s = workspace.recording(workspace.case(data["case"])).occlusions()[
            int(number) - 1
        ]
        return _text(inflation_s), _text(deflation_s)

    @app.callback(
        Output(Id.OCCLUSION_PROBLEM, "children"),
        Input(Id.OCCLUSION_APPLY, "n_clicks"),
        State(Id.INFLATION, "value"),
        State(Id.DEFLATION, "value"),
        State(Shell.VIEW, "data"),
        prevent_initial_call=True,
    )
    def apply(_: int, inflation: str | None, deflation: str | None, data: dict[str, Any]) -> str:
        try:
            correction = SetOcclusion(_seconds(inflation), _seconds(deflation))
            editing.correct(workspace, workspace.case(data["case"]), correction)
        except InputError as error:
            return str(error)
        set_props(Id.EDITED, {"data": {"token": new_id(), "closes": Id.OCCLUSION}})
        return ""


def _label(number: int, inflation_s: float, deflation_s: float | None) -> str:
    end = "with no deflation" if deflation_s is None else f"to {deflation_s:.1f} s"
    return f"Inflation {number}: from {inflation_s:.1f} s {end}"


def _text(time_s: float | None) -> str:
    return "" if time_s is None else f"{time_s:.10g}"


def _seconds(text: str | None) -> float | None:
    return parse_seconds(text) if text and text.strip() else None
