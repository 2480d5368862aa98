"""The JSON part of a case archive. On the way in, every value is checked."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from types import NoneType
from typing import Any, get_args

from core import corrections
from core.arrays import FloatArray
from core.corrections import Role
from core.errors import InputError
from core.recording import Event, EventKind, Recording, Sex
from core.settings import Settings
from ecg_dashboard.workspace.corrections import LogEntry, ReviewedWindow
from ecg_dashboard.workspace.portable import InputFile, PortableCase

Json = dict[str, Any]

_ROLES: tuple[Role, ...] = get_args(Role)


class OddDescription(Exception):
    """Says what is wrong, in a clause."""


def to_json(case: PortableCase) -> Json:
    return {
        "name": case.name,
        "recordings": {role: _recording_json(recording) for role, recording in case.recordings.items()},
        "inflation_s": case.inflation_s,
        "deflation_s": case.deflation_s,
        "settings": case.settings.to_dict(),
        "artery": case.artery,
        "segment": case.segment,
        "prior_mi": case.prior_mi,
        "inputs": [asdict(given) for given in case.inputs],
        "log": [_entry_json(entry) for entry in case.log],
        "reviewed": [window._asdict() for window in case.reviewed],
    }


def roles(description: Json) -> list[Role]:
    return [role for role in _ROLES if role in _typed(description, "recordings", dict)]


def from_json(description: Json, signals: Mapping[Role, FloatArray]) -> PortableCase:
    try:
        recordings = {role: _recording(description["recordings"][role], signals[role]) for role in signals}
        return PortableCase(
            name=_typed(description, "name", str, NoneType),
            study=recordings["study"],
            control=recordings.get("control"),
            inflation_s=_number(description, "inflation_s", NoneType),
            deflation_s=_number(description, "deflation_s", NoneType),
            settings=Settings.from_dict(_typed(description, "settings", dict)),
            artery=_typed(description, "artery", str, NoneType),
            segment=_typed(description, "segment", str, NoneType),
            prior_mi=_typed(description, "prior_mi", bool, NoneType),
            inputs=tuple(_input(given) for given in _typed(description, "inputs", list)),
            log=_log(_typed(description, "log", list)),
            reviewed=tuple(_reviewed(window) for window in _typed(description, "reviewed", list)),
        )
    except InputError as error:
        raise OddDescription(cause_of(error)) from None


def cause_of(error: InputError) -> str:
    """Its first sentence. The remedy that follows is meant for someone who typed the value."""
    return str(error).split(". ")[0].rstrip(".")


def _recording_json(recording: Recording) -> Json:
    return {
        "name": recording.name,
        "leads": recording.leads,
        "fs_hz": recording.fs_hz,
        "events": [asdict(event) for event in recording.events],
        "age_years": recording.age_years,
        "sex": recording.sex,
        "simulated": bool(recording.simulated),
        "notes": recording.notes,
    }


def _recording(values: Json, signals: FloatArray) -> Recording:
    events = [
        Event(
            _number(event, "time_s"), _choice(event, "kind", *get_args(EventKind)), _typed(event, "text", str)
        )
        for event in _typed(values, "events", list)
    ]
    return Recording(
        signals,
        _number(values, "fs_hz"),
        _texts(values, "leads"),
        events=events,
        name=_typed(values, "name", str),
        age_years=_number(values, "age_years", NoneType),
        sex=_choice(values, "sex", *get_args(Sex), None),
        simulated=_typed(values, "simulated", bool),
        notes=_texts(values, "notes"),
    )


def _entry_json(entry: LogEntry) -> Json:
    head = {"number": entry.number, "made_at": entry.made_at, "action": entry.action}
    if entry.correction is None:
        return head | {"target": entry.target}
    return head | {"correction": corrections.to_dict(entry.correction)}


def _log(stored: list[Json]) -> tuple[LogEntry, ...]:
    entries: list[LogEntry] = []
    made: set[int] = set()
    for number, values in enumerate(stored, start=1):
        made_at, action = _typed(values, "made_at", str), _choice(values, "action", "correct", "undo", "redo")
        if _typed(values, "number", int) != number:
            raise OddDescription(f"entry {number} of its log is missing")
        if action == "correct":
            made.add(number)
            entries.append(LogEntry(number, made_at, action, corrections.from_dict(values["correction"])))
        elif _typed(values, "target", int) in made:
            entries.append(LogEntry(number, made_at, action, target=values["target"]))
        else:
            raise OddDescription(f"entry {number} of its log refers to no earlier correction")
    return tuple(entries)


def _input(values: Json) -> InputFile:
    file = _typed(values, "file", str, NoneType)
    return InputFile(_choice(values, "recording", *_ROLES), file, _typed(values, "sha256", str))


def _reviewed(values: Json) -> ReviewedWindow:
    role = _choice(values, "recording", *_ROLES)
    return ReviewedWindow(role, _typed(values, "lead", str), _number(values, "time_s"))


def _typed(values: Json, name: str, *types: type) -> Any:
    if name not in values or type(values[name]) not in types:
        raise _odd(name)
    if isinstance(values[name], str):
        values[name].encode()  # JSON can spell half a character, which nothing could store
    return values[name]


def _number(values: Json, name: str, *other_types: type) -> Any:
    value = _typed(values, name, int, float, *other_types)
    if value is None:
        return None
    if not math.isfinite(value) or abs(value) > 1e9:
        raise _odd(name)
    return float(value)


def _choice(values: Json, name: str, *choices: str | None) -> Any:
    if _typed(values, name, str, NoneType) not in choices:
        raise _odd(name)
    return values[name]


def _texts(values: Json, name: str) -> list[str]:
    return [_typed({name: text}, name, str) for text in _typed(values, name, list)]


def _odd(name: str) -> OddDescription:
    return OddDescription(f"its field {name!r} is missing or not valid")
