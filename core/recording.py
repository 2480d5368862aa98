"""A recording: millivolts, their rate, their leads and what the file said about them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

import numpy as np

from core.arrays import FloatArray
from core.errors import InputError
from core.signal.leads import standard_lead_name

SHORTEST_S = 5.0
LOWEST_RATE_HZ = 100.0

EventKind = Literal["inflation", "deflation", "contrast", "note"]
Sex = Literal["male", "female"]


@dataclass(frozen=True)
class Event:
    time_s: float
    kind: EventKind
    text: str = ""


@dataclass(frozen=True, eq=False)
class Recording:
    """ECG leads x samples in mV, with NaN for gaps. Float32 and memory-mapped arrays are not copied."""

    signals_mv: FloatArray
    fs_hz: float
    leads: Sequence[str]
    _: KW_ONLY
    events: Sequence[Event] = ()
    name: str = ""
    age_years: float | None = None
    sex: Sex | None = None
    simulated: bool = False
    notes: Sequence[str] = ()
    """Plain sentences on how the file was understood, and warnings about it."""

    def __post_init__(self) -> None:
        signals = _as_signals(self.signals_mv)
        names = [self.leads] if isinstance(self.leads, str) else self.leads
        leads = tuple(standard_lead_name(str(name)) for name in names)
        if len(leads) != len(signals):
            raise InputError(
                f"{len(leads)} lead names were given for signals of shape {signals.shape}. "
                "Signals are leads x samples, with one name per lead."
            )
        if repeated := [name for name, count in Counter(leads).items() if count > 1]:
            raise InputError(f"Lead {repeated[0]} appears more than once. Give each lead its own name.")
        object.__setattr__(self, "signals_mv", signals)
        object.__setattr__(self, "fs_hz", _as_rate(self.fs_hz))
        object.__setattr__(self, "leads", leads)
        object.__setattr__(self, "events", tuple(sorted(self.events, key=lambda event: event.time_s)))
        object.__setattr__(self, "notes", tuple(self.notes))

    @property
    def duration_s(self) -> float:
        return self.signals_mv.shape[1] / self.fs_hz

    def occlusions(self) -> list[tuple[float, float | None]]:
        """Each inflation in the events, with the deflation that follows it, if any."""
        found: list[tuple[float, float | None]] = []
        for event in self.events:
            if event.kind == "inflation":
                found.append((event.time_s, None))
            elif event.kind == "deflation" and found and found[-1][1] is None:
                found[-1] = (found[-1][0], event.time_s)
        return found

    def span(self, start_s: float, end_s: float) -> "Recording":
        """The part between two times, as a recording whose time starts at 0."""
        if not 0 <= start_s < end_s <= self.duration_s + 1 / self.fs_hz:
            raise InputError(
                f"The span {start_s:g} to {end_s:g} s does not lie within the recording's "
                f"{self.duration_s:g} s. Give a start and a later end inside it."
            )
        first, last = round(start_s * self.fs_hz), round(end_s * self.fs_hz)
        events = [replace(e, time_s=e.time_s - start_s) for e in self.events if start_s <= e.time_s <= end_s]
        return replace(self, signals_mv=self.signals_mv[:, first:last], events=events)


def check_measurable(recording: object, role: str = "recording") -> None:
    """Refuse what no beats can be marked in."""
    if not isinstance(recording, Recording):
        raise InputError(
            f"The {role} must be a Recording, not {type(recording).__name__}. Use read_recording."
        )
    if recording.fs_hz < LOWEST_RATE_HZ:
        raise InputError(
            f"The {role} is sampled at {recording.fs_hz:g} Hz, too slowly for wave limits. "
            f"Check the rate; at least {LOWEST_RATE_HZ:g} Hz is needed."
        )
    if recording.duration_s < SHORTEST_S:
        raise InputError(
            f"The {role} lasts {recording.duration_s:.3g} s, too short to tell beats from noise. "
            f"Give at least {SHORTEST_S:g} s, and check the sampling rate."
        )


def _as_signals(values: object) -> FloatArray:
    try:
        signals = np.asarray(values)
        if signals.dtype not in (np.float32, np.float64):
            signals = signals.astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError("Signals must be an array of real numbers, leads x samples, in mV.") from None
    if signals.ndim not in (1, 2) or signals.size == 0:
        raise InputError(
            f"Signals must be leads x samples and not empty, but their shape is {signals.shape}."
        )
    return np.atleast_2d(signals)


def _as_rate(fs_hz: float) -> float:
    try:
        rate_hz = float(fs_hz)
    except (TypeError, ValueError):
        rate_hz = math.nan
    if not 0 < rate_hz < math.inf:
        raise InputError(f"The sampling rate must be a positive number of Hz, not {fs_hz!r}.")
    return rate_hz
