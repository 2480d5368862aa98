"""The T wave screen: the whole wave over time, periods compared, and the dominant T wave."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import CaseView, Screen, Shell, open_view
from ecg_dashboard.pages.t_wave import dominant, over_time, periods
from ecg_dashboard.workspace import Workspace

_PARTS = {"over-time": over_time, "periods": periods, "dominant": dominant}


def layout(view: CaseView) -> Component:
    choices: Any = [{"value": name, "label": part.TITLE} for name, part in _PARTS.items()]
    tabs = dcc.RadioItems(
        choices, "over-time", id="t-wave-part", inline=True, persistence=True, persistence_type="session"
    )
    head = [
        html.Div(tabs, className="segmented", role="group", **ui.attributes(aria_label="Part of the screen")),
        html.P(id="t-wave-lead-in", className="muted"),
    ]
    return html.Div(
        [html.Div(head, className="row t-wave-head"), html.Div(id="t-wave-body")], className="t-wave"
    )


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("t-wave-lead-in", "children"),
        Output("t-wave-body", "children"),
        Input("t-wave-part", "value"),
        State(Shell.VIEW, "data"),
    )
    def show_part(name: str, data: dict[str, Any]) -> tuple[list[Any], Component]:
        return ui.symbols(_PARTS[name].LEAD_IN), _PARTS[name].layout(open_view(workspace, data))

    for part in _PARTS.values():
        part.register(app, workspace)


SCREEN = Screen("/t-wave", "T wave", True, layout, register)
