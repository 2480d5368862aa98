"""What the editor's buttons and menus do. Each sends the whole form, and gets the page anew."""

from collections.abc import Callable
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props
from dash.development.base_component import Component

from core.errors import InputError
from ecg_dashboard import jobs
from ecg_dashboard.intake import preparing, saving, uploads
from ecg_dashboard.intake.draft import NO_CONTROL, Draft, load_draft
from ecg_dashboard.intake.form import typed_answers
from ecg_dashboard.intake.outcomes import outcome_of
from ecg_dashboard.jobs.panel import job_panel
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.cases import overview
from ecg_dashboard.pages.cases.editor import editor
from ecg_dashboard.pages.cases.ids import PATH, Id, action_id, choice_id, field_id, time_id
from ecg_dashboard.pages.screen import href, navigate, reload_screen
from ecg_dashboard.workspace import Workspace
from ecg_dashboard.workspace.files import new_id

_LARGEST_QUICK_SAVE_BYTES = 200 * 10**6


def layout(workspace: Workspace, draft_id: str) -> Component:
    try:
        draft = load_draft(workspace, draft_id)
    except InputError:
        # Going back in the browser's history leads here after a case was saved.
        return overview.layout(workspace)
    storing = jobs.find(workspace, saving.save, {"draft": draft.id})
    page = _waiting(storing) if storing and not storing.ended else _page(workspace, draft)
    return html.Div(
        [
            html.Div(page, id=Id.EDITOR, disable_n_clicks=True),
            dcc.Store(Id.DRAFT, data=draft.id),
            dcc.Store(Id.WORK_DONE),
        ]
    )


def register(app: Dash, workspace: Workspace) -> None:
    fields = [State(field_id(ALL), "value"), State(time_id(ALL), "value"), State(Id.DRAFT, "data")]

    @app.callback(
        Output(Id.EDITOR, "children"),
        Input(action_id(ALL), "n_clicks"),
        Input(choice_id(ALL), "value"),
        *fields,
        prevent_initial_call=True,
    )
    def act(*values: Any) -> Any:
        # Dash also calls when the components arrive, with nothing pressed or changed.
        clicked = [button["id"] for button in ctx.inputs_list[0] if button.get("value")]
        pressed = next((id["name"] for id in ctx.triggered_prop_ids.values() if id in clicked), "")
        if pressed == "cancel":
            uploads.discard(workspace, values[-1])
            navigate(href(PATH))
            return no_update
        chosen = {name: value for name, value in _sent(ctx.inputs_list[1]).items() if value}
        if not pressed and not chosen:
            return no_update
        draft = load_draft(workspace, values[-1])
        if not pressed and chosen.items() <= draft.form.items():
            return no_update
        return _after(workspace, draft, lambda: _act(workspace, draft, pressed, chosen))

    @app.callback(
        Output(Id.EDITOR, "children", allow_duplicate=True),
        Input(Id.CONTROL_UPLOAD, "data"),
        *fields,
        prevent_initial_call=True,
    )
    def take_control(upload_id: str | None, *values: Any) -> Any:
        if not upload_id:
            return no_update
        draft = load_draft(workspace, values[-1])

        def take() -> None:
            _keep_form(workspace, draft)
            draft.take(uploads.folder(workspace, upload_id), "control")

        return _after(workspace, draft, take)

    @app.callback(Input(Id.WORK_DONE, "data"), prevent_initial_call=True)
    def work_done(done: dict[str, Any] | None) -> None:
        if done and done["result"]:
            navigate(href("/explore", **done["result"]))
        elif done:
            reload_screen()


def _sent(fields: list[dict[str, Any]]) -> dict[str, Any]:
    return {field["id"]["name"]: field.get("value") for field in fields}


def _after(workspace: Workspace, draft: Draft, action: Callable[[], Any]) -> Any:
    """The action's own page, if it has one, else the editor. A problem leaves all that was typed in place."""
    try:
        return action() or _page(workspace, draft)
    except InputError as error:
        set_props(Id.PROBLEM, {"children": ui.notice([str(error)], "error")})
        return no_update


def _keep_form(workspace: Workspace, draft: Draft) -> bool:
    """Put what the page holds into the draft. True if a file must be read anew."""
    sent = _sent(ctx.states_list[0]) | _sent(ctx.states_list[1])
    draft.form |= {name: value for name, value in sent.items() if "." not in name}
    draft.save()
    answers = {}
    for role in preparing.ROLES:
        if (member := draft.member(role)) and (outcome := outcome_of(workspace, draft, role)):
            answers[member] = typed_answers(sent, role, outcome.channels, draft.answers.get(member, {}))
    is_changed = any(draft.answers.get(member, {}) != given for member, given in answers.items())
    draft.answers |= answers
    draft.save()
    return is_changed


def _act(workspace: Workspace, draft: Draft, pressed: str, chosen: dict[str, str]) -> Any:
    is_read_anew = _keep_form(workspace, draft)
    if chosen.get("study", draft.form["study"]) == chosen.get("control"):
        chosen["control"] = draft.form["study"] if draft.member("study") else NO_CONTROL  # they trade places
    draft.form |= chosen
    for role in preparing.ROLES:
        if pressed == f"forget.{role}":
            draft.answers.pop(draft.member(role) or "", None)
    draft.save()
    # New answers change the signal, which the user should see before it is saved.
    return _save(workspace, draft) if pressed == "save" and not is_read_anew else None


def _save(workspace: Workspace, draft: Draft) -> Any:
    planned = saving.plan(workspace, draft)
    saving.check_details(workspace, draft)
    if planned.size_bytes > _LARGEST_QUICK_SAVE_BYTES:
        return _waiting(jobs.submit(workspace, saving.save, {"draft": draft.id}, title="Saving the case"))
    case = workspace.case(saving.save(workspace, {"draft": draft.id}, lambda *_: None)["case"])
    if workspace.result(case) is None:
        jobs.analysis_job(workspace, case)  # it runs while the browser changes screens
    navigate(href("/explore", case=case.id))
    return no_update


def _page(workspace: Workspace, draft: Draft) -> Component:
    problem = ""
    if not preparing.is_prepared(draft):
        if not preparing.is_quick(draft):
            return _waiting(
                jobs.submit(workspace, preparing.prepare, {"draft": draft.id}, title="Reading the upload")
            )
        try:
            preparing.prepare(workspace, {"draft": draft.id}, lambda *_: None)
        except InputError as error:
            problem = str(error)
        draft = load_draft(workspace, draft.id)
    preparing.fill_form(workspace, draft)
    # A new id makes Dash build the fields afresh from the draft.
    return html.Div(editor(workspace, draft, problem), id=f"cases-drawn-{new_id()}", disable_n_clicks=True)


def _waiting(job: jobs.Job) -> Component:
    leave = html.Div(ui.button("Discard and go back", action_id("cancel"), "quiet"), className="row")
    return html.Div([job_panel(job, done=Id.WORK_DONE), leave], className="cases-waiting stack")
