"""The one way a page shows a job: progress, its place in the queue, cancel, the cause of a failure."""

import json
from typing import Any, NoReturn

from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output, ctx, dcc, html, set_props

from ecg_dashboard import jobs
from ecg_dashboard.jobs.manager import Props, QueueManager, job_id
from ecg_dashboard.workspace import Workspace

POLL_EVERY_MS = 120


def _id(part: str, ticket: Any = MATCH) -> dict[str, Any]:
    return {"job": part, "ticket": ticket}


def job_panel(job: jobs.Job, done: str) -> html.Div:
    """Follows a job until it ends.

    `done` is the id of a dcc.Store of the caller's. When the job succeeds, its data becomes
    {"job", "attempt", "params", "result"}. If the panel has left the page by then, nothing happens.
    """
    ticket = f"{job.id}-{done}"
    shown = _appearance(job)
    return html.Div(
        [
            html.Div(job.title, className="job-title"),
            html.Progress(id=_id("bar", ticket), max="1", title=job.title, **shown["bar"]),
            html.Div(id=_id("status", ticket), className="job-status", role="status", **shown["status"]),
            html.Button("Cancel", id=_id("cancel", ticket), className="button job-cancel"),
            html.Button("Try again", id=_id("retry", ticket), className="button primary job-retry"),
            dcc.Store(_id("ticket", ticket), data={"ticket": ticket, "attempt": job.attempt}),
            dcc.Store(_id("outcome", ticket)),
        ],
        id=_id("panel", ticket),
        **shown["panel"],
    )


def _appearance(job: jobs.Job | None) -> Props:
    """Part of the panel -> its properties."""
    if job is None:
        state, status = "gone", "This job is gone: its case was deleted."
    else:
        endings = {"done": "Done.", "cancelled": "Cancelled.", "failed": job.error}
        state, status = job.state, endings.get(job.state) or f"{job.stage or 'Starting'}…"
    fraction = 1 if state == "done" else job and job.fraction
    return {
        "panel": {"className": f"job job-{state}"},
        "status": {"children": status},
        # Without a value the bar shows activity and claims no amount.
        "bar": {"value": f"{fraction:.3f}" if fraction else None},
    }


def _updates(ticket: str, job: jobs.Job | None) -> Props:
    return {json.dumps(_id(part, ticket)): props for part, props in _appearance(job).items()}


def _fail_aloud(error: Exception) -> NoReturn:
    """Dash ends a background callback in silence if its error is handled. assets/connection.js shows this."""
    raise error


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output(_id("outcome"), "data"),
        Input(_id("ticket"), "data"),
        background=True,
        manager=QueueManager(workspace, _updates),
        interval=POLL_EVERY_MS,
        on_error=_fail_aloud,
    )
    def outcome(ticket: str) -> dict[str, Any]:
        job = jobs.get(workspace, job_id(ticket))
        if job is None or job.state != "done":
            return {}
        data = {"job": job.id, "attempt": job.attempt, "params": job.params, "result": job.result}
        return {"store": ticket.split("-", 1)[1], "data": data}

    app.clientside_callback(
        ClientsideFunction("jobs", "announce"),
        Output(_id("outcome"), "clear_data"),
        Input(_id("outcome"), "data"),
        prevent_initial_call=True,
    )

    @app.callback(Input(_id("retry", ALL), "n_clicks"), prevent_initial_call=True)
    def retry(_: list[int | None]) -> None:
        if (ticket := _clicked()) and (job := jobs.get(workspace, job_id(ticket))):
            again = jobs.retry(workspace, job)
            set_props(_id("ticket", ticket), {"data": {"ticket": ticket, "attempt": again.attempt}})

    @app.callback(Input(_id("cancel", ALL), "n_clicks"), prevent_initial_call=True)
    def cancel(_: list[int | None]) -> None:
        if ticket := _clicked():
            jobs.cancel(workspace, job_id(ticket))


def _clicked() -> str | None:
    """The ticket of the panel whose button was pressed. A panel's arrival also calls back, with no click."""
    pressed = ctx.triggered_id
    is_click = len(ctx.triggered) == 1 and ctx.triggered[0]["value"]
    return pressed["ticket"] if pressed and is_click else None
