"""Look into what was uploaded, read the chosen recordings, and fill the form from them."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from core.corrections import Role
from core.errors import InputError
from core.io.limits import Limits
from core.io.locate import recordings_in, unpack
from ecg_dashboard.intake import uploads
from ecg_dashboard.intake.draft import FILE, Draft, load_draft, shown_name
from ecg_dashboard.intake.form import fill_from_recording
from ecg_dashboard.intake.outcomes import is_read, outcome_of, read_member, recording_of
from ecg_dashboard.workspace import Workspace, archive, files

Progress = Callable[[str, float], None]

ROLES: tuple[Role, ...] = ("study", "control")
LARGEST_QUICK_BYTES = 40 * 10**6
"""Up to this much is read within the request; more becomes a job with a progress bar."""

_PACKED = (".zip", ".xlsx", ".npz", archive.SUFFIX)
_PACKING_FACTOR = 5
_CONTROL_NAME = re.compile(r"(?i)(?<![a-z])(control|ctrl|baseline|rest(ing)?)(?![a-z])")


def is_prepared(draft: Draft) -> bool:
    return not draft.arrived and not _unread(draft)


def is_quick(draft: Draft) -> bool:
    sizes = (
        path.stat().st_size * (_PACKING_FACTOR if path.suffix.lower() in _PACKED else 1)
        for path in draft.folder.glob("*/**/*")
    )
    return sum(sizes) <= LARGEST_QUICK_BYTES


def prepare(workspace: Workspace, params: Mapping[str, Any], progress: Progress) -> dict[str, str]:
    """A kind of job. Gives {"case": id} if the upload held only archives, which need no questions."""
    draft = load_draft(workspace, params["draft"])
    is_first_look = not draft.members and draft.case_id is None
    try:
        imported = _look_into_arrivals(workspace, draft, progress)
        for member in _unread(draft):
            read_member(draft, member, partial(progress, f"Reading {Path(member).name}"))
        outcome = outcome_of(workspace, draft, "study")
        if is_first_look and len(draft.members) == 1 and outcome and outcome.problem:
            raise InputError(outcome.problem)
    except InputError:
        if is_first_look:
            draft.discard()
        raise
    if outcome is None:
        draft.discard()
        return {"case": imported[0]}
    return {}


def fill_form(workspace: Workspace, draft: Draft) -> None:
    outcome = outcome_of(workspace, draft, "study")
    if outcome and outcome.stored and draft.case_id is None:
        fill_from_recording(draft, recording_of(workspace, draft, "study")[0])
        draft.save()


def _unread(draft: Draft) -> list[str]:
    chosen = dict.fromkeys(member for role in ROLES if (member := draft.member(role)))
    return [member for member in chosen if not is_read(draft, member)]


def _look_into_arrivals(workspace: Workspace, draft: Draft, progress: Progress) -> list[str]:
    """The ids of the cases that came as archives."""
    imported: list[str] = []
    while draft.arrived:
        name, role = draft.arrived[0]
        try:
            archives = [path for path in _files_in(draft.folder / name) if archive.is_archive(path)]
            if archives and role == "control":
                raise InputError(f"{archives[0].name} is a whole case. Add it on Cases, then choose it here.")
            progress("Unpacking", 0)
            members = _members(draft, draft.folder / name, archives)
            if not members and not archives:
                raise InputError("The upload holds no files. Choose a recording, or a zip with one.")
            imported += _import_all(workspace, archives, progress)
        except InputError:
            files.remove(draft.folder / name)
            del draft.arrived[0]
            draft.save()
            raise
        del draft.arrived[0]
        draft.members += members
        draft.form |= _first_choice(draft, members, role)
        draft.save()
    return imported


def _files_in(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.rglob("*")) if path.is_file()]


def _members(draft: Draft, folder: Path, archives: list[Path]) -> list[str]:
    limits = Limits.from_environment()
    for path in _files_in(folder):
        if path.suffix.lower() == ".zip" and path not in archives:
            # A killed job may have left a half-unpacked folder.
            files.remove(target := path.with_name(f"{path.name} contents"))
            unpack(path, target, limits)
            path.unlink()
            target.rename(path)
            limits.check_unpacked("The upload", uploads.size_of(folder))
    found = (folder / name for name in recordings_in(folder))
    return [path.relative_to(draft.folder).as_posix() for path in found if path not in archives]


def _import_all(workspace: Workspace, archives: list[Path], progress: Progress) -> list[str]:
    """All or none."""
    imported: list[str] = []
    try:
        for number, path in enumerate(archives):
            progress("Importing the case", number / len(archives))
            imported.append(archive.import_case(workspace, path).id)
    except InputError:
        for case_id in imported:
            workspace.delete_case(case_id)
        raise
    return imported


def _first_choice(draft: Draft, members: list[str], role: Role) -> dict[str, str]:
    """A pair is made only where names or inflation marks say which is which."""
    if not members:
        return {}
    resting = [member for member in members if _CONTROL_NAME.search(shown_name(member))]
    if role == "control":
        return {"control": FILE + (resting or members)[0]}
    marked = [member for member in members if (draft.folder / member).with_suffix(".event").exists()]
    study = next(iter([member for member in marked + members if member not in resting] or members))
    others = [member for member in members if member != study]
    controls = [m for m in others if m in resting] or [
        m for m in others if study in marked and m not in marked
    ]
    return {"study": FILE + study} | ({"control": FILE + controls[0]} if len(controls) == 1 else {})
