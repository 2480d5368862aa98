"""Turn a draft into a case, or into changes to one. Everything is checked before anything is stored."""

import sqlite3
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from core.corrections import SetOcclusion
from core.errors import InputError
from core.io.reading import excerpt
from core.pipeline.inputs import Occlusion, checked_occlusion, checked_recordings
from core.recording import SHORTEST_S, Recording
from core.results import Note
from core.settings import Settings
from ecg_dashboard.intake.draft import NO_CONTROL, OWN_SPAN, Draft, load_draft
from ecg_dashboard.intake.form import Form, typed, typed_details, typed_time_s
from ecg_dashboard.intake.outcomes import recording_of
from ecg_dashboard.workspace import Case, Workspace, corrections
from ecg_dashboard.workspace.case import check

Span = tuple[float, float]


@dataclass(frozen=True)
class Plan:
    study: Recording
    control: Recording | None
    study_checksums: Mapping[str, str]
    control_checksums: Mapping[str, str]
    occlusion: Occlusion
    """In the time of `study`, which starts anew if it is a span."""
    is_span: bool
    settings: Settings
    remarks: list[str]

    @property
    def size_bytes(self) -> int:
        return sum(recording.signals_mv.nbytes for recording in (self.study, self.control) if recording)


def plan(workspace: Workspace, draft: Draft) -> Plan:
    """The recordings and times that the form asks for."""
    whole, stored = recording_of(workspace, draft, "study")
    times = SetOcclusion(typed_time_s(draft.form, "inflation"), typed_time_s(draft.form, "deflation"))
    occlusion = checked_occlusion(whole, None, None, [times], [])
    control, control_checksums = None, stored.checksums
    if draft.form.get("control") == OWN_SPAN:
        control = _own_control(whole, draft.form, occlusion)
    elif (draft.form.get("control") or NO_CONTROL) != NO_CONTROL:
        control, stored_control = recording_of(workspace, draft, "control")
        control_checksums = stored_control.checksums
    span = _span(draft.form, "span", whole)
    study = excerpt(whole, span)
    notes: list[Note] = []
    checked_recordings(_opening(study), control and _opening(control), (), notes)
    within = _within(occlusion, span) if span else occlusion
    settings = workspace.case(draft.case_id).settings if draft.case_id else Settings()
    remarks = [*(note.text for note in notes), *_shortcomings(study, control, within, settings)]
    return Plan(study, control, stored.checksums, control_checksums, within, bool(span), settings, remarks)


def check_details(workspace: Workspace, draft: Draft) -> None:
    check(
        Case("", created_at="", study=recording_of(workspace, draft, "study")[1], **typed_details(draft.form))
    )


def save(
    workspace: Workspace, params: Mapping[str, Any], progress: Callable[[str, float], None]
) -> dict[str, str]:
    """A kind of job. A span of a stored case becomes a new case: its corrections are timed in the whole."""
    draft = load_draft(workspace, params["draft"])
    planned = plan(workspace, draft)
    progress("Storing the signals", 0)
    is_new = draft.case_id is None or planned.is_span
    case_id = _add(workspace, draft, planned) if is_new else _update(workspace, draft, planned)
    draft.discard()
    return {"case": case_id}


def _add(workspace: Workspace, draft: Draft, planned: Plan) -> str:
    occlusion = planned.occlusion
    times = occlusion.inflation_s, occlusion.deflation_s

    def overrule_events(connection: sqlite3.Connection, case_id: str) -> None:
        # A case takes an empty time from the file's events. Only a correction can say "none".
        if checked_occlusion(planned.study, *times, (), []) != occlusion:
            now = datetime.now(UTC).isoformat(timespec="seconds")
            entry = corrections.LogEntry(1, now, "correct", SetOcclusion(*times))
            corrections.insert_entries(connection, case_id, [entry])

    details = typed_details(draft.form)
    case = workspace.add_case(
        details.pop("name"),
        replace(planned.study, sex=details["sex"], age_years=details["age"]),
        planned.control,
        study_checksums=planned.study_checksums,
        control_checksums=planned.control_checksums,
        also=overrule_events,
        inflation_s=times[0],
        deflation_s=times[1],
        settings=planned.settings,
        # A second click, or a job that is tried again, finds the same case.
        source=f"draft:{draft.id}",
        **details,
    )
    return case.id


