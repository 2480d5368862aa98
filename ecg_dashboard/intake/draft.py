"""A case in the making: its files, the user's answers and the form as last sent."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from core.corrections import Role
from core.errors import InputError
from ecg_dashboard.intake import uploads
from ecg_dashboard.workspace import Workspace, files

NO_CONTROL = "none"
OWN_SPAN = "span"
FILE = "file:"
"""Followed by a recording's path within the draft."""
STORED = "case:"
"""Followed by a case's id, a colon and the role of its recording."""

_DESCRIPTION = "draft.json"


@dataclass
class Draft:
    """Kept as JSON in a staging folder, so a reload, a job or another server process finds it."""

    folder: Path
    case_id: str | None = None
    """The case being edited, if it is not a new one."""
    form: dict[str, Any] = field(default_factory=dict)
    """Field -> what the page holds. `study` and `control` say where each recording comes from."""
    members: list[str] = field(default_factory=list)
    """The recordings among the uploaded files."""
    arrived: list[tuple[str, Role]] = field(default_factory=list)
    """Folders that have not been looked into yet, and what each was uploaded as."""
    answers: dict[str, dict[str, Any]] = field(default_factory=dict)
    """For each member, the fields of `Answers`."""
    filled_from: str = ""
    """The reading that the form's name, times and patient were last taken from."""

    @property
    def id(self) -> str:
        return self.folder.name

    def member(self, role: Role) -> str | None:
        origin = self.form.get(role) or ""
        return (
            origin.removeprefix(FILE)
            if origin.startswith(FILE) and origin[len(FILE) :] in self.members
            else None
        )

    def stored(self, role: Role) -> tuple[str, Role] | None:
        """The case and role of a recording that is already in the workspace."""
        origin = self.form.get(role) or ""
        if not origin.startswith(STORED):
            return None
        case_id, _, own_role = origin.removeprefix(STORED).partition(":")
        return case_id, "control" if own_role == "control" else "study"

    def take(self, upload: Path, role: Role) -> None:
        """Move an upload in. Each keeps a folder of its own, so a header sees only the files it came with."""
        self.arrived.append((upload.rename(self.folder / upload.name).name, role))
        self.save()

    def save(self) -> None:
        with files.write_whole(self.folder / _DESCRIPTION, durable=False) as file:
            file.write(json.dumps({k: v for k, v in asdict(self).items() if k != "folder"}).encode())

    def discard(self) -> None:
        files.remove(self.folder)


def new_draft(workspace: Workspace, case_id: str | None = None) -> Draft:
    folder = files.private_folder(workspace.folder("uploads") / files.new_id())
    return Draft(folder, case_id, {"control": NO_CONTROL})


def load_draft(workspace: Workspace, draft_id: str) -> Draft:
    folder = uploads.folder(workspace, draft_id)
    if not (folder / _DESCRIPTION).is_file():
        raise InputError("This upload never finished. Add the files again.")
    return Draft(folder, **json.loads((folder / _DESCRIPTION).read_bytes()))


def shown_name(member: str) -> str:
    """A member's path without the folder that it was staged in."""
    return member.partition("/")[2]
