"""The list of cases, with search, rename and delete."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from ecg_dashboard.demo import has_demo_cases
from ecg_dashboard.findings import duration_text
from ecg_dashboard.intake.form import draft_of_case
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.cases.ids import PATH, Id
from ecg_dashboard.pages.screen import href, navigate, reload_screen
from ecg_dashboard.workspace import Case, Workspace
from ecg_dashboard.workspace.case import LONGEST_NAME, StoredRecording
from ecg_dashboard.workspace.files import new_id

MOST_ROWS = 150
_HEADER = (
    "Name",
    "Artery",
    "Recording",
    "Control",
    "Added",
    html.Span("Actions", className="visually-hidden"),
)


def card(workspace: Workspace) -> Component:
    search = html.Label(
        [
            html.Span("Search the cases", className="visually-hidden"),
            dcc.Input(
                id=Id.SEARCH, type="search", placeholder="Search by name or artery", autoComplete="off"
            ),
        ],
        className="cases-search",
    )
    stores = [dcc.Store(Id.PICKED), dcc.Store(Id.CHANGED), edit_store()]
    rows = html.Div(_table(workspace, ""), id=Id.LIST, disable_n_clicks=True)
    return ui.card(
        "Cases", rows, _rename_dialog(), _delete_dialog(), *stores, actions=[search], className="cases-list"
    )


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output(Id.LIST, "children"),
        Input(Id.SEARCH, "value"),
        Input(Id.CHANGED, "data"),
        prevent_initial_call=True,
    )
    def show(search: str | None, _: Any) -> Any:
        return _table(workspace, search or "")

    @app.callback(Input(Id.EDIT, "data"), prevent_initial_call=True)
    def edit(picked: dict[str, str] | None) -> None:
        if picked:
            navigate(href(PATH, draft=draft_of_case(workspace, picked["case"]).id))

    @app.callback(
        Output(Id.CHANGED, "data"),
        Input(Id.RENAME_NOW, "n_clicks"),
        Input(Id.NEW_NAME, "n_submit"),
        State(Id.NEW_NAME, "value"),
        State(Id.PICKED, "data"),
        prevent_initial_call=True,
    )
    def rename(_: int, __: int, name: str | None, case_id: str) -> dict[str, str]:
        workspace.update_case(case_id, name=name or "")
        return {"token": new_id()}

    @app.callback(
        Output(Id.CHANGED, "data", allow_duplicate=True),
        Input(Id.DELETE_NOW, "n_clicks"),
        State(Id.PICKED, "data"),
        prevent_initial_call=True,
    )
    def delete(_: int, case_id: str) -> dict[str, str]:
        had_demo = has_demo_cases(workspace)
        workspace.delete_case(case_id)
        if had_demo and not has_demo_cases(workspace):
            reload_screen()  # for the button that makes them again
        return {"token": new_id(), "deleted": case_id}

    app.clientside_callback(
        ClientsideFunction("cases", "changed"), Input(Id.CHANGED, "data"), prevent_initial_call=True
    )


def edit_button(case: Case) -> Component:
    """Opens the editor, from any page that holds an `edit_store`."""
    return _action(case, "edit", "Edit times, control and details", "editCase")


def edit_store() -> Component:
    return dcc.Store(Id.EDIT)


def artery_text(case: Case) -> str:
    return " ".join(filter(None, [case.segment, case.artery]))


def recording_text(stored: StoredRecording) -> str:
    leads = f"{len(stored.leads)} leads" if len(stored.leads) > 1 else f"Lead {stored.leads[0]}"
    return f"{leads} · {stored.fs_hz:g} Hz · {duration_text(stored.duration_s)}"


def _table(workspace: Workspace, search: str) -> Any:
    cases = workspace.cases(search)
    if not cases and search.strip():
        return ui.empty_state("No case matches", "Try fewer words, or clear the search.")
    if not cases:
        return ui.empty_state("No cases yet", "Add a recording, or make the demo cases.")
    table = ui.table(_HEADER, map(_row, cases[:MOST_ROWS]), "Cases", text_columns=len(_HEADER) - 1)
    rest = f"The newest {MOST_ROWS} of {len(cases)} are shown. Search to find the others."
    return [table, html.P(rest, className="hint") if len(cases) > MOST_ROWS else None]


def _row(case: Case) -> list[Any]:
    link = html.A(case.name, href=href("/explore", case=case.id))
    actions = [
        edit_button(case),
        _action(case, "rename", "Rename", "renameCase"),
        _action(case, "trash", "Delete", "deleteCase"),
    ]
    return [
        html.Div([link, ui.simulated_badge() if case.simulated else None], className="cases-name"),
        artery_text(case) or "–",
        recording_text(case.study),
        duration_text(case.control.duration_s) if case.control else "–",
        case.created_at[:10],
        actions,
    ]


def _action(case: Case, icon: str, label: str, name: str) -> Component:
    return ui.icon_button(
        icon, label, **ui.attributes(data_action=name, data_case=case.id, data_name=case.name)
    )


def _rename_dialog() -> Component:
    name = ui.field("Name", dcc.Input(id=Id.NEW_NAME, maxLength=LONGEST_NAME, autoComplete="off"))
    buttons = [ui.button("Rename", Id.RENAME_NOW, "primary"), ui.button("Cancel", **ui.closes())]
    return ui.dialog(
        Id.RENAME, "Rename the case", html.Div([name, html.Div(buttons, className="row")], className="stack")
    )


def _delete_dialog() -> Component:
    body = [
        html.Strong(className="cases-doomed"),
        html.P("Its signals, corrections and results leave the workspace for good. Your own files stay."),
        html.Div(
            [ui.button("Delete", Id.DELETE_NOW, "danger"), ui.button("Keep it", **ui.closes())],
            className="row",
        ),
    ]
    return ui.dialog(Id.DELETE, "Delete this case?", html.Div(body, className="stack"))
