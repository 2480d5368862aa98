"""The ways to add cases: uploading files, and making the demo."""

from collections.abc import Mapping
from typing import Any

from dash import Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from core.errors import InputError
from core.io.limits import GB, Limits, size_text
from ecg_dashboard import demo, jobs
from ecg_dashboard.intake import preparing, uploads
from ecg_dashboard.intake.draft import new_draft
from ecg_dashboard.jobs.panel import job_panel
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.cases.ids import PATH, Id
from ecg_dashboard.pages.drop_zone import drop_zone
from ecg_dashboard.pages.screen import href, navigate, reload_screen
from ecg_dashboard.workspace import Workspace


def upload_card() -> Component:
    largest = size_text(Limits.from_environment().max_file_gb * GB)
    formats = (
        "WFDB, EDF, CSV, XLSX, MATLAB, NumPy, LabChart, ISHNE, BIOPAC, DICOM, HL7 aECG, "
        f"or a case archive. Up to {largest} a file."
    )
    return ui.card(
        "Add a recording",
        drop_zone(
            Id.UPLOAD,
            "Drop a recording here",
            "A header with its signal files, or a zip. Its control may come along.",
        ),
        html.Div(id=Id.UPLOAD_PROBLEM, className="drop-answer"),
        html.P(formats, className="hint"),
    )


def demo_card(workspace: Workspace) -> Component | None:
    """Only while a demo case is missing."""
    if demo.has_demo_cases(workspace):
        return None
    running = [job_panel(job, done=Id.DEMO_DONE) for job in jobs.unfinished(workspace, make_demo)]
    return ui.card(
        "Demo cases",
        html.P("Occlusions of the LAD, RCA and LCX, simulated by the heart model.", className="muted"),
        html.Div(
            running or html.Div(ui.button("Make the demo cases", Id.DEMO), className="row"), id=Id.DEMO_PANEL
        ),
        dcc.Store(Id.DEMO_DONE),
    )


def make_demo(workspace: Workspace, params: Mapping[str, Any], progress: preparing.Progress) -> None:
    progress("Simulating three patients", 0)
    demo.add_demo_cases(workspace)


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(Output(Id.UPLOAD_PROBLEM, "children"), Input(Id.UPLOAD, "data"), prevent_initial_call=True)
    def take_upload(upload_id: str | None) -> Component | None:
        if not upload_id:
            return None
        try:
            upload, draft = uploads.folder(workspace, upload_id), new_draft(workspace)
            draft.take(upload, "study")
            done = (
                preparing.prepare(workspace, {"draft": draft.id}, lambda *_: None)
                if preparing.is_quick(draft)
                else {}
            )
        except InputError as error:
            return ui.notice([str(error)], "error")
        navigate(href("/explore", case=done["case"]) if done else href(PATH, draft=draft.id))
        return None

    @app.callback(Output(Id.DEMO_PANEL, "children"), Input(Id.DEMO, "n_clicks"), prevent_initial_call=True)
    def start_demo(_: int) -> Component:
        return job_panel(
            jobs.submit(workspace, make_demo, {}, title="Making the demo cases"), done=Id.DEMO_DONE
        )

    @app.callback(Input(Id.DEMO_DONE, "data"), prevent_initial_call=True)
    def show_demo(done: Any) -> None:
        if done:
            reload_screen()
