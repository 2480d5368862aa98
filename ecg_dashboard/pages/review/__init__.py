"""The Review screen: check any number against its beats, and mend what is wrong."""

from dash import Dash

from ecg_dashboard.pages import export_menu, settings_panel
from ecg_dashboard.pages.review import occlusion, results, routes, window
from ecg_dashboard.pages.review.layout import layout
from ecg_dashboard.pages.screen import Screen
from ecg_dashboard.workspace import Workspace


def register(app: Dash, workspace: Workspace) -> None:
    routes.register(app.server, workspace)
    for part in (results, window, occlusion, export_menu, settings_panel):
        part.register(app, workspace)


SCREEN = Screen("/review", "Review", True, layout, register)
