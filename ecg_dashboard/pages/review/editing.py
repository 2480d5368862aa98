"""From a wish to correct a case to an entry in its log, refusing what would leave it without a result."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from core.corrections import AddBeat, ChooseReference, Correction, ExcludeLead, ExcludeSpan, MoveMark
from core.errors import InputError
from core.pipeline.inputs import checked_occlusion, checked_recordings
from core.recording import SHORTEST_S, Recording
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
    match correction:
        case MoveMark(to_s=time_s) | AddBeat(beat_s=time_s) | ChooseReference(time_s=time_s):
            _check_overlaps(time_s, time_s, stored.duration_s)
        case ExcludeSpan(start_s=start_s, end_s=end_s):
            _check_overlaps(start_s, end_s, stored.duration_s)


def _check_overlaps(start_s: float, end_s: float, duration_s: float) -> None:
    if end_s < 0 or start_s > duration_s:
        raise InputError(
            f"{start_s:g} s lies outside the recording. Choose a time from 0 to {duration_s:g} s."
        )


def _check_of(workspace: Workspace, case: Case) -> Check:
    control = workspace.recording(case, "control") if case.control else None
    return partial(_check_analyzable, case, workspace.recording(case), control)


def _check_analyzable(
    case: Case, study: Recording, control: Recording | None, in_force: Sequence[Correction]
) -> None:
    checked_occlusion(study, case.inflation_s, case.deflation_s, in_force, [])
    checked_recordings(_opening(study), control and _opening(control), in_force, [])


def _opening(recording: Recording) -> Recording:
    """Enough to check the leads, without copying a long recording."""
    return recording.span(0, min(2 * SHORTEST_S, recording.duration_s))
