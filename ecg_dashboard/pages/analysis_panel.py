"""What a case's screens show while it has no result."""

from dash import ClientsideFunction, Dash, Input, dcc, html

from ecg_dashboard.jobs import analysis_job
from ecg_dashboard.jobs.panel import job_panel
from ecg_dashboard.workspace import Case, Workspace

DONE = "analysis-done"


def analysis_panel(workspace: Workspace, case: Case) -> html.Div:
    """Starts the case's analysis, or joins it."""
    return html.Div([job_panel(analysis_job(workspace, case), DONE), dcc.Store(DONE)], className="job-alone")


def register(app: Dash, workspace: Workspace) -> None:
    app.clientside_callback(
        ClientsideFunction("jobs", "showResult"), Input(DONE, "data"), prevent_initial_call=True
    )
