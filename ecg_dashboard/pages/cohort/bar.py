"""The bar above a cohort: choosing, renaming, running and deleting it."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from typing import Any

from dash import Dash, Input, State, dcc, html
from dash.development.base_component import Component

from core.settings import PRESETS
from ecg_dashboard import jobs
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import href, navigate, reload_screen
from ecg_dashboard.workspace import Workspace, cohorts
from ecg_dashboard.workspace.cohorts import Cohort

NEW = "new"
_RUN = "ecg_dashboard.cohort.jobs:run_cohort"
_KEEP_PRESETS = "keep"


class Id(StrEnum):
    COHORT = "cohort-id"
    EDIT = "cohort-edit"
    NAME = "cohort-name"
    PRESET = "cohort-preset"
    SAVE = "cohort-save"
    RUN = "cohort-run"
    CONFIRM = "cohort-confirm"
    WITH_CASES = "cohort-with-cases"
    DELETE = "cohort-delete"


def find_run(workspace: Workspace, cohort_id: str) -> jobs.Job | None:
    return jobs.find(workspace, _RUN, {"cohort": cohort_id})


def start_run(workspace: Workspace, cohort_id: str) -> jobs.Job:
    return jobs.submit(workspace, _RUN, {"cohort": cohort_id}, title="Analyzing the cohort")


def chooser(every: Sequence[Cohort], label: str) -> Component:
    links = [
        html.A(
            [own.name, html.Span(str(own.size), className="hint")],
            href=href("/cohort", cohort=own.id),
            className="button quiet",
        )
        for own in every
    ]
    return html.Div(ui.menu(label, *links), className="cohort-chooser")


def bar(
    cohort: Cohort, every: Sequence[Cohort], badges: Sequence[Any] = (), tools: Sequence[Any] = ()
) -> Component:
    manage = ui.menu(
        "Manage",
        ui.button("Name and preset…", kind="quiet", **ui.opens(Id.EDIT)),
        ui.button("Run again, with those who failed", Id.RUN, "quiet"),
        ui.button("Delete…", kind="quiet", **ui.opens(Id.CONFIRM)),
    )
    actions = [
        chooser(every, "Cohorts") if len(every) > 1 else None,
        html.A("New cohort", href=href("/cohort", cohort=NEW), className="button"),
        manage,
        *tools,
    ]
    parts = [
        html.H2(cohort.name, className="cohort-title"),
        *badges,
        html.Div(actions, className="row cohort-actions"),
    ]
    return html.Div(
        [*parts, _edit_dialog(cohort), _delete_dialog(cohort), dcc.Store(Id.COHORT, data=cohort.id)],
        className="row",
    )


def _edit_dialog(cohort: Cohort) -> Component:
    presets = {_KEEP_PRESETS: "Leave as they are", **{preset: preset for preset in PRESETS}}
    fields = [
        ui.field("Name", dcc.Input(cohort.name, id=Id.NAME)),
        html.Span("Preset of every patient's case", className="field-label"),
        ui.segmented(Id.PRESET, presets, _KEEP_PRESETS, "Preset"),
        html.Div(ui.button("Save", Id.SAVE, "primary"), className="row"),
    ]
    return ui.dialog(Id.EDIT, "Name and preset", html.Div(fields, className="stack"))


def _delete_dialog(cohort: Cohort) -> Component:
    also = {"on": "Also delete its cases and their corrections, unless another cohort lists them"}
    buttons = [ui.button("Delete", Id.DELETE, "danger"), ui.button("Keep it", **ui.closes())]
    parts = [
        html.P(cohort.name),
        dcc.Checklist(also, [], id=Id.WITH_CASES),
        html.Div(buttons, className="row"),
    ]
    return ui.dialog(Id.CONFIRM, "Delete this cohort?", html.Div(parts, className="stack"))


def register(app: Dash, workspace: Workspace) -> None:
    cohort = State(Id.COHORT, "data")

    @app.callback(
        Input(Id.SAVE, "n_clicks"),
        cohort,
        State(Id.NAME, "value"),
        State(Id.PRESET, "value"),
        prevent_initial_call=True,
    )
    def save(_: int, cohort_id: str, name: str | None, preset: str) -> None:
        cohorts.rename(workspace, cohort_id, name or "")
        if preset != _KEEP_PRESETS:
            own = cohorts.case_ids(workspace, cohort_id)
            for case in workspace.cases():
                if case.id in own and case.settings.preset != preset:
                    workspace.update_case(case.id, settings=replace(case.settings, preset=preset))
        reload_screen()

    @app.callback(Input(Id.RUN, "n_clicks"), cohort, prevent_initial_call=True)
    def run(_: int, cohort_id: str) -> None:
        start_run(workspace, cohort_id)
        reload_screen()

    @app.callback(
        Input(Id.DELETE, "n_clicks"), cohort, State(Id.WITH_CASES, "value"), prevent_initial_call=True
    )
    def delete(_: int, cohort_id: str, with_cases: list[str]) -> None:
        if job := find_run(workspace, cohort_id):
            jobs.cancel(workspace, job.id)
        cohorts.delete(workspace, cohort_id, with_cases=bool(with_cases))
        navigate(href("/cohort"))
