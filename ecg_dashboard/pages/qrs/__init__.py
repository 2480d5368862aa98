"""The QRS screen: the slopes over time and on the beat at the cursor, and the QRS loops."""

from dash import Dash, html
from dash.development.base_component import Component

from ecg_dashboard.pages.qrs import leads, loops, slopes
from ecg_dashboard.pages.screen import CaseView, Screen
from ecg_dashboard.workspace import Workspace

_PARTS = (slopes, loops, leads)


def layout(view: CaseView) -> Component:
    return html.Div([part.layout() for part in _PARTS], className="qrs")


def register(app: Dash, workspace: Workspace) -> None:
    for part in _PARTS:
        part.register(app, workspace)


SCREEN = Screen("/qrs", "QRS", True, layout, register, loop_leads=True)
