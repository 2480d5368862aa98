"""What a reviewer can change. Beats are named by their time, so corrections outlive a change of settings."""

from dataclasses import dataclass
from typing import Literal

Role = Literal["study", "control"]
Mark = Literal["qrs_on", "qrs_end", "t_on", "t_peak", "t_end"]


@dataclass(frozen=True)
class MoveMark:
    """Put one beat's mark at `to_s`. With a span, beats of its kind in there move by as much."""

    recording: Role
    lead: str
    mark: Mark
    beat_s: float
    to_s: float
    span_s: tuple[float, float] | None = None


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