def _update(workspace: Workspace, draft: Draft, planned: Plan) -> str:
    case = workspace.case(str(draft.case_id))
    times = planned.occlusion.inflation_s, planned.occlusion.deflation_s
    standing = corrections.in_force(corrections.log(workspace, case.id))
    changes = typed_details(draft.form)
    if not any(isinstance(correction, SetOcclusion) for correction in standing.values()):
        changes |= {"inflation_s": times[0], "deflation_s": times[1]}
    if draft.stored("control") != (case.id, "control") and (planned.control or case.control):
        changes |= {"control": planned.control, "control_checksums": planned.control_checksums}
    case = workspace.update_case(case.id, **changes)
    for number, correction in standing.items():
        # These were made on the beats of another recording.
        if "control" in changes and getattr(correction, "recording", None) == "control":
            corrections.undo(workspace, case.id, number)
    in_force = checked_occlusion(planned.study, case.inflation_s, case.deflation_s, [*standing.values()], [])
    if in_force != planned.occlusion:
        corrections.add(workspace, case.id, SetOcclusion(*times))
    return case.id


def _span(form: Form, name: str, recording: Recording) -> Span | None:
    start_s, end_s = typed_time_s(form, f"{name}_start"), typed_time_s(form, f"{name}_end")
    span = start_s or 0.0, recording.duration_s if end_s is None else end_s
    return None if name == "span" and span == (0, recording.duration_s) else span


def _own_control(whole: Recording, form: Form, occlusion: Occlusion) -> Recording:
    span = _span(form, "control", whole)
    if span is None or not (typed(form, "control_start") or typed(form, "control_end")):
        raise InputError("The control's span is not set. Drag over a resting stretch, or type its times.")
    control = excerpt(whole, span)
    end_s = whole.duration_s if occlusion.deflation_s is None else occlusion.deflation_s
    if occlusion.inflation_s is not None and span[0] < end_s and occlusion.inflation_s < span[1]:
        raise InputError(
            f"The control, {span[0]:g} to {span[1]:g} s, overlaps the occlusion. Choose a stretch at rest."
        )
    return control


def _within(occlusion: Occlusion, span: Span) -> Occlusion:
    times = {"Inflation": occlusion.inflation_s, "Deflation": occlusion.deflation_s}
    for name, time_s in times.items():
        if time_s is not None and not span[0] <= time_s <= span[1]:
            raise InputError(
                f"{name} at {time_s:g} s lies outside the span to analyze, {span[0]:g} to {span[1]:g} s. "
                "Widen the span, or change that time."
            )
    return Occlusion(*(None if time_s is None else round(time_s - span[0], 9) for time_s in times.values()))


def _shortcomings(
    study: Recording, control: Recording | None, occlusion: Occlusion, settings: Settings
) -> Iterator[str]:
    if study.duration_s < settings.window_s:
        yield (
            f"Too short for d_w, which compares windows of {settings.window_s:g} s. You will get the marks, "
            "the markers of each beat and the dominant T wave."
        )
    elif control is None and (occlusion.inflation_s or 0) < settings.shortest_control_s:
        yield (
            f"R_d needs a control, or {settings.shortest_control_s:g} s of rest before the inflation. "
            "Without either you will get d_w alone."
        )


def _opening(recording: Recording) -> Recording:
    """Enough for the engine to check leads and rate, without copying a long signal."""
    return recording.span(0, min(recording.duration_s, 2 * SHORTEST_S))
