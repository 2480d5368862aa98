"""The ways to make a cohort."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Any

from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from core.errors import InputError
from ecg_dashboard import environment, jobs
from ecg_dashboard.jobs.panel import job_panel
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.cohort import bar, staffiii
from ecg_dashboard.pages.drop_zone import drop_zone
from ecg_dashboard.pages.screen import href, navigate
from ecg_dashboard.workspace import Workspace, cohorts
from ecg_dashboard.workspace.cohorts import Cohort

_DEMO = "ecg_dashboard.cohort.jobs:make_demo"
_IMPORT = "ecg_dashboard.cohort.jobs:import_upload"


class Id(StrEnum):
    UPLOAD = "cohort-upload"
    UPLOAD_PANEL = "cohort-upload-panel"
    PATH = "cohort-path"
    IMPORT = "cohort-import"
    NAME = "cohort-new-name"
    CASES = "cohort-cases"
    GROUP = "cohort-group"
    DEMO = "cohort-demo"
    DEMO_PANEL = "cohort-demo-panel"
    MADE = "cohort-made"


def layout(workspace: Workspace, every: Sequence[Cohort], *, is_gone: bool) -> Component:
    heading: list[Component] = [html.H2("New cohort", className="cohort-title")]
    if every:
        heading.append(html.Div(bar.chooser(every, "Cohorts"), className="cohort-actions"))
    parts = [
        html.Div(heading, className="row"),
        ui.notice("That cohort is gone; it may have been deleted.", "warning") if is_gone else None,
        html.Div(
            [
                _import_card(workspace),
                staffiii.staffiii_panel(workspace),
                _group_card(workspace),
                _demo_card(workspace),
            ],
            className="cohort-cards",
        ),
        dcc.Store(Id.MADE),
    ]
    return html.Div(parts, className="stack cohort")


def _is_own_computer() -> bool:
    """A server with a password has other users, who must not be able to name its files."""
    return not environment.text(environment.PASSWORD)


def _import_card(workspace: Workspace) -> Component:
    running = [job_panel(job, done=Id.MADE) for job in jobs.unfinished(workspace, _IMPORT)]
    about = (
        "A STAFF III folder, or recordings with a manifest: a CSV or XLSX table with one row per patient and "
        "the columns id, recording, control, inflation_s, deflation_s, artery. Paths are relative to it."
    )
    by_path = [
        ui.field(
            "Or name its folder or manifest on this computer", dcc.Input(id=Id.PATH, placeholder="Path")
        ),
        ui.button("Import", Id.IMPORT),
    ]
    return ui.card(
        "Your own study",
        html.P(about, className="muted"),
        drop_zone(Id.UPLOAD, "Drop the study's folder, or a zip of it", compact=True),
        html.Div(running, id=Id.UPLOAD_PANEL),
        html.Div(by_path, className="cohort-form") if _is_own_computer() else None,
    )


def _group_card(workspace: Workspace) -> Component:
    cases = workspace.cases()
    options: Any = [{"label": case.name, "value": case.id} for case in cases]
    chosen = dcc.Dropdown(
        options, [], id=Id.CASES, multi=True, closeOnSelect=False, placeholder="Choose cases"
    )
    form = [
        ui.field("Name", dcc.Input("My cohort", id=Id.NAME)),
        ui.button("Group", Id.GROUP, disabled=not cases),
    ]
    return ui.card(
        "Cases in this workspace",
        html.P(
            "Each case is one patient, with the artery and details that it has on Cases.", className="muted"
        ),
        html.Div([html.Span("Cases", className="field-label"), chosen], className="field"),
        html.Div(form, className="cohort-form"),
    )


def _demo_card(workspace: Workspace) -> Component:
    running = [job_panel(job, done=Id.MADE) for job in jobs.unfinished(workspace, _DEMO)]
    return ui.card(
        "A demo",
        html.P(
            "A few patients from the heart model, with occlusions of varied artery and severity.",
            className="muted",
        ),
        html.Div(ui.button("Make the simulated cohort", Id.DEMO, "primary"), className="row"),
        html.Div(running, id=Id.DEMO_PANEL),
    )


def register(app: Dash, workspace: Workspace) -> None:
    baseline_choice = State(staffiii.Id.BASELINE, "value")

    @app.callback(
        Output(Id.UPLOAD_PANEL, "children"),
        Input(Id.UPLOAD, "data"),
        baseline_choice,
        prevent_initial_call=True,
    )
    def import_upload(upload_id: str | None, baseline: str) -> Component | None:
        if not upload_id:
            return None
        params = {"upload": upload_id, "baseline": baseline}
        return job_panel(jobs.submit(workspace, _IMPORT, params, title="Reading the study"), done=Id.MADE)

    @app.callback(
        Input(Id.IMPORT, "n_clicks"),
        Input(Id.PATH, "n_submit"),
        State(Id.PATH, "value"),
        baseline_choice,
        prevent_initial_call=True,
    )
    def import_path(_: int, __: int, path: str | None, baseline: str) -> None:
        from ecg_dashboard.cohort.finding import read_source, save_source

        if not _is_own_computer():
            raise InputError(
                "This server does not read its own folders for a page. Upload the study instead."
            )
        typed = (path or "").strip().strip('"')
        if not typed or not typed.isprintable():
            raise InputError("Type the path of a manifest or of a STAFF III folder.")
        cohort = save_source(workspace, read_source(Path(typed), baseline=baseline), afresh=True)
        bar.start_run(workspace, cohort.id)
        navigate(href("/cohort", cohort=cohort.id))

    @app.callback(
        Input(Id.GROUP, "n_clicks"),
        State(Id.NAME, "value"),
        State(Id.CASES, "value"),
        prevent_initial_call=True,
    )
    def group(_: int, name: str | None, case_ids: list[str] | None) -> None:
        navigate(href("/cohort", cohort=cohorts.group_cases(workspace, name or "", case_ids or []).id))

    @app.callback(Output(Id.DEMO_PANEL, "children"), Input(Id.DEMO, "n_clicks"), prevent_initial_call=True)
    def make_demo(_: int) -> Component:
        return job_panel(jobs.submit(workspace, _DEMO, {}, title="Simulating patients"), done=Id.MADE)

    @app.callback(Input(Id.MADE, "data"), prevent_initial_call=True)
    def open_cohort(done: dict[str, Any] | None) -> None:
        if done:
            navigate(href("/cohort", cohort=done["result"]))
