"""How one recording was understood, the questions it leaves open, and the means to overrule."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from core.corrections import Role
from core.io.labels import units_per_mv
from core.io.request import ChannelUse, Question, Topic
from core.signal.leads import FRANK, TWELVE
from ecg_dashboard.findings import without_command_flags
from ecg_dashboard.intake.draft import Draft
from ecg_dashboard.intake.form import number_text
from ecg_dashboard.intake.outcomes import Outcome
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.cases.ids import action_id, field_id
from ecg_dashboard.pages.cases.listing import recording_text
from ecg_dashboard.workspace.case import StoredRecording

_UNITS = {"mV": "mV", "uV": "µV", "V": "V"}
_STANDARD_ORDERS = {12: TWELVE, 15: TWELVE + FRANK}


def reading_form(draft: Draft, role: Role, outcome: Outcome) -> list[Any]:
    member = draft.member(role)
    parts: list[Any] = [ui.notice([outcome.problem], "error")] if outcome.problem else []
    if outcome.stored:
        parts += _understood(outcome, outcome.stored)
    if member is None:
        return parts
    answers = draft.answers.get(member, {})
    # A control is mostly saved like its study, so the study's answers are offered for it.
    offered = draft.answers.get(draft.member("study") or "", {}) | answers
    topics = {question.topic for question in outcome.questions}
    forget = ui.button("Forget my answers", action_id(f"forget.{role}"), "quiet") if answers else None
    buttons = html.Div(
        [ui.button("Read the file", action_id(f"read.{role}"), "primary"), forget], className="row"
    )
    if outcome.questions:
        asked = [
            _question(role, Path(member).name, question, outcome, offered) for question in outcome.questions
        ]
        # With the rate and unit to give, this is also the moment to name unnamed leads.
        is_unnamed = len(outcome.channels) > 1 and not any(use.label for use in outcome.channels)
        extra = (
            _channel_table(role, outcome.channels)
            if is_unnamed and not topics & {"leads", "channels"}
            else None
        )
        return [html.Div([*asked, extra, buttons], className="cases-questions stack")]
    if outcome.problem:
        return [*parts, html.Div(forget, className="row")]
    fields = html.Div([_rate_field(role, answers), _unit_fields(role, answers)], className="cases-fields")
    overrule = html.Div([fields, _channel_table(role, outcome.channels), buttons], className="stack")
    summary = html.Summary("Change the rate, unit or channels")
    return [*parts, html.Details([summary, overrule], className="cases-more", disable_n_clicks=True)]


def _understood(outcome: Outcome, stored: StoredRecording) -> list[Any]:
    facts = " · ".join(filter(None, [outcome.format, recording_text(stored)]))
    leads = [html.Span(lead, className="badge") for lead in stored.leads]
    return [
        html.Div([html.Strong(facts), ui.simulated_badge() if stored.simulated else None], className="row"),
        html.Div(leads, className="cases-leads"),
        *(ui.notice([without_command_flags(warning)], "warning") for warning in outcome.warnings),
        html.Ul([html.Li(note) for note in outcome.notes], className="cases-notes")
        if outcome.notes
        else None,
    ]


def _question(
    role: Role, name: str, question: Question, outcome: Outcome, offered: Mapping[str, Any]
) -> Component:
    topic: Topic = question.topic
    if topic == "fs_hz":
        control = _rate_field(role, offered, "")
    elif topic == "units":
        control = _unit_fields(role, offered, is_open=True)
    elif topic == "part":
        choices = dcc.RadioItems(list(question.choices), id=field_id(f"{role}.part"))
        control = html.Div(choices, role="group", **ui.attributes(aria_label="The one to read"))
    elif outcome.channels:
        control = _channel_table(role, outcome.channels)
    else:
        control = ui.field("Lead names", dcc.Input(id=field_id(f"{role}.leads"), placeholder="II, or I, II"))
    return html.Div(
        [html.P(f"{name} {question.reason}.", className="cases-asked"), control], className="stack"
    )


def _rate_field(role: Role, answers: Mapping[str, Any], placeholder: str = "as in the file") -> Component:
    rate = dcc.Input(number_text(answers.get("fs_hz")), id=field_id(f"{role}.fs_hz"), placeholder=placeholder)
    return html.Div(ui.field("Sampling rate, Hz", rate), className="cases-fields")


def _unit_fields(role: Role, answers: Mapping[str, Any], *, is_open: bool = False) -> Component:
    units = str(answers.get("units") or "")
    is_named = units_per_mv(units) is not None
    options = _UNITS if is_open else {"": "As in the file"} | _UNITS
    named = ui.segmented(field_id(f"{role}.units"), options, units if is_named else "", "Unit")
    per_mv = dcc.Input("" if is_named else units, id=field_id(f"{role}.per_mv"))
    return html.Div(
        [
            html.Div([html.Span("Unit", className="field-label"), named], className="field"),
            ui.field("Or file units per mV", per_mv),
        ],
        className="cases-fields",
    )


def _channel_table(role: Role, channels: Sequence[ChannelUse]) -> Component:
    rows = [_channel_row(role, row, use) for row, use in enumerate(channels)]
    table = ui.table(("Use as ECG", "Unit", "Lead"), rows, f"Channels of the {role}", text_columns=3)
    names = _STANDARD_ORDERS.get(len(channels)) if not any(use.label for use in channels) else None
    fill = {f"{role}.lead.{row}": name for row, name in enumerate(names or ())}
    offer = ui.button(f"Name them I, II, III, aVR … {names[-1]}", **fills("field", fill)) if names else None
    return html.Div(
        [html.Div(offer, className="row") if offer else None, table], className="cases-channels stack"
    )


def _channel_row(role: Role, row: int, use: ChannelUse) -> list[Any]:
    shown = use.label or f"Column {row + 1}"
    option: Any = [{"label": shown, "value": "yes"}]
    is_used = dcc.Checklist(option, [] if use.set_aside else ["yes"], id=field_id(f"{role}.use.{row}"))
    name = dcc.Input(use.lead, id=field_id(f"{role}.lead.{row}"), autoComplete="off")
    return [
        is_used,
        use.unit or "–",
        html.Label([html.Span(f"Lead name of {shown}", className="visually-hidden"), name]),
    ]


def fills(kind: str, values: Mapping[str, str]) -> dict[str, Any]:
    """Attributes of a button that types these values into the fields of one kind."""
    return ui.attributes(data_action="fillFields", data_kind=kind, data_values=json.dumps(values))
