"""The fields of a draft's form: filling them in, and reading what the user typed."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from core.corrections import Role
from core.errors import InputError
from core.io.labels import parse_units
from core.io.request import ChannelUse
from core.io.values import parse_number, parse_rate, parse_seconds
from core.pipeline.inputs import checked_occlusion
from core.recording import Recording
from ecg_dashboard.intake.draft import NO_CONTROL, STORED, Draft, new_draft
from ecg_dashboard.workspace import Workspace, corrections
from ecg_dashboard.workspace.case import LONGEST_NAME

Form = Mapping[str, Any]

TIME_LABELS = {
    "inflation": "Inflation",
    "deflation": "Deflation",
    "span_start": "Analyze from",
    "span_end": "Analyze to",
    "control_start": "Control from",
    "control_end": "Control to",
}
_PRIOR_MI = {"yes": True, "no": False}


def number_text(value: float | None) -> str:
    return "" if value is None else f"{value:.12g}"


def fill_from_recording(draft: Draft, study: Recording) -> None:
    """Once for each file and rate, so that what the user typed outlives a change of unit or names."""
    origin = f"{draft.member('study')} at {study.fs_hz}"
    if draft.filled_from == origin:
        return
    inflation_s, deflation_s = next(iter(study.occlusions()), (None, None))
    found = {
        "name": study.name[:LONGEST_NAME],
        "inflation": number_text(inflation_s),
        "deflation": number_text(deflation_s),
        "age": number_text(study.age_years),
        "sex": study.sex,
    }
    is_same_file = draft.filled_from.rpartition(" at ")[0] in ("", draft.member("study"))
    for name, value in found.items():
        follows_rate = name in TIME_LABELS and value and draft.filled_from
        if not is_same_file or follows_rate or not draft.form.get(name):
            draft.form[name] = value
    draft.filled_from = origin


def draft_of_case(workspace: Workspace, case_id: str) -> Draft:
    """A draft for editing a stored case. It shows the times in force, corrections included."""
    case = workspace.case(case_id)
    times = case.inflation_s, case.deflation_s
    with suppress(InputError):
        used = checked_occlusion(
            workspace.recording(case), *times, corrections.active(workspace, case.id), []
        )
        times = used.inflation_s, used.deflation_s
    draft = new_draft(workspace, case.id)
    draft.form = {
        "study": f"{STORED}{case.id}:study",
        "control": f"{STORED}{case.id}:control" if case.control else NO_CONTROL,
        "name": case.name,
        "inflation": number_text(times[0]),
        "deflation": number_text(times[1]),
        "artery": case.artery,
        "segment": case.segment,
        "sex": case.sex,
        "age": number_text(case.age),
        "prior_mi": next((word for word, value in _PRIOR_MI.items() if value is case.prior_mi), None),
    }
    draft.save()
    return draft


def typed(form: Form, name: str) -> str:
    return str(form.get(name) or "").strip()


def typed_time_s(form: Form, name: str) -> float | None:
    try:
        return parse_seconds(typed(form, name)) if typed(form, name) else None
    except InputError as error:
        raise InputError(f"{TIME_LABELS[name]}: {error}") from None


def typed_details(form: Form) -> dict[str, Any]:
    """Fields of `Case`."""
    try:
        age = parse_number(typed(form, "age")) if typed(form, "age") else None
    except InputError as error:
        raise InputError(f"Age: {error}") from None
    return {
        **{name: typed(form, name) or None for name in ("artery", "segment", "sex")},
        "name": typed(form, "name"),
        "age": age,
        "prior_mi": _PRIOR_MI.get(typed(form, "prior_mi")),
    }


def typed_answers(form: Form, role: Role, channels: Sequence[ChannelUse], before: Form) -> dict[str, Any]:
    """Fields of `Answers`, from the fields that the page showed for one recording."""
    answers = dict(before)
    if f"{role}.fs_hz" in form:
        answers["fs_hz"] = parse_rate(rate) if (rate := typed(form, f"{role}.fs_hz")) else None
    if f"{role}.units" in form:
        answers["units"] = typed(form, f"{role}.per_mv") or typed(form, f"{role}.units") or None
        parse_units(answers["units"] or "mV")
    if part := typed(form, f"{role}.part"):
        # A part within a part, such as a variable of a zip's member, follows a colon.
        answers["part"] = f"{before['part']}:{part}" if before.get("part") else part
    if names := typed(form, f"{role}.leads"):
        answers["leads"] = names
    if channels and f"{role}.use.0" in form:
        rows = range(len(channels))
        used = {row + 1: typed(form, f"{role}.lead.{row}") for row in rows if form.get(f"{role}.use.{row}")}
        if unnamed := [number for number, name in used.items() if not name]:
            raise InputError(
                f"Channel {unnamed[0]} of the {role} has no name. Give it one, or do not use it."
            )
        if used != {row + 1: channels[row].lead for row in rows if not channels[row].set_aside}:
            answers |= {"channels": list(used), "leads": list(used.values())}
    return {topic: answer for topic, answer in answers.items() if answer is not None}
