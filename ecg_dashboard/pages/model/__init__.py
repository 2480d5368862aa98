"""The Model screen: sliders on the heart model, and the simulations that test the markers."""

from dash import Dash, html
from dash.development.base_component import Component

from ecg_dashboard.pages.model import heart, studies
from ecg_dashboard.pages.screen import Screen, Visit
from ecg_dashboard.workspace import Workspace


def layout(visit: Visit) -> Component:
    return html.Div([heart.layout(), *studies.layout(visit.workspace)], className="model stack")


def register(app: Dash, workspace: Workspace) -> None:
    heart.register(app, workspace)
    studies.register(app, workspace)


SCREEN = Screen("/model", "Model", False, layout, register)
