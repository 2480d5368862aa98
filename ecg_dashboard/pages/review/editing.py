"""From a wish to correct a case to an entry in its log, refusing what would leave it without a result."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from core.corrections import AddBeat, Correction, ExcludeLead, MoveMark
from core.errors import InputError
from core.pipeline.inputs import SHORTEST_S, checked_occlusion, checked_recordings
from core.recording import Recording
from ecg_dashboard.workspace import Case, Workspace, corrections
from ecg_dashboard.workspace.corrections import Check, LogEntry


def correct(workspace: Workspace, case: Case, correction: Correction) -> None:
    _check_fits(case, correction)
    corrections.add(workspace, case.id, correction, _check_of(workspace, case))


def undo(workspace: Workspace, case: Case, number: int) -> None:
    corrections.undo(workspace, case.id, number, _check_of(workspace, case))


def redo(workspace: Workspace, case: Case, number: int) -> None:
    corrections.redo(workspace, case.id, number, _check_of(workspace, case))


def history(entries: Sequence[LogEntry]) -> dict[str, Any]:
    """What the browser's undo and redo act on."""
    return {
        "entries": len(entries),
        "undo": corrections.next_undo(entries),
        "redo": corrections.next_redo(entries),
    }


def _check_fits(case: Case, correction: Correction) -> None:
    if isinstance(correction, ExcludeLead) and correction.lead not in case.study.leads:
        raise InputError(f"{correction.lead} is not a recorded lead. Exclude the leads that it is made from.")
    stored = case.control if getattr(correction, "recording", None) == "control" else case.study
    if stored is None:
        raise InputError("This case has no control recording. Reload the page.")
    if isinstance(correction, MoveMark | AddBeat):
        time_s = correction.to_s if isinstance(correction, MoveMark) else correction.beat_s
        if not 0 <= time_s <= stored.duration_s:
            raise InputError(
                f"{time_s:g} s lies outside the recording. Choose a time from 0 to {stored.duration_s:g} s."
            )


def _check_of(workspace: Workspace, case: Case) -> Check:
    control = case.control and workspace.recording(case, "control")
    return partial(_check_analyzable, case, workspace.recording(case), control)


def _check_analyzable(
    case: Case, study: Recording, control: Recording | None, in_force: Sequence[Correction]
) -> None:
    checked_occlusion(study, case.inflation_s, case.deflation_s, in_force, [])
    checked_recordings(_opening(study), control and _opening(control), in_force, [])


def _opening(recording: Recording) -> Recording:
    """Enough to check the leads, without copying a long recording."""
    return recording.span(0, min(2 * SHORTEST_S, recording.duration_s))
