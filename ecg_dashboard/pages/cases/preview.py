"""The preview on which times are dragged, and the fields in which they are typed."""

import json
import math
from contextlib import suppress
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component
from flask import request

from core.errors import InputError
from core.recording import Recording
from ecg_dashboard.intake import saving
from ecg_dashboard.intake.draft import OWN_SPAN, Draft, load_draft
from ecg_dashboard.intake.form import TIME_LABELS, Form, number_text, typed, typed_time_s
from ecg_dashboard.intake.outcomes import outcome_of, recording_of
from ecg_dashboard.intake.preview import envelope
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.cases.ids import Id, time_id
from ecg_dashboard.pages.cases.reading_form import fills
from ecg_dashboard.pages.screen import href
from ecg_dashboard.workspace import Workspace

_SPANS = {
    "occlusion": ("Occlusion", "inflation", "deflation"),
    "control": ("Control", "control_start", "control_end"),
    "span": ("Span to analyze", "span_start", "span_end"),
}
_PLACEHOLDERS = {"inflation": "at rest", "deflation": "end", "span_start": "start", "span_end": "end"}
_MOST_INFLATIONS = 20


def card(workspace: Workspace, draft: Draft) -> Component:
    study, _ = recording_of(workspace, draft, "study")
    spans = {
        name: span for name, span in _SPANS.items() if name != "control" or draft.form["control"] == OWN_SPAN
    }
    described = {
        "url": href(f"/api/drafts/{draft.id}/preview"),
        "duration": study.duration_s,
        "leads": study.leads,
        "spans": [{"name": name, "label": label, "ends": ends} for name, (label, *ends) in spans.items()],
        "labels": TIME_LABELS,
        "contrast": [event.time_s for event in study.events if event.kind == "contrast"],
    }
    marks = ui.attributes(data_preview=json.dumps(described), data_times=_times_json(draft.form))
    plot = html.Div(id=Id.PREVIEW, className="cases-preview", disable_n_clicks=True, **marks)
    fields = [
        ui.field(TIME_LABELS[end], _time_input(draft.form, end))
        for _, *ends in spans.values()
        for end in ends
    ]
    hint = "Times count from the start of the file: 90, 90.5 or 1:30."
    if draft.case_id:
        hint += " A span to analyze is saved as a new case."
    return ui.card(
        "Preview and times",
        plot,
        _marked_inflations(study),
        html.Div(fields, className="cases-times"),
        html.P(hint, className="hint"),
        html.Div(_remarks(workspace, draft), id=Id.CHECK, className="stack", role="status"),
    )


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output(Id.PREVIEW, "data-times"),
        Output(Id.CHECK, "children"),
        Input(time_id(ALL), "value"),
        State(Id.DRAFT, "data"),
        prevent_initial_call=True,
    )
    def follow_times(values: list[str | None], draft_id: str) -> tuple[str, list[Component]]:
        draft = load_draft(workspace, draft_id)
        draft.form |= {field["id"]["name"]: field.get("value") for field in ctx.inputs_list[0]}
        return _times_json(draft.form), _remarks(workspace, draft)

    @app.server.get("/api/drafts/<draft_id>/preview")
    def preview_data(draft_id: str) -> dict[str, Any]:
        study, _ = recording_of(workspace, load_draft(workspace, draft_id), "study")
        row = request.args.get("lead", -1, int)
        start_s, end_s = (request.args.get(name, math.nan, float) for name in ("start", "end"))
        if not (0 <= row < len(study.leads) and 0 <= start_s < end_s <= study.duration_s + 1):
            raise InputError(
                "The preview asked for a lead or a time that the recording lacks. Reload the page."
            )
        return envelope(study, row, start_s, end_s)


def _time_input(form: Form, name: str) -> Component:
    return dcc.Input(
        typed(form, name), id=time_id(name), placeholder=_PLACEHOLDERS.get(name, ""), autoComplete="off"
    )


def _times_json(form: Form) -> str:
    times = {}
    for name in TIME_LABELS:
        with suppress(InputError):
            times[name] = typed_time_s(form, name)
    return json.dumps(times)


def _marked_inflations(study: Recording) -> Component | None:
    buttons = [
        ui.button(
            f"{number}: {start_s:.0f} s to {'the end' if end_s is None else f'{end_s:.0f} s'}",
            **fills("time", {"inflation": number_text(start_s), "deflation": number_text(end_s)}),
        )
        for number, (start_s, end_s) in enumerate(study.occlusions()[:_MOST_INFLATIONS], start=1)
    ]
    label = html.Span("Inflations marked in the file", className="field-label")
    return html.Div([label, *buttons], className="row cases-inflations") if buttons else None


def _remarks(workspace: Workspace, draft: Draft) -> list[Component]:
    """What is wrong with the times, or what the analysis will lack."""
    control = outcome_of(workspace, draft, "control")
    if control and not control.stored:
        return []  # the control's own card says what it needs
    try:
        planned = saving.plan(workspace, draft)
    except InputError as error:
        return [ui.notice([str(error)], "warning")]
    return [ui.notice(remark) for remark in planned.remarks]
