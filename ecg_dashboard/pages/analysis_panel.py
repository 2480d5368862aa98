"""What a case's screens show while it has no result."""

from typing import Any

from dash import Dash, Input, dcc, html

from ecg_dashboard.jobs import analysis_job
from ecg_dashboard.jobs.panel import job_panel
from ecg_dashboard.pages.screen import reload_screen
from ecg_dashboard.workspace import Case, Workspace

DONE = "analysis-done"


def analysis_panel(workspace: Workspace, case: Case) -> html.Div:
    """Starts the case's analysis, or joins it."""
    return html.Div([job_panel(analysis_job(workspace, case), DONE), dcc.Store(DONE)], className="job-alone")


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(Input(DONE, "data"), prevent_initial_call=True)
    def show_result(done: dict[str, Any] | None) -> None:
        if done:
            reload_screen()
