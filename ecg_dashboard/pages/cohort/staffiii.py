"""The card that fetches STAFF III. It stands on the Cases screen and among the ways to make a cohort."""

from enum import StrEnum
from typing import Any

from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from ecg_dashboard import jobs
from ecg_dashboard.cohort.staffiii_layout import CREDIT, format_patients, parse_patients
from ecg_dashboard.jobs.panel import job_panel
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import href, navigate
from ecg_dashboard.workspace import Workspace

_FETCH = "ecg_dashboard.cohort.jobs:fetch_staffiii"
_LAST_JOB = "last STAFF III download"


class Id(StrEnum):
    PATIENTS = "staffiii-patients"
    BASELINE = "staffiii-baseline"
    FETCH = "staffiii-fetch"
    PANEL = "staffiii-panel"
    DONE = "staffiii-done"


def staffiii_panel(workspace: Workspace) -> Component:
    """With the download that is under way, or that stopped short."""
    job = jobs.get(workspace, workspace.recall(_LAST_JOB) or "")
    baselines = {"room": "Room", "cathlab": "Cath lab"}
    control = [
        html.Span("Control", className="field-label"),
        ui.segmented(Id.BASELINE, baselines, "room", "Control"),
    ]
    fields = [
        ui.field("Patients", dcc.Input("1-10", id=Id.PATIENTS, placeholder="all")),
        html.Div(control, className="field"),
        ui.button([ui.icon("download"), "Download STAFF III"], Id.FETCH),
    ]
    return ui.card(
        "STAFF III",
        html.P(
            "The 104 patients of the published studies, from PhysioNet. Leave Patients empty for all. "
            "Control is the baseline to prefer, also for an imported folder.",
            className="muted",
        ),
        html.Div(fields, className="cohort-form"),
        html.Div(
            job_panel(job, done=Id.DONE) if job and job.state in ("queued", "running", "failed") else None,
            id=Id.PANEL,
        ),
        html.P(CREDIT, className="hint"),
        dcc.Store(Id.DONE),
    )


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output(Id.PANEL, "children"),
        Input(Id.FETCH, "n_clicks"),
        State(Id.PATIENTS, "value"),
        State(Id.BASELINE, "value"),
        prevent_initial_call=True,
    )
    def fetch(_: int, patients: str | None, baseline: str) -> Component:
        params = {"patients": format_patients(parse_patients(patients) or ()), "baseline": baseline}
        job = jobs.submit(workspace, _FETCH, params, title="Downloading STAFF III")
        workspace.remember(_LAST_JOB, job.id)
        return job_panel(job, done=Id.DONE)

    @app.callback(Input(Id.DONE, "data"), prevent_initial_call=True)
    def open_cohort(done: dict[str, Any] | None) -> None:
        if done:
            navigate(href("/cohort", cohort=done["result"]))
