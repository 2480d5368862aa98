"""Callbacks that show the current result, and fetch a new one after a correction."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, ctx
from dash.development.base_component import Component

from ecg_dashboard.figures.theme import Figure
from ecg_dashboard.figures.time_course import time_course_figure
from ecg_dashboard.jobs import analysis_job
from ecg_dashboard.jobs.panel import job_panel
from ecg_dashboard.pages.review.editing import history
from ecg_dashboard.pages.review.ids import Id
from ecg_dashboard.pages.review.lists import doubtful_windows, log_list, queue_list
from ecg_dashboard.pages.review.paper_data import result_data
from ecg_dashboard.pages.screen import CaseView, Shell, open_view, result_changed
from ecg_dashboard.workspace import Workspace, corrections

_NARROW = {"margin": {"l": 44, "r": 6, "t": 22, "b": 34}}


def register(app: Dash, workspace: Workspace) -> None:
    app.clientside_callback(ClientsideFunction("review", "receive"), Input(Id.RESULT, "data"))
    app.clientside_callback(ClientsideFunction("review", "edited"), Input(Id.EDITED, "data"))

    @app.callback(
        Output(Id.RESULT, "data"),
        Output(Id.SHOWN, "data"),
        Output(Id.COURSE, "figure"),
        Input(Shell.VIEW, "data"),
    )
    def show_result(data: dict[str, Any]) -> tuple[dict[str, Any], str, Figure]:
        # The key is taken first: if a correction slips in, the page errs towards asking again.
        key = workspace.result_key(workspace.case(data["case"]))
        view = open_view(workspace, data, reload_if_stale=False)
        known = {"key": key, "history": history(corrections.log(workspace, view.case.id))}
        return result_data(view) | known, key, _course_figure(view)

    @app.callback(Output(Id.QUEUE, "children"), Input(Shell.VIEW, "data"), Input(Id.MARKED, "data"))
    def show_queue(data: dict[str, Any], _: object) -> Component:
        view = open_view(workspace, data, reload_if_stale=False)
        reviewed = corrections.reviewed(workspace, view.case.id)
        return queue_list(doubtful_windows(view.analysis, view.lead, reviewed))

    @app.callback(Output(Id.LOG, "children"), Input(Shell.VIEW, "data"), Input(Id.EDITED, "data"))
    def show_log(data: dict[str, Any], _: object) -> Component:
        case = workspace.case(data["case"])
        notes = analysis.notes if (analysis := workspace.result(case)) else ()
        unapplied = [note.text for note in notes if note.code == "correction_unapplied"]
        return log_list(corrections.log(workspace, case.id), unapplied)

    @app.callback(
        Output(Id.JOB, "children"),
        Input(Id.EDITED, "data"),
        Input(Id.COMPUTED, "data"),
        Input(Shell.VIEW, "data"),
        State(Id.SHOWN, "data"),
        prevent_initial_call=True,
    )
    def catch_up(_: object, __: object, data: dict[str, Any], shown: str | None) -> Any:
        """Compute the result that the log now asks for, or show it if it is there."""
        case = workspace.case(data["case"])
        if workspace.result(case) is None:
            return job_panel(analysis_job(workspace, case), Id.COMPUTED)
        if workspace.result_key(case) != shown and ctx.triggered_prop_ids.keys() != {f"{Shell.VIEW}.data"}:
            result_changed()
        return None


def _course_figure(view: CaseView) -> Figure:
    figure = time_course_figure(view.analysis, view.lead, ["d_w_ms"], automatic=view.automatic())
    for trace in figure["data"]:
        trace["showlegend"] = trace.get("name") in ("Automatic", "Reference", "Flagged")
    figure["layout"] |= _NARROW
    return figure
