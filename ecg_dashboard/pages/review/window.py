"""Callbacks that show the window at the cursor: its numbers, its beats and its warp."""

import math
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, ctx, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from core.inspection import WindowBeats, window_beats
from core.signal.leads import PC1
from ecg_dashboard import jobs
from ecg_dashboard.figures import review as figures
from ecg_dashboard.figures.series import SERIES
from ecg_dashboard.figures.theme import Figure, message_figure
from ecg_dashboard.jobs.panel import job_panel
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.review.beat_table import beat_table, kept_count
from ecg_dashboard.pages.review.ids import Id
from ecg_dashboard.pages.review.place import Place, facts, open_place, title
from ecg_dashboard.pages.review.second_opinion import solve_with_fdasrsf
from ecg_dashboard.pages.screen import Shell
from ecg_dashboard.workspace import Workspace

_D_W = SERIES["d_w_ms"]
_DETAIL, _VIEW = Input(Id.DETAIL, "data"), State(Shell.VIEW, "data")

Json = dict[str, Any]


def register(app: Dash, workspace: Workspace) -> None:
    app.clientside_callback(ClientsideFunction("review", "showBeats"), Input(Id.BEATS, "data"))

    @app.callback(
        Output(Id.FACTS, "children"),
        Output(Id.WINDOW_TITLE, "children"),
        *(Input(store, "data") for store in (Shell.VIEW, Id.PLACE, Id.MARKED)),
        prevent_initial_call=True,
    )
    def show_facts(data: Json, at: Json | None, _: object) -> tuple[Any, Any]:
        place = open_place(workspace, data, at)
        return facts(place), title(place)

    @app.callback(
        *(Output(graph, "figure") for graph in (Id.BEFORE, Id.AFTER, Id.SRSFS)),
        Output(Id.DROPPED, "children"),
        Output(Id.BEATS, "data"),
        _DETAIL,
        _VIEW,
        prevent_initial_call=True,
    )
    def show_beats(at: Json | None, data: Json) -> list[Any]:
        place = open_place(workspace, data, at)
        if place.row is None:
            return [*[message_figure(place.why_none)] * 3, None, beat_table(place, None)]
        view = place.view
        recording = workspace.recording(view.case, place.role)
        beats = window_beats(recording, view.analysis, place.role, view.lead, place.window.time_s)
        drawers = (figures.beats_before_figure, figures.beats_after_figure, figures.srsf_figure)
        return [*(draw(beats) for draw in drawers), _dropped_list(beats), beat_table(place, beats)]

    @app.callback(
        Output(Id.CANDIDATES, "figure"),
        Output(Id.WEIGHTS, "figure"),
        Output(Id.REFERENCE_OF, "data"),
        _DETAIL,
        _VIEW,
        State(Id.REFERENCE_OF, "data"),
        prevent_initial_call=True,
    )
    def show_reference(at: Json | None, data: Json, drawn: list[str] | None) -> tuple[Figure, Figure, Any]:
        place = open_place(workspace, data, at)
        wanted = [workspace.result_key(place.view.case), place.view.lead, place.role]
        if wanted == drawn:
            raise PreventUpdate
        weights = place.view.analysis.lead_weights[place.role].get(PC1, {})
        return figures.candidates_figure(place.windows), figures.weights_figure(weights), wanted

    @app.callback(
        Output(Id.GAMMA, "figure"),
        Output(Id.SOLVING, "children"),
        Output(Id.SOLVE, "disabled"),
        Input(Id.SOLVE, "n_clicks"),
        Input(Id.SOLVED, "data"),
        _DETAIL,
        _VIEW,
        prevent_initial_call=True,
    )
    def show_gamma(_: object, __: object, at: Json | None, data: Json) -> tuple[Figure, Any, bool]:
        is_asked = f"{Id.SOLVE}.n_clicks" in ctx.triggered_prop_ids
        return _gamma(open_place(workspace, data, at), is_asked=is_asked)


def _dropped_list(beats: WindowBeats) -> Component:
    items = [
        html.Li([_link_to_beat(beat_s), figures.drop_reason(flags)])
        for beat_s, flags in zip(beats.beat_s, beats.dropped, strict=True)
        if flags
    ]
    return html.Div([html.P(f"{kept_count(beats)}.", className="muted"), html.Ul(items)])


def _link_to_beat(beat_s: float) -> Component:
    data = ui.attributes(
        data_review="show-beat", data_time=f"{beat_s:.4f}", data_tip="Show this beat on the paper"
    )
    return ui.button(f"{beat_s:.2f} s", kind="quiet", **data)


def _gamma(place: Place, *, is_asked: bool) -> tuple[Figure, Any, bool]:
    """The figure, the state of fdasrsf's solution, and whether there is nothing more to ask for."""
    if place.row is None:
        return message_figure(place.why_none), None, True
    workspace, case, lead = place.view.workspace, place.view.case, place.view.lead
    waves = place.view.analysis.overlays(lead, place.role)
    if math.isnan(place.window.d_w_ms):
        return figures.solvers_figure(waves, place.row, None), None, True
    params = {"case": case.id, "result": workspace.result_key(case)}
    params_of_pair = params | {"recording": place.role, "lead": lead, "row": place.row}
    if is_asked:
        jobs.submit(
            workspace, solve_with_fdasrsf, params_of_pair, title="Solving with fdasrsf", case_id=case.id
        )
    job = jobs.find(workspace, solve_with_fdasrsf, params_of_pair)
    if job is None or job.state != "done":
        return (
            figures.solvers_figure(waves, place.row, None),
            job and job_panel(job, Id.SOLVED),
            job is not None,
        )
    both = f"d_w is {_D_W.text(place.window.d_w_ms)} here and {_D_W.text(job.result['d_w_ms'])} by fdasrsf."
    return figures.solvers_figure(waves, place.row, job.result["gamma_ms"]), html.P(ui.symbols(both)), True
