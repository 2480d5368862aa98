"""The Cases screen with no case open: the list beside the ways to add one."""

from dash import html
from dash.development.base_component import Component

from ecg_dashboard.pages.cases import adding, listing
from ecg_dashboard.pages.cohort.staffiii import staffiii_panel
from ecg_dashboard.workspace import Workspace


def layout(workspace: Workspace) -> Component:
    ways_in = [adding.upload_card(), adding.demo_card(workspace), staffiii_panel(workspace)]
    return html.Div(
        [listing.card(workspace), html.Div(ways_in, className="stack")], className="cases-columns"
    )
