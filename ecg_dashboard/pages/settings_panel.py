"""The dialog in which a case's preset and each parameter are set."""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component

from core.errors import InputError
from core.settings import Settings
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import reload_screen
from ecg_dashboard.typed_settings import PARAMETERS, allowed, as_text, limits, parse_setting, with_typed
from ecg_dashboard.workspace import Case, Workspace

_DIALOG, _OPEN, _BODY, _CASE = "settings-dialog", "settings-open", "settings-body", "settings-case"
_SHOWN, _APPLY, _RESET, _STATUS = "settings-shown", "settings-apply", "settings-reset", "settings-status"
_PRESETS = {
    "robust": "Anchors each beat's marks to its neighbours and to the other leads. Quietest at rest.",
    "published": "Marks each beat on its own, as the papers do.",
}


def settings_panel(case: Case) -> Component:
    """The form is built on opening: it is large, and another tab may have changed the settings."""
    changed = sum(value != getattr(Settings(), name) for name, value in case.settings.to_dict().items())
    label = [ui.icon("settings"), "Settings", ui.badge(f"{changed} changed") if changed else None]
    dialog = ui.dialog(_DIALOG, "Settings of this case", html.Div(id=_BODY, className="settings-body"))
    return html.Div([ui.button(label, _OPEN, **ui.opens(_DIALOG)), dialog, dcc.Store(_CASE, data=case.id)])


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output(_BODY, "children"), Input(_OPEN, "n_clicks"), State(_CASE, "data"), prevent_initial_call=True
    )
    def show_form(_: int, case_id: str) -> list[Component]:
        return _form(workspace.case(case_id).settings)

    @app.callback(Output(_id("value"), "value"), Input(_RESET, "n_clicks"), prevent_initial_call=True)
    def restore_defaults(_: int) -> list[str]:
        return [as_text(getattr(Settings(), output["id"]["name"])) for output in ctx.outputs_list]

    @app.callback(
        Output(_id("problem"), "children"),
        Output(_STATUS, "children"),
        Output(_APPLY, "disabled"),
        Input(_id("value"), "value"),
        prevent_initial_call=True,
    )
    def check(_: list[str]) -> tuple[list[str], str, bool]:
        typed = _typed(ctx.inputs_list[0])
        problems = {name: _problem(name, text) for name, text in typed.items()}
        status = _status(typed, problems)
        return [problems[output["id"]["name"]] for output in ctx.outputs_list[0]], status, bool(status)

    @app.callback(
        Input(_APPLY, "n_clicks"),
        State(_id("value"), "value"),
        State(_SHOWN, "data"),
        State(_CASE, "data"),
        prevent_initial_call=True,
    )
    def apply(_: int, __: list[str], shown: dict[str, str], case_id: str) -> None:
        # Only what was changed here is saved, so a change made in another tab stays.
        edited = {name: text for name, text in _typed(ctx.states_list[0]).items() if text != shown[name]}
        workspace.update_case(case_id, settings=with_typed(workspace.case(case_id).settings, edited))
        reload_screen()


def _id(part: str, name: Any = ALL) -> dict[str, Any]:
    return {"settings": part, "name": name}


def _typed(fields: list[dict[str, Any]]) -> dict[str, str]:
    return {field["id"]["name"]: field.get("value") or "" for field in fields}


def _problem(name: str, text: str) -> str:
    try:
        parse_setting(name, text)
    except InputError:
        return f"Give {allowed(name)}."
    return ""


def _status(typed: dict[str, str], problems: dict[str, str]) -> str:
    """Why these settings cannot be applied, if they cannot."""
    if wrong := [PARAMETERS[name].label for name, problem in problems.items() if problem]:
        return f"To be corrected: {', '.join(wrong)}."
    try:
        with_typed(Settings(), typed)
    except InputError as error:
        return str(error)
    return ""


def _form(settings: Settings) -> list[Component]:
    shown = {name: as_text(value) for name, value in settings.to_dict().items()}
    groups = [
        html.Section([html.H3(title), *(_row(name, shown[name]) for name in names)])
        for title, names in Settings.groups().items()
        if names
    ]
    footer = [
        html.P(id=_STATUS, className="settings-problem", role="status"),
        ui.button("Restore defaults", _RESET),
        ui.button("Apply and analyze", _APPLY, "primary"),
    ]
    return [
        html.Div([_preset(settings.preset), *groups], className="settings-list"),
        html.Div(footer, className="settings-footer"),
        dcc.Store(_SHOWN, data=shown),
    ]


def _preset(value: str) -> Component:
    choices: Any = [
        {"value": name, "label": [html.B(name), html.Span(meaning, className="hint")]}
        for name, meaning in _PRESETS.items()
    ]
    items = dcc.RadioItems(choices, value, id=_id("value", "preset"))
    hint = html.P("Corrections stay in force under any settings.", className="hint")
    parts = [html.H3("Preset"), items, html.Span(id=_id("problem", "preset")), hint]
    return html.Section(parts, className="settings-preset")


def _row(name: str, text: str) -> Component:
    described, default = PARAMETERS[name], getattr(Settings(), name)
    choices = ("on", "off") if isinstance(default, bool) else described.choices
    about: list[Any] = [
        html.B(ui.symbols(described.label)),
        " ",
        html.Code(name),
        html.Br(),
        *ui.symbols(described.meaning),
    ]
    control: Component
    if choices:
        options = {str(choice): str(choice) for choice in choices}
        control = ui.segmented(_id("value", name), options, text, described.label)
    else:
        box = dcc.Input(text, id=_id("value", name), type="text", autoComplete="off")
        control = html.Label([html.Span(described.label, className="visually-hidden"), box, described.unit])
    if described.published is None:
        origin = f"Not published; default {as_text(default)} {described.unit}"
    else:
        origin = f"Published: {as_text(described.published)} {described.unit}".strip()
        origin += "" if described.published == default else f"; default {as_text(default)}"
    facts: list[Any] = [origin.strip(), html.Br(), "" if choices else f"Range: {limits(described)}"]
    problem = html.P(id=_id("problem", name), className="settings-problem")
    if text != as_text(default):
        about.insert(3, ui.badge("Changed"))
    return html.Div(
        [html.P(about), control, html.P(facts, className="hint"), problem], className="settings-row"
    )
