"""The page on which a draft is checked, completed and saved."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from core.cohort.attributes import ARTERIES
from ecg_dashboard.intake.draft import FILE, NO_CONTROL, OWN_SPAN, STORED, Draft, shown_name
from ecg_dashboard.intake.form import Form, typed
from ecg_dashboard.intake.outcomes import Outcome, outcome_of
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.cases import preview
from ecg_dashboard.pages.cases.ids import Id, action_id, choice_id, field_id
from ecg_dashboard.pages.cases.reading_form import reading_form
from ecg_dashboard.pages.drop_zone import drop_zone
from ecg_dashboard.workspace import Workspace
from ecg_dashboard.workspace.case import LONGEST_NAME

_DETAILS = {
    "artery": ("Artery", {name: name for name in ARTERIES}),
    "segment": (
        "Segment",
        {name: name for name in ("proximal", "proximal-mid", "mid", "mid-distal", "distal")},
    ),
    "sex": ("Sex", {"female": "Female", "male": "Male"}),
    "prior_mi": ("Prior infarction", {"yes": "Yes", "no": "No"}),
}


def editor(workspace: Workspace, draft: Draft, problem: str = "") -> Component:
    study = outcome_of(workspace, draft, "study") or Outcome(problem="Choose the recording to analyze.")
    save = ui.button(
        "Save" if draft.case_id else "Analyze", action_id("save"), "primary", disabled=not study.stored
    )
    heading = html.H2("Edit the case" if draft.case_id else "New case", className="cases-title")
    bar = [
        html.Div([heading, ui.button("Cancel", action_id("cancel")), save], className="row"),
        html.Div(ui.notice([problem], "error") if problem else None, id=Id.PROBLEM),
    ]
    main = [_study_card(draft, study), preview.card(workspace, draft) if study.stored else None]
    side = [_control_card(workspace, draft), _details_card(draft.form)]
    return html.Div(
        [
            html.Div(bar, className="cases-bar stack"),
            html.Div(
                [html.Div(cards, className="stack") for cards in (main, side)], className="cases-columns"
            ),
        ],
        className="stack",
    )


def _study_card(draft: Draft, study: Outcome) -> Component:
    chooser = None
    if draft.case_id is None and len(draft.members) > 1:
        options = {FILE + member: shown_name(member) for member in draft.members}
        chooser = _menu(
            f"To analyze, of {len(options)} recordings", choice_id("study"), options, draft.form["study"]
        )
    name = shown_name(draft.member("study") or "") or (study.stored.name if study.stored else "")
    title = ["Recording", html.Span(f" {name}", className="muted") if name and not chooser else None]
    return ui.card(title, chooser, *reading_form(draft, "study", study), className="cases-study")


def _control_card(workspace: Workspace, draft: Draft) -> Component:
    outcome = outcome_of(workspace, draft, "control")
    options = {NO_CONTROL: "None", OWN_SPAN: "A span of this recording"} | _other_recordings(workspace, draft)
    meaning = "A recording at rest. The occlusion's change is measured against its variation."
    return ui.card(
        ui.term("Control", meaning),
        _menu("The patient at rest", choice_id("control"), options, draft.form["control"]),
        *(reading_form(draft, "control", outcome) if outcome else ()),
        drop_zone(Id.CONTROL_UPLOAD, "Or drop a control here", compact=True),
        className="cases-control",
    )


def _other_recordings(workspace: Workspace, draft: Draft) -> dict[str, str]:
    options = {FILE + member: shown_name(member) for member in reversed(draft.members)}
    for case in sorted(workspace.cases(), key=lambda case: case.id != draft.case_id):
        label = " (simulated)" if case.simulated else ""
        if case.control:
            own = "The present control" if case.id == draft.case_id else f"Control of {case.name}"
            options[f"{STORED}{case.id}:control"] = own + label
        options[f"{STORED}{case.id}:study"] = f"Recording of {case.name}{label}"
    return {origin: text for origin, text in options.items() if origin != draft.form.get("study")}


def _details_card(form: Form) -> Component:
    name = dcc.Input(typed(form, "name"), id=field_id("name"), maxLength=LONGEST_NAME, autoComplete="off")
    menus = []
    for field, (label, options) in _DETAILS.items():
        # A cohort's case may have a value of its own.
        own = {form[field]: form[field]} if form.get(field) and form[field] not in options else {}
        menus.append(_menu(label, field_id(field), {"": "Unknown"} | options | own, form.get(field) or ""))
    age = ui.field("Age, years", dcc.Input(typed(form, "age"), id=field_id("age"), autoComplete="off"))
    return ui.card(
        "Details",
        ui.field("Name of the case", name),
        html.Div([*menus[:3], age, *menus[3:]], className="cases-details"),
        html.P("Sex and age set the ST criterion. The rest groups cohorts.", className="hint"),
    )


def _menu(label: str, id: dict[str, Any], options: Mapping[str, str], value: str) -> Component:
    choices: Any = [{"value": key, "label": text} for key, text in options.items()]
    return ui.field(label, dcc.Dropdown(choices, value, id=id, clearable=False, searchable=len(choices) > 8))
