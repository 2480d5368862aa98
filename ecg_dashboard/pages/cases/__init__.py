"""The Cases screen: the list, and the editor that a new or stored case opens in."""

from dash import Dash
from dash.development.base_component import Component

from ecg_dashboard.pages import drop_zone
from ecg_dashboard.pages.cases import adding, editing, listing, overview, preview
from ecg_dashboard.pages.cases.ids import PATH
from ecg_dashboard.pages.screen import Screen, Visit
from ecg_dashboard.workspace import Workspace


def layout(visit: Visit) -> Component:
    if draft_id := visit.query.get("draft"):
        return editing.layout(visit.workspace, draft_id)
    return overview.layout(visit.workspace)


def register(app: Dash, workspace: Workspace) -> None:
    for part in (drop_zone, listing, adding, editing, preview):
        part.register(app, workspace)


SCREEN = Screen(PATH, "Cases", False, layout, register)
