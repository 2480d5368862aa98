"""The four experiments and the noise study, each run as a job."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from dash import Dash, Input, Output, State, dcc, html, set_props
from dash.development.base_component import Component

from ecg_dashboard import jobs
from ecg_dashboard.jobs.panel import job_panel
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.model import results
from ecg_dashboard.pages.table_download import csv_download
from ecg_dashboard.workspace import Workspace

_MODEL_WAVE = "model"
_REPEAT_CHOICES = ("5", "20", "50")


def layout(workspace: Workspace) -> list[Component]:
    sources: Any = [{"label": "The model's standard beat", "value": _MODEL_WAVE}]
    sources += [{"label": case.name, "value": case.id} for case in workspace.cases()]
    source = dcc.Dropdown(sources, _MODEL_WAVE, id="model-noise-source", clearable=False)
    repeats = ui.segmented("model-noise-repeats", {n: n for n in _REPEAT_CHOICES}, "50", "Repeats")
    return [
        _study_card(
            "experiments",
            "Four experiments",
            "Each changes repolarization in five steps and compares the T wave on PC1 with step 0.",
        ),
        _study_card(
            "noise",
            "Noise study",
            "One T wave is varied into 300 beats. Noise is added, and each marker is compared with its "
            "noise-free value.",
            ui.field("T wave from", source),
            html.Div([html.Span("Repeats", className="field-label"), repeats], className="field"),
        ),
    ]


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("model-experiments-job", "data"),
        Input("model-experiments-run", "n_clicks"),
        prevent_initial_call=True,
    )
    def run_experiments(_: int) -> dict[str, str]:
        return _ticket(
            jobs.submit(workspace, "ecg_dashboard.studies:experiments_job", {}, title="Four experiments")
        )

    @app.callback(
        Output("model-noise-job", "data"),
        Input("model-noise-run", "n_clicks"),
        State("model-noise-source", "value"),
        State("model-noise-repeats", "value"),
        prevent_initial_call=True,
    )
    def run_noise_study(_: int, source: str, repeats: str) -> dict[str, str]:
        case_id = None if source == _MODEL_WAVE else workspace.case(source).id
        params = {"case": case_id, "repeats": int(repeats)}
        kind = "ecg_dashboard.studies:noise_study_job"
        return _ticket(jobs.submit(workspace, kind, params, title="Noise study", case_id=case_id))

    _follow(app, workspace, "experiments", lambda table, params: results.experiments(table))
    _follow(app, workspace, "noise", lambda table, params: results.noise(table, _source(workspace, params)))


def _study_card(study: str, title: str, text: str, *fields: Component) -> Component:
    run = ui.button("Run", f"model-{study}-run", "primary", **ui.attributes(aria_label=f"Run: {title}"))
    return ui.card(
        title,
        html.Div([html.P(text, className="muted"), *fields, run], className="model-study-head"),
        html.Div(id=f"model-{study}-panel"),
        html.Div(id=f"model-{study}-result", className="stack"),
        # The tab remembers its last run, so that a reload finds the job or its result again.
        dcc.Store(f"model-{study}-job", storage_type="session"),
        dcc.Store(f"model-{study}-done"),
        dcc.Download(f"model-{study}-file"),
        className="model-study",
    )


def _follow(
    app: Dash, workspace: Workspace, study: str, show: Callable[[pd.DataFrame, Any], list[Component]]
) -> None:
    """Show a study's job while it runs, and then its result."""

    @app.callback(Output(f"model-{study}-panel", "children"), Input(f"model-{study}-job", "data"))
    def show_job(ticket: dict[str, str] | None) -> Component | None:
        job = jobs.get(workspace, ticket["job"]) if ticket else None
        set_props(f"model-{study}-result", {"children": []})
        return job_panel(job, done=f"model-{study}-done") if job else None

    @app.callback(
        Output(f"model-{study}-result", "children"),
        Input(f"model-{study}-done", "data"),
        prevent_initial_call=True,
    )
    def show_result(done: dict[str, Any] | None) -> list[Component]:
        if not done:
            return []
        download = ui.button([ui.icon("download"), "Table as CSV"], f"model-{study}-csv")
        return [*show(pd.DataFrame(done["result"]), done["params"]), html.Div(download, className="row")]

    @app.callback(Input(f"model-{study}-csv", "n_clicks"), State(f"model-{study}-done", "data"))
    def download(clicks: int | None, done: dict[str, Any]) -> None:
        if clicks:
            file = csv_download(pd.DataFrame(done["result"]), f"model-{study}.csv", simulated=True)
            set_props(f"model-{study}-file", {"data": file})


def _ticket(job: jobs.Job) -> dict[str, str]:
    return {"job": job.id, "attempt": job.attempt}


def _source(workspace: Workspace, params: dict[str, Any]) -> str:
    wave = (
        f"the reference T wave of {workspace.case(params['case']).name}"
        if params["case"]
        else "the model's T wave"
    )
    return f"From {wave}, {params['repeats']} repeats."
