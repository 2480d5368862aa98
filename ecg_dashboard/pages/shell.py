"""The frame around every screen: navigation, routing, the case bar and messages."""

import math
from collections.abc import Mapping
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from core.errors import InputError
from ecg_dashboard import environment, faults
from ecg_dashboard.pages import analysis_panel, cases, cohort, explore, model, present, qrs, review, t_wave
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.case_bar import case_bar, case_state, cursor_controls
from ecg_dashboard.pages.export_menu import export_menu
from ecg_dashboard.pages.screen import (
    CaseView,
    ResultMissing,
    Screen,
    Shell,
    Visit,
    href,
    notify,
    open_view,
    selectable_leads,
)
from ecg_dashboard.pages.settings_panel import settings_panel
from ecg_dashboard.timeline import opening_time_s
from ecg_dashboard.workspace import Workspace

SCREENS = {
    page.SCREEN.path: page.SCREEN for page in (cases, explore, review, qrs, t_wave, present, cohort, model)
}
# Inline, since a browser asks for an icon file again at every change of the address, and so at every scrub.
_FAVICON = (
    '<link rel="icon" href="data:image/svg+xml,'
    "%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24' fill='none' stroke='%23d55e00' "
    "stroke-width='2.5' stroke-linejoin='round'%3E%3Cpath d='M1 13h5l2-3 2 10 3-17 2.5 10H23'/%3E%3C/svg%3E"
    '">'
)


def install(app: Dash, workspace: Workspace) -> None:
    """Give an app its layout and every screen's callbacks and routes."""
    app.index_string = app.index_string.replace("{%favicon%}", _FAVICON).replace("<html>", '<html lang="en">')
    app.layout = _frame(app)
    app.clientside_callback(
        ClientsideFunction("shell", "start"), Output(Shell.ROUTE, "data"), Input(Shell.PAGE, "id")
    )
    app.clientside_callback(
        ClientsideFunction("shell", "obey"), Input(Shell.COMMAND, "data"), prevent_initial_call=True
    )

    @app.callback(Output(Shell.PAGE, "children"), Input(Shell.ROUTE, "data"))
    def show_screen(route: dict[str, Any]) -> Component:
        return _page(workspace, route["path"], route["query"], route["visit"])

    @app.callback(
        Output(Shell.CASE_STATE, "children"),
        Input(Shell.VIEW, "data"),
        State(Shell.ROUTE, "data"),
        prevent_initial_call=True,
    )
    def refresh_case_state(data: dict[str, Any], route: dict[str, Any]) -> Component:
        view = open_view(workspace, data, reload_if_stale=False)
        loop_leads = _screen_at(workspace, route["path"]).loop_leads
        return case_state(view, selectable_leads(view.analysis, loop_leads=loop_leads))

    analysis_panel.register(app, workspace)
    for screen in SCREENS.values():
        screen.register(app, workspace)


def report_error(error: Exception) -> None:
    """Dash's `on_error`: a callback that fails leaves the page as it is and says why."""
    if not isinstance(error, ResultMissing):
        notify(faults.explain(error), error=True)


def _frame(app: Dash) -> Component:
    links = [
        html.A(
            screen.title,
            href=app.get_relative_path(screen.path),
            **ui.attributes(data_nav=screen.path, data_needs_case=str(screen.needs_case).lower()),
        )
        for screen in SCREENS.values()
    ]
    top_bar = [
        html.Span([ui.icon("pulse"), "ECG Dashboard"], className="brand"),
        html.Nav(links, **ui.attributes(aria_label="Screens")),
        html.Span("For research, not diagnosis", className="research-notice"),
        ui.icon_button("theme", "Light or dark", **ui.attributes(data_action="theme")),
        ui.icon_button("keys", "Keys (?)", **ui.attributes(data_action="keys")),
    ]
    if environment.text(environment.PASSWORD):
        log_out = html.Button("Log out", className="button quiet")
        top_bar.append(html.Form(log_out, method="post", action=app.get_relative_path("/logout")))
    return html.Div(
        [
            html.Header(top_bar, className="top-bar"),
            html.Main(id=Shell.PAGE, disable_n_clicks=True),
            ui.dialog("key-list", "Keys", html.Dl(className="key-list")),
            dcc.Store(Shell.ROUTE),
            dcc.Store(Shell.COMMAND),
        ],
        className="shell",
    )


def _page(workspace: Workspace, path: str, query: Mapping[str, str], visit: str) -> Component:
    """A screen with its bar, or why it cannot be shown."""
    try:
        screen = _screen_at(workspace, path)
        path = screen.path
        parts = (
            _case_page(workspace, screen, query)
            if screen.needs_case
            else [_body(screen, Visit(workspace, query))]
        )
    except Exception as error:
        parts = [_dead_end("This page cannot be shown", faults.explain(error))]
    # A new id for each visit makes Dash build the page afresh, never patch the last case's.
    marks = ui.attributes(data_screen=path)
    return html.Div(parts, id=f"visit-{visit}", className="page", disable_n_clicks=True, **marks)


def _screen_at(workspace: Workspace, path: str) -> Screen:
    if path == "/":
        path = "/explore" if workspace.cases() else "/cases"
    if path not in SCREENS:
        raise InputError("There is no screen at this address. Choose one in the bar above.")
    return SCREENS[path]


def _case_page(workspace: Workspace, screen: Screen, query: Mapping[str, str]) -> list[Any]:
    case = workspace.case(query["case"]) if query.get("case") else next(iter(workspace.cases()), None)
    if case is None:
        return [_dead_end("No case yet", "Add a recording, or make the demo cases.")]
    analysis = workspace.result(case)
    if analysis is None:
        waiting = html.Div(
            analysis_panel.analysis_panel(workspace, case),
            className="screen waiting",
            **ui.attributes(data_waiting_case=case.id),
        )
        return [case_bar(case, None, [settings_panel(case)]), waiting]
    leads = selectable_leads(analysis, loop_leads=screen.loop_leads)
    view = CaseView(workspace, case, analysis, query["lead"] if query.get("lead") in leads else leads[0])
    time_s = _asked_time_s(query.get("t", ""), analysis.duration_s["study"])
    time_s = opening_time_s(analysis) if time_s is None else time_s
    return [
        case_bar(
            case,
            cursor_controls(case_state(view, leads, time_s)),
            [settings_panel(case), export_menu(case)],
        ),
        dcc.Store(Shell.VIEW, data={"case": case.id, "lead": view.lead, "revision": 0}),
        dcc.Store(Shell.TIME, data=time_s),
        _body(screen, view),
    ]


def _body(screen: Screen, given: Any) -> Component:
    heading = None if screen.needs_case else html.H1(screen.title, className="visually-hidden")
    return html.Div([heading, screen.layout(given)], className="screen")


def _asked_time_s(text: str, duration_s: float) -> float | None:
    try:
        time_s = float(text)
    except ValueError:
        return None
    return min(max(time_s, 0.0), duration_s) if math.isfinite(time_s) else None


def _dead_end(title: str, text: str) -> Component:
    way_out = html.A("Go to Cases", href=href("/cases"), className="button primary")
    return html.Div([html.H1(title, className="visually-hidden"), ui.empty_state(title, text, way_out)])
