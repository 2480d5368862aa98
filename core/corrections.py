"""What a reviewer can change. Beats are named by their time, so corrections outlive a change of settings."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from types import NoneType, UnionType
from typing import Any, Literal, get_args, get_origin

from core.errors import InputError

Role = Literal["study", "control"]
Mark = Literal["qrs_on", "qrs_end", "t_on", "t_peak", "t_end"]


@dataclass(frozen=True)
class MoveMark:
    """Put one beat's mark at `to_s`. With a span, like beats in there move by as much.

    T marks belong to their lead. QRS limits are common to all leads, and so move in all.
    """

    recording: Role
    lead: str
    mark: Mark
    beat_s: float
    to_s: float
    span_s: tuple[float, float] | None = None
    from_s: float | None = None
    """Where the mark was. With it, the move of a span outlives the beat that was dragged."""


@dataclass(frozen=True)
class AddBeat:
    recording: Role
    beat_s: float


@dataclass(frozen=True)
class RemoveBeat:
    recording: Role
    beat_s: float


@dataclass(frozen=True)
class RelabelBeat:
    recording: Role
    beat_s: float
    normal: bool


@dataclass(frozen=True)
class ExcludeSpan:
    """Leave out the beats between two times, in one lead or (None) in all."""

    recording: Role
    start_s: float
    end_s: float
    lead: str | None = None


@dataclass(frozen=True)
class ExcludeLead:
    """Leave a lead out of both recordings, and so out of PC1 and the loops."""

    lead: str


@dataclass(frozen=True)
class ChooseReference:
    """Use the window nearest to `time_s` as the reference, in one lead or (None) in all."""

    recording: Role
    time_s: float
    lead: str | None = None


@dataclass(frozen=True)
class SetOcclusion:
    """Move inflation and deflation, or choose another inflation of the recording."""

    inflation_s: float | None
    deflation_s: float | None


Correction = (
    MoveMark | AddBeat | RemoveBeat | RelabelBeat | ExcludeSpan | ExcludeLead | ChooseReference | SetOcclusion
)

# Stored in workspaces and archives, so these names never change.
_KINDS: dict[str, type[Correction]] = {
    "move_mark": MoveMark,
    "add_beat": AddBeat,
    "remove_beat": RemoveBeat,
    "relabel_beat": RelabelBeat,
    "exclude_span": ExcludeSpan,
    "exclude_lead": ExcludeLead,
    "choose_reference": ChooseReference,
    "set_occlusion": SetOcclusion,
}
MARK_NAMES: dict[Mark, str] = {
    "qrs_on": "QRS onset",
    "qrs_end": "QRS end",
    "t_on": "T onset",
    "t_peak": "T peak",
    "t_end": "T end",
}


def to_dict(correction: Correction) -> dict[str, Any]:
    """Plain JSON values, with the kind under "kind"."""
    kind = next(name for name, cls in _KINDS.items() if isinstance(correction, cls))
    values = {
        key: list(value) if isinstance(value, tuple) else value for key, value in asdict(correction).items()
    }
    return {"kind": kind, **values}


def from_dict(values: Any) -> Correction:
    """The correction that `to_dict` gave. Anything else is refused."""
    kind = values.get("kind") if isinstance(values, Mapping) else None
    if not isinstance(kind, str) or kind not in _KINDS:
        raise InputError(f"A correction's kind is {kind!r}; it must be one of {', '.join(_KINDS)}.")
    types = {entry.name: entry.type for entry in fields(_KINDS[kind])}
    if unknown := values.keys() - {"kind", *types}:
        raise InputError(f"A {kind} correction has no field {unknown.pop()!r}.")
    checked = {}
    for name, expected in types.items():
        try:
            checked[name] = _as(expected, values.get(name))
        except (ValueError, OverflowError):
            raise InputError(f"The {name} of a {kind} correction cannot be {values.get(name)!r}.") from None
    start_s, end_s = checked.get("span_s") or (checked.get("start_s"), checked.get("end_s"))
    if start_s is not None and start_s >= end_s:
        raise InputError(f"A span must end after it starts, not run from {start_s:g} to {end_s:g} s.")
    return _KINDS[kind](**checked)


def _as(expected: Any, value: Any) -> Any:
    origin, options = get_origin(expected), get_args(expected)
    if origin is UnionType:
        return None if value is None and NoneType in options else _as(options[0], value)
    if origin is tuple and isinstance(value, list | tuple):
        return tuple(_as(option, item) for option, item in zip(options, value, strict=True))
    if (
        expected is float
        and isinstance(value, int | float)
        and not isinstance(value, bool)
        and math.isfinite(value)
    ):
        return float(value)
    if (origin is Literal and value in options) or (expected in (str, bool) and isinstance(value, expected)):
        return value
    raise ValueError(value)


def describe(correction: Correction) -> str:
    """One plain sentence."""
    match correction:
        case MoveMark(role, lead, mark, beat_s, to_s, span_s, from_s):
            where = "all leads" if mark.startswith("qrs") else lead
            others = f", and like beats from {span_s[0]:.1f} to {span_s[1]:.1f} s with it" if span_s else ""
            moved = f"the {MARK_NAMES[mark]} of the {role}'s beat at {beat_s:.2f} s"
            by = "" if from_s is None else f" by {1000 * (to_s - from_s):+.0f} ms,"
            return f"Moved {moved}{by} to {to_s:.3f} s in {where}{others}."
        case AddBeat(role, beat_s):
            return f"Added a beat to the {role} at {beat_s:.2f} s."
        case RemoveBeat(role, beat_s):
            return f"Removed the {role}'s beat at {beat_s:.2f} s."
        case RelabelBeat(role, beat_s, normal):
            return f"Labelled the {role}'s beat at {beat_s:.2f} s as {'normal' if normal else 'not normal'}."
        case ExcludeSpan(role, start_s, end_s, only):
            return f"Excluded {start_s:.1f} to {end_s:.1f} s of the {role} in {only or 'all leads'}."
        case ExcludeLead(lead):
            return f"Excluded lead {lead}."
        case ChooseReference(role, time_s, only):
            return f"Chose the {role}'s window at {time_s:.1f} s as the reference in {only or 'all leads'}."
        case SetOcclusion(None, _):
            return "Removed the inflation, so that the recording counts as at rest."
        case SetOcclusion(inflation_s, deflation_s):
            deflation = "no deflation" if deflation_s is None else f"deflation to {deflation_s:.1f} s"
            return f"Set inflation to {inflation_s:.1f} s and {deflation}."
