"""A patient's files as cases of the workspace, where the dashboard shows and corrects them."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from core.errors import InputError
from core.io import OpenQuestions
from core.io.reading import WARNING_PREFIX, read_file
from core.io.request import Answers
from core.recording import Event, Recording
from core.storage import fingerprint
from ecg_dashboard.cohort.sources import PatientSource
from ecg_dashboard.workspace import Case, Workspace
from ecg_dashboard.workspace.cache import digest
from ecg_dashboard.workspace.case import read_cases

_ATTRIBUTES = ("artery", "segment", "sex", "age", "prior_mi")
_MANIFEST_COLUMNS = ("fs_hz", "units", "leads")
_SHEET_TOLERANCE_S = 2.0


class _File(NamedTuple):
    recording: Recording
    checksums: dict[str, str]
    warnings: tuple[str, ...]


def import_patient(workspace: Workspace, patient: PatientSource) -> Case:
    """The patient's case. Unchanged files and times find the case that they made before."""
    if patient.problem:
        raise InputError(patient.problem)
    study = _read(patient.recording, patient)
    control = _read(patient.control, patient) if patient.control else None
    # A manifest's warnings are about its cells; on the recording they would outlast the cell's repair.
    warnings = list(patient.warnings) if patient.events_first else []
    times = (patient.inflation_s, patient.deflation_s)
    if patient.events_first:
        times = _first_occlusion(study.recording, patient, warnings)
    study = study._replace(recording=_annotated(study.recording, patient, warnings))
    try:
        return _case(workspace, patient, patient.name, study, control, times)
    except InputError as error:
        # A time past the end is usually the fault of a file that was cut off, which its warning names.
        raise InputError(" ".join([*study.warnings, str(error)])) from None


def import_second_control(workspace: Workspace, patient: PatientSource) -> Case | None:
    """A case at rest, so that it can be reviewed and corrected like any other."""
    if not patient.control2:
        return None
    second = _read(patient.control2, patient)
    return _case(workspace, patient, f"{patient.name}, second control", second, None, (None, None))


def _read(path: str, patient: PatientSource) -> _File:
    try:
        reading = read_file(path, Answers(patient.fs_hz, patient.units, patient.leads))
    except OpenQuestions as error:
        reasons = ", and ".join(question.reason for question in error.questions)
        columns = [question.topic for question in error.questions if question.topic in _MANIFEST_COLUMNS]
        remedy = (
            f"Fill in the manifest's {' and '.join(columns)}" if columns else "Add it on the Cases screen"
        )
        raise InputError(f"{Path(path).name} {reasons}. {remedy}.") from None
    recording = replace(reading.recording, simulated=True) if patient.simulated else reading.recording
    return _File(recording, reading.checksums, reading.warnings)


def _first_occlusion(
    study: Recording, sheet: PatientSource, warnings: list[str]
) -> tuple[float, float | None]:
    """From the record's events. The sheet fills in only what they lack."""
    balloon = [event for event in study.events if event.kind in ("inflation", "deflation")]
    # If a deflation comes first, the first inflation has no event, and any that is marked is a later one.
    marked = study.occlusions() if balloon and balloon[0].kind == "inflation" else []
    inflation_s, deflation_s = marked[0] if marked else (sheet.inflation_s, None)
    if balloon and not marked:
        deflation_s = balloon[0].time_s
    if inflation_s is None or (deflation_s is not None and deflation_s <= inflation_s):
        raise InputError(f"Neither the events of {study.name} nor the sheet give the time of inflation.")
    agrees = sheet.inflation_s is not None and abs(sheet.inflation_s - inflation_s) <= _SHEET_TOLERANCE_S
    if not marked:
        warnings.append("The first inflation has no event, so the time is the sheet's.")
    elif sheet.inflation_s is not None and not agrees:
        warnings.append(f"The sheet has the inflation at {sheet.inflation_s:g} s; the event's time is used.")
    if deflation_s is not None:
        return inflation_s, deflation_s
    latest_s = marked[1][0] if len(marked) > 1 else study.duration_s
    if agrees and sheet.deflation_s is not None and inflation_s < sheet.deflation_s <= latest_s:
        warnings.append("The first deflation has no event, so the time is the sheet's.")
        return inflation_s, sheet.deflation_s
    if len(marked) > 1:
        raise InputError(
            f"Neither the events of {study.name} nor the sheet say when the first inflation ends."
        )
    warnings.append("No deflation lies within the record, so the occlusion is taken to last to its end.")
    return inflation_s, None


def _annotated(study: Recording, patient: PatientSource, warnings: list[str]) -> Recording:
    events = list(study.events)
    if not any(event.kind == "contrast" for event in events):
        times_s = [time_s for time_s in patient.contrast_s if time_s <= study.duration_s]
        events += [Event(time_s, "contrast", "contrast injection") for time_s in times_s]
    return replace(study, events=events, notes=[*study.notes, *(WARNING_PREFIX + text for text in warnings)])


def _case(
    workspace: Workspace,
    patient: PatientSource,
    name: str,
    study: _File,
    control: _File | None,
    times: tuple[float | None, float | None],
) -> Case:
    contents = [file and sorted(file.checksums.values()) for file in (study, control)]
    answers = (patient.fs_hz, patient.units, patient.leads, patient.simulated)
    source = "cohort:" + digest(name, contents, times, answers)
    given: dict[str, Any] = {
        key: value for key in _ATTRIBUTES if (value := getattr(patient, key)) is not None
    }
    case = workspace.case_from(source) or _adopt(workspace, source, study, control, times)
    if case is None:
        return workspace.add_case(
            name,
            study.recording,
            control and control.recording,
            study_checksums=study.checksums,
            control_checksums=control and control.checksums,
            inflation_s=times[0],
            deflation_s=times[1],
            source=source,
            **given,
        )
    if given.get("artery", case.artery) != case.artery:
        given.setdefault("segment", None)  # the old one was another artery's
    return case if replace(case, **given) == case else workspace.update_case(case.id, **given)


def _adopt(
    workspace: Workspace,
    source: str,
    study: _File,
    control: _File | None,
    times: tuple[float | None, float | None],
) -> Case | None:
    """A case that the user made of the same signals and times, so that its corrections count."""
    with workspace.reading() as connection:
        own_cases = read_cases(connection, "source IS NULL")
    marked = next(iter(study.recording.occlusions()), (None, None))
    for case in own_cases:
        own_times = (case.inflation_s, case.deflation_s)
        same_times = own_times == times or {own_times, times} == {marked, (None, None)}
        if same_times and _holds(case, study, control):
            with workspace.transaction() as connection:
                query = "UPDATE cases SET source = ? WHERE id = ? AND source IS NULL"
                if connection.execute(query, [source, case.id]).rowcount:
                    return replace(case, source=source)
    return None


def _holds(case: Case, study: _File, control: _File | None) -> bool:
    if case.study.duration_s != study.recording.duration_s:
        return False
    stored = [recording and recording.fingerprint for recording in (case.study, case.control)]
    return stored == [file and fingerprint(file.recording) for file in (study, control)]
