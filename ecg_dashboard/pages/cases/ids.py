"""Ids of the Cases screen's components."""

from enum import StrEnum
from typing import Any

PATH = "/cases"


class Id(StrEnum):
    SEARCH = "cases-search"
    LIST = "cases-list"
    PICKED = "cases-picked"
    """Store of the case that the rename or delete dialog is about."""
    EDIT = "cases-edit"
    RENAME = "cases-rename"
    NEW_NAME = "cases-new-name"
    RENAME_NOW = "cases-rename-now"
    DELETE = "cases-delete"
    DELETE_NOW = "cases-delete-now"
    CHANGED = "cases-changed"
    DEMO = "cases-demo"
    DEMO_PANEL = "cases-demo-panel"
    DEMO_DONE = "cases-demo-done"
    UPLOAD = "cases-upload"
    UPLOAD_PROBLEM = "cases-upload-problem"

    DRAFT = "cases-draft"
    EDITOR = "cases-editor"
    PROBLEM = "cases-problem"
    CONTROL_UPLOAD = "cases-control-upload"
    WORK_DONE = "cases-work-done"
    PREVIEW = "cases-preview"
    CHECK = "cases-check"


def field_id(name: Any) -> dict[str, Any]:
    """A value that is sent along with any action."""
    return {"cases": "field", "name": name}


def time_id(name: Any) -> dict[str, Any]:
    """A field that the preview follows."""
    return {"cases": "time", "name": name}


def choice_id(name: Any) -> dict[str, Any]:
    """A field that changes the page at once."""
    return {"cases": "choice", "name": name}


def action_id(name: Any) -> dict[str, Any]:
    return {"cases": "action", "name": name}
