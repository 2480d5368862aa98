"""The bar above every case screen: which case, which lead, and the cursor."""

import json
from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.cases.listing import artery_text, edit_button, edit_store
from ecg_dashboard.pages.screen import CaseView, Shell
from ecg_dashboard.timeline import cursor_steps_s
from ecg_dashboard.workspace import Case

_PC1_MEANING = (
    "PC1 is the combination of all leads that shows the T wave best. Its amplitudes are not those of any one "
    "lead, so judge ST levels in a real lead."
)


def case_bar(case: Case, cursor: Component | None, tools: Sequence[Component]) -> Component:
    name = [html.H1(case.name, title=case.name), ui.simulated_badge() if case.simulated else None]
    facts = html.Span(_facts(case), className="case-facts")
    title = html.Div([*name, facts, edit_button(case), edit_store()], className="case-title")
    return html.Div([title, cursor, html.Div(list(tools), className="row case-tools")], className="case-bar")


def cursor_controls(state: Component) -> Component:
    """Lead, play and time. assets/base-3-cursor.js fills and drives them."""
    lead = html.Select(className="cursor-lead", **ui.attributes(aria_label="Lead"))
    slider = html.Div(
        [html.Div(className="cursor-occlusion"), html.Div(className="cursor-thumb")],
        className="cursor-slider",
        role="slider",
        tabIndex=0,
        **ui.attributes(aria_label="Time", aria_valuenow="0"),
    )
    play = ui.icon_button("play", "Play or pause (space)", **ui.attributes(data_action="play"))
    time = html.Span(className="cursor-time")
    return html.Div(
        [ui.term("Lead", _PC1_MEANING), lead, play, slider, time, html.Span(state, id=Shell.CASE_STATE)],
        className="cursor-controls",
    )


def case_state(view: CaseView, leads: Sequence[str], time_s: float | None = None) -> Component:
    """What the browser's cursor needs to know of a result, and where it starts."""
    analysis = view.analysis
    state = {
        "case": view.case.id,
        "lead": view.lead,
        "time_s": time_s,
        "leads": leads,
        "steps_s": cursor_steps_s(analysis),
        "duration_s": analysis.duration_s["study"],
        "inflation_s": analysis.inflation_s,
        "deflation_s": analysis.deflation_s,
    }
    return html.Span(hidden=True, **ui.attributes(data_case_state=json.dumps(state)))


def _facts(case: Case) -> str:
    age = None if case.age is None else f"{case.age:g} y"
    control = "with control" if case.control else "no control"
    return " · ".join(part for part in (artery_text(case), case.sex, age, control) if part)
