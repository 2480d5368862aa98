"""The periods that a user has chosen in one case, and each way to change them."""

from collections.abc import Mapping
from itertools import count

from core.errors import InputError
from core.io.values import parse_seconds
from ecg_dashboard.figures.scrub import TimeAxis

MOST_PERIODS = 8
LONGEST_NAME = 40
SHORTEST_S = 2.0
_USUAL_S = 20.0

Periods = dict[str, tuple[float, float]]
"""Name -> start and end in seconds of the recording, in the order of the comparison."""


def with_span(periods: Periods, start_s: float, end_s: float, duration_s: float) -> Periods:
    if len(periods) >= MOST_PERIODS:
        raise InputError(f"At most {MOST_PERIODS} periods can be compared. Remove one first.")
    name = next(name for number in count(len(periods) + 1) if (name := f"Period {number}") not in periods)
    span_s = (max(round(start_s, 1), 0.0), min(round(end_s, 1), duration_s))
    return periods | {name: _checked(name, *span_s, duration_s)}


def with_span_at(periods: Periods, time_s: float, duration_s: float) -> Periods:
    """About the 20 beats of the published periods, around an instant."""
    start_s = max(min(time_s - _USUAL_S / 2, duration_s - _USUAL_S), 0)
    return with_span(periods, start_s, start_s + _USUAL_S, duration_s)


def without(periods: Periods, index: int) -> Periods:
    return {name: span_s for position, (name, span_s) in enumerate(periods.items()) if position != index}


def edited(periods: Periods, index: int, typed: Mapping[str, str], axis: TimeAxis) -> Periods:
    """One period as its `name`, `start` and `end` were typed, the times counting as on `axis`."""
    name = (typed["name"] or "").strip()
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"A period needs a name of 1 to {LONGEST_NAME} characters.")
    if name in without(periods, index):
        raise InputError(f"There is already a period named {name!r}. Give each its own name.")
    start_s, end_s = (axis.origin_s + _signed_seconds(typed[limit] or "") for limit in ("start", "end"))
    entries = list(periods.items())
    entries[index] = (name, _checked(name, start_s, end_s, axis.duration_s, axis.origin_s))
    return dict(entries)


def _signed_seconds(text: str) -> float:
    text = text.strip()
    return -parse_seconds(text[1:]) if text.startswith(("-", "−")) else parse_seconds(text)


def _checked(
    name: str, start_s: float, end_s: float, duration_s: float, origin_s: float = 0.0
) -> tuple[float, float]:
    # Times are shown to a millisecond, so one that was shown may lie that far outside.
    if min(start_s, end_s) < -0.001 or max(start_s, end_s) > duration_s + 0.001:
        limits = f"{0 - origin_s:g} to {duration_s - origin_s:g} s"
        raise InputError(f"{name} lies outside the recording. Give times from {limits}.")
    if end_s - start_s < SHORTEST_S:
        raise InputError(f"{name} must end at least {SHORTEST_S:g} s after it starts.")
    return max(start_s, 0.0), min(end_s, duration_s)
