"""The Cases screen with no case open: the list beside the ways to add one."""

from dash import html
from dash.development.base_component import Component

from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.cases import adding, listing
from ecg_dashboard.pages.cohort.staffiii import staffiii_panel
from ecg_dashboard.workspace import Workspace

_TERMS = {
    "A case": "An ECG recorded while a balloon blocks a coronary artery, with a control: the same patient "
    "at rest. Any other ECG opens too.",
    "d_w": "How far the late T wave, from its peak to its end, has changed shape since inflation, in ms.",
    "R_d": "That change as a multiple of the patient's own variation at rest. No clinical threshold exists.",
}


def layout(workspace: Workspace) -> Component:
    ways_in = [adding.upload_card(), adding.demo_card(workspace), staffiii_panel(workspace)]
    columns = [listing.card(workspace), _primer()], ways_in
    return html.Div([html.Div(cards, className="stack") for cards in columns], className="cases-columns")


def _primer() -> Component:
    terms = [
        part
        for name, meaning in _TERMS.items()
        for part in (html.Dt(ui.symbols(name)), html.Dd(ui.symbols(meaning)))
    ]
    return ui.card("In brief", html.Dl(terms), className="cases-primer")
