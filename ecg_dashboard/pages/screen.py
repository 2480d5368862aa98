"""What a screen is, what the shell gives it, and how it talks back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any
from urllib.parse import urlencode
from uuid import uuid4

from dash import Dash, get_relative_path, set_props
from dash.development.base_component import Component

from core.recording import Recording
from core.results import Analysis
from core.signal.leads import PCA_LOOP, VCG_LOOP
from ecg_dashboard.workspace import Case, Workspace


class Shell(StrEnum):
    """Ids of the shell's components. VIEW and TIME exist on every case screen."""

    VIEW = "shell-view"
    """Store of {case, lead, revision}. Changes with the lead and with the result."""
    TIME = "shell-time"
    """Store of the cursor's time in the study, in s. Follows the cursor a few times a second at most."""
    ROUTE = "shell-route"
    COMMAND = "shell-command"
    PAGE = "shell-page"
    CASE_STATE = "shell-case-state"


class ResultMissing(Exception):
    """Ends a callback quietly. Unlike PreventUpdate, it lets a command to the shell through."""


@dataclass(frozen=True)
class Visit:
    workspace: Workspace
    query: Mapping[str, str]


@dataclass(frozen=True)
class CaseView:
    workspace: Workspace
    case: Case
    analysis: Analysis
    lead: str

    def study(self) -> Recording:
        return self.workspace.recording(self.case, "study")

    def automatic(self) -> Analysis | None:
        """The result before corrections, if there are any and it is still cached."""
        return self.workspace.result(self.case, corrected=False) if self.analysis.corrections else None

    def contrast_s(self) -> list[float]:
        return [event.time_s for event in self.study().events if event.kind == "contrast"]


@dataclass(frozen=True)
class Screen:
    path: str
    title: str
    needs_case: bool
    layout: Callable[[CaseView], Component] | Callable[[Visit], Component]
    """Takes a CaseView if the screen needs a case, else a Visit."""
    register: Callable[[Dash, Workspace], None]
    """Adds its callbacks and data routes."""
    loop_leads: bool = False
    """Whether the two loop leads can be chosen on it."""


def open_view(workspace: Workspace, view: Mapping[str, Any], *, reload_if_stale: bool = True) -> CaseView:
    """The case behind Shell.VIEW, for a callback.

    Without a current result the callback stops, and the shell starts the analysis unless told to wait.
    """
    case = workspace.case(view["case"])
    analysis = workspace.result(case)
    if analysis is None:
        if reload_if_stale:
            reload_screen()
        raise ResultMissing
    leads = selectable_leads(analysis, loop_leads=True)
    return CaseView(workspace, case, analysis, view["lead"] if view["lead"] in leads else leads[0])


def selectable_leads(analysis: Analysis, *, loop_leads: bool) -> list[str]:
    measured = set(analysis.summary.lead) if loop_leads else set()
    return [*analysis.leads, *(lead for lead in (VCG_LOOP, PCA_LOOP) if lead in measured)]


def href(path: str, **query: object) -> str:
    """The address of a screen or route under the app's prefix: href("/explore", case=id, lead="V2", t=60)."""
    given = {name: value for name, value in query.items() if value is not None}
    return get_relative_path(path) + (f"?{urlencode(given)}" if given else "")


def navigate(address: str) -> None:
    """From a callback: go to an address made by `href`."""
    _command("navigate", address=address)


def reload_screen() -> None:
    """From a callback: build the screen again, with the job panel if the case has no result."""
    _command("reload")


def result_changed(message: str = "") -> None:
    """From a callback: the case has a new result. Callbacks on Shell.VIEW run again; the layout stays."""
    _command("refresh", message=message)


def notify(message: str, *, error: bool = False) -> None:
    """From a callback: show a passing message. An error stays until it is dismissed."""
    _command("notify", message=message, error=error)


def _command(action: str, **arguments: object) -> None:
    # The token makes the same command twice a change of the store.
    set_props(Shell.COMMAND, {"data": {"action": action, "token": uuid4().hex, **arguments}})
