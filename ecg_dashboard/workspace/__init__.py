"""Where cases, their corrections and cached results live: SQLite and plain files in one folder."""

from ecg_dashboard.workspace.case import Case, StoredRecording
from ecg_dashboard.workspace.workspace import Workspace, default_workspace

__all__ = ["Case", "StoredRecording", "Workspace", "default_workspace"]
