"""Callbacks that show the window at the cursor: its numbers, its beats and its warp."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from dash import Dash, Input, Output, ctx, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from core.corrections import Role
from core.inspection import WindowBeats, window_beats
from core.signal.leads import PC1
from ecg_dashboard import jobs
from ecg_dashboard.figures import review as figures
from ecg_dashboard.figures.series import SERIES, lead_rows, number
from ecg_dashboard.figures.theme import Figure, message_figure
from ecg_dashboard.jobs.panel import job_panel
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.review.ids import Id
from ecg_dashboard.pages.review.lists import flag_labels
from ecg_dashboard.pages.review.second_opinion import solve_with_fdasrsf
from ecg_dashboard.pages.screen import CaseView, Shell, open_view
from ecg_dashboard.workspace import Workspace, corrections

_D_W = SERIES["d_w_ms"]
_WHERE = [Input(Shell.VIEW, "data"), Input(Id.PLACE, "data")]


@dataclass(frozen=True)
class Place:
    """The window at the cursor, in the cursor's lead."""

    view: CaseView
    role: Role
    windows: pd.DataFrame
    row: int | None
    """None if the recording is too short for a window."""

    @property
    def window(self) -> pd.Series:
        return self.windows.iloc[self.row]

    @property
    def why_none(self) -> str:
        return f"The {self.role} is too short for a window of {self.view.analysis.settings.window_s:g} s."


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output(Id.FACTS, "children"), Output(Id.WINDOW_TITLE, "children"), *_WHERE, Input(Id.MARKED, "data")
    )
    def show_facts(data: dict[str, Any], at: dict[str, Any] | None, _: object) -> tuple[Any, Any]:
        place = _open_place(workspace, data, at)
        return (
            (place.why_none, "The window at the cursor")
            if place.row is None
            else (_facts(place), _title(place))
        )

    @app.callback(
        *(Output(graph, "figure") for graph in (Id.BEFORE, Id.AFTER, Id.SRSFS)),
        Output(Id.DROPPED, "children"),
        *_WHERE,
    )
    def show_beats(data: dict[str, Any], at: dict[str, Any] | None) -> list[Any]:
        place = _open_place(workspace, data, at)
        if place.row is None:
            return [*[message_figure(place.why_none)] * 3, None]
        view = place.view
        recording = workspace.recording(view.case, place.role)
        beats = window_beats(recording, view.analysis, place.role, view.lead, place.window.time_s)
        drawers = (figures.beats_before_figure, figures.beats_after_figure, figures.srsf_figure)
        return [*(draw(beats) for draw in drawers), _dropped_list(beats)]

    @app.callback(
        Output(Id.CANDIDATES, "figure"),
        Output(Id.WEIGHTS, "figure"),
        Input(Shell.VIEW, "data"),
        Input(Id.ROLE, "data"),
    )
    def show_reference(data: dict[str, Any], role: Role) -> tuple[Figure, Figure]:
        place = _open_place(workspace, data, {"recording": role, "time_s": 0})
        weights = place.view.analysis.lead_weights[place.role].get(PC1, {})
        return figures.candidates_figure(place.windows), figures.weights_figure(weights)

    @app.callback(
        Output(Id.GAMMA, "figure"),
        Output(Id.SOLVING, "children"),
        Output(Id.SOLVE, "disabled"),
        *_WHERE,
        Input(Id.SOLVE, "n_clicks"),
        Input(Id.SOLVED, "data"),
    )
    def show_gamma(data: dict[str, Any], at: dict[str, Any] | None, *_: object) -> tuple[Figure, Any, bool]:
        return _gamma(
            _open_place(workspace, data, at), is_asked=f"{Id.SOLVE}.n_clicks" in ctx.triggered_prop_ids
        )


def _open_place(workspace: Workspace, data: dict[str, Any], at: dict[str, Any] | None) -> Place:
    if at is None:
        raise PreventUpdate
    view = open_view(workspace, data, reload_if_stale=False)
    role: Role = at["recording"] if at["recording"] in view.analysis.duration_s else "study"
    windows = lead_rows(view.analysis.windows, view.lead, role)
    row = int(np.abs(windows.time_s.to_numpy() - at["time_s"]).argmin()) if len(windows) else None
    return Place(view, role, windows, row)


def _title(place: Place) -> list[Any]:
    view, time_s = place.view, place.window.time_s
    half_s = view.analysis.settings.window_s / 2
    span = f"{time_s - half_s:.1f} to {time_s + half_s:.1f} s"
    marked = corrections.reviewed(view.workspace, view.case.id)
    is_reviewed = (place.role, view.lead, round(time_s, 3)) in marked
    return [
        f"The window at the cursor: {view.lead}, {span} of the {place.role} ",
        ui.badge("Reference") if place.window.is_reference else None,
        ui.badge("Reviewed", "good") if is_reviewed else None,
    ]


def _facts(place: Place) -> list[Component]:
    window = place.window
    head: list[Any] = [f"{place.role.capitalize()} at {window.time_s:.6g} s: ", *ui.symbols("d_w ")]
    head.append(html.B(_D_W.text(window.d_w_ms), className="review-d-w-value"))
    if (automatic_ms := _automatic_d_w_ms(place)) is not None:
        head.append(html.Span(f" automatic {_D_W.text(automatic_ms)}", className="muted"))
    if window.reason:
        return [html.P(head), html.P(window.reason, className="muted", title=window.reason)]
    band = f"95 % band {number(window.d_w_low_ms, 2)} to {number(window.d_w_high_ms, 2)}"
    detail = " · ".join([f"{window.n_beats} beats", band, *flag_labels(window.quality)])
    return [html.P(head), html.P(detail, className="muted", title=detail)]


def _automatic_d_w_ms(place: Place) -> float | None:
    """Of the same window before corrections. Moving the inflation can leave no such window."""
    if (automatic := place.view.automatic()) is None:
        return None
    windows = lead_rows(automatic.windows, place.view.lead, place.role)
    same = windows.d_w_ms[np.isclose(windows.time_s, place.window.time_s, rtol=0, atol=1e-3)]
    return float(same.iloc[0]) if len(same) else None


def _dropped_list(beats: WindowBeats) -> Component:
    items = [
        html.Li([_link_to_beat(beat_s), figures.drop_reason(flags)])
        for beat_s, flags in zip(beats.beat_s, beats.dropped, strict=True)
        if flags
    ]
    count = html.P(
        f"{len(beats.dropped) - len(items)} of {len(beats.dropped)} beats kept.", className="muted"
    )
    return html.Div([count, html.Ul(items)])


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
