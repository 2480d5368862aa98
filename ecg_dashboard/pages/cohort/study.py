"""One cohort: its job while it runs, then its chapters."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from dash import ClientsideFunction, Dash, Input, State, dcc, html
from dash.development.base_component import Component

from ecg_dashboard.cohort.patient import signature
from ecg_dashboard.jobs import Job
from ecg_dashboard.jobs.panel import job_panel
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.cohort import bar, downloads
from ecg_dashboard.pages.screen import href, navigate, reload_screen
from ecg_dashboard.workspace import Workspace
from ecg_dashboard.workspace.cohorts import Cohort

if TYPE_CHECKING:
    from ecg_dashboard.cohort.results import Standing

POINT_PLOTS = (
    "r-d-by-artery",
    "time-to-threshold",
    "r-by-marker",
    "slope-against-st",
    "two-controls",
    "period-d-w",
    "lead-sets",
)
"""The figures in which a click opens a patient's case."""


class Id(StrEnum):
    DONE = "cohort-done"
    SLOPE = "cohort-slope"
    LEAD = "cohort-lead"
    ARTERY = "cohort-artery"


def layout(
    workspace: Workspace, cohort: Cohort, every: Sequence[Cohort], query: Mapping[str, str]
) -> Component:
    # Imported here, since SciPy's statistics would add a second to every start of the server.
    from ecg_dashboard.cohort.results import Standing, results_of
    from ecg_dashboard.pages.cohort import contents

    job = bar.find_run(workspace, cohort.id)
    standing = None if job and not job.ended else Standing.of(workspace, cohort.id)
    if standing and _should_run(standing, job):
        job, standing = bar.start_run(workspace, cohort.id), None
    panel = [job_panel(job, done=Id.DONE), dcc.Store(Id.DONE)] if job and job.state != "done" else []
    if standing is None:
        hint = html.P("You can leave this page. Patients who are done are kept.", className="hint")
        return _frame(bar.bar(cohort, every), html.Div([*panel, hint], className="cohort-waiting"))
    results = results_of(standing)
    badges = [ui.simulated_badge() if results.simulated else None, ui.badge(f"Preset: {results.preset}")]
    unfinished = [_unfinished(len(standing.waiting), cohort.size), *panel] if standing.waiting else []
    top = bar.bar(cohort, every, badges, [downloads.menu(cohort.id)])
    return _frame(top, *unfinished, *contents.layout(results, query))


def _should_run(standing: "Standing", job: Job | None) -> bool:
    """Not after a failure or a cancel, nor if a run has just left things so: either would loop."""
    is_due = job is None or (job.state == "done" and job.result != signature(standing.members))
    return bool(standing.waiting) and is_due


def _unfinished(waiting: int, size: int) -> Component:
    return ui.notice(
        f"{waiting} of {size} patients are not analyzed yet and are left out below. "
        "Run the cohort again to go on.",
        "warning",
    )


def _frame(*parts: Any) -> Component:
    return html.Div(list(parts), className="stack cohort")


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(Input(Id.DONE, "data"), prevent_initial_call=True)
    def show_results(done: dict[str, Any] | None) -> None:
        if done:
            reload_screen()

    @app.callback(
        Input(Id.SLOPE, "value"),
        Input(Id.LEAD, "value"),
        Input(Id.ARTERY, "value"),
        State(bar.Id.COHORT, "data"),
        prevent_initial_call=True,
    )
    def choose_slope(slope: str, lead: str, artery: str, cohort_id: str) -> None:
        navigate(href("/cohort", cohort=cohort_id, view="slopes", slope=slope, lead=lead, artery=artery))

    for name in POINT_PLOTS:
        clicked = Input(f"cohort-{name}", "clickData")
        app.clientside_callback(ClientsideFunction("cohort", "openPoint"), clicked, prevent_initial_call=True)
