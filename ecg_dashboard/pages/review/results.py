"""Callbacks that show the current result, and fetch a new one after a correction."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, ctx

from ecg_dashboard.figures.series import SERIES, lead_rows, why_missing
from ecg_dashboard.figures.theme import Figure, message_figure
from ecg_dashboard.figures.time_course import time_course_figure
from ecg_dashboard.jobs import analysis_job
from ecg_dashboard.jobs.panel import job_panel
from ecg_dashboard.pages.review.ids import Id
from ecg_dashboard.pages.review.paper_data import result_data
from ecg_dashboard.pages.screen import CaseView, Shell, open_view, result_changed
from ecg_dashboard.workspace import Workspace

_LEGEND = ("Automatic", "Flagged", "Reference")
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
        return result_data(view) | {"key": key}, key, _course_figure(view)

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
    if lead_rows(view.analysis.windows, view.lead).d_w_ms.isna().all():
        return message_figure(f"{why_missing(view.analysis, view.lead, SERIES['d_w_ms'])}.")
    figure = time_course_figure(view.analysis, view.lead, ["d_w_ms"], automatic=view.automatic())
    named = [trace for trace in figure["data"] if trace.get("name") in _LEGEND]
    # Only two entries fit on a line.
    listed = sorted(named, key=lambda trace: _LEGEND.index(trace["name"]))[:2]
    for trace in figure["data"]:
        trace["showlegend"] = any(trace is entry for entry in listed)
    figure["layout"] |= _NARROW
    return figure
