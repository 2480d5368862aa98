"""Settings of the wave limits."""

from dataclasses import dataclass
from typing import Any

from core.settings.parameter import parameter


def _published_share(default: float, label: str, meaning: str) -> Any:
    return parameter(default, label, f"Published preset: {meaning}", low=0.01, high=0.9, published=True)


@dataclass(frozen=True, kw_only=True)
class MarkSettings:
    """Wave limits"""

    average_span_s: float = parameter(
        15.0,
        "Average beat",
        "Robust preset: marks are anchored to the average of the like beats within this time.",
        unit="s",
        low=5.0,
        high=60.0,
    )
    flat_t_share: float = parameter(
        0.008,
        "Smallest T wave",
        "Robust preset: a T wave below this share of its lead's QRS height is flat, and gets no marks.",
        low=0.0,
        high=0.2,
    )
    multilead_others: int = parameter(
        2,
        "Agreeing leads",
        "A multilead QRS limit needs this many other leads close to it.",
        low=0,
        high=11,
        published=True,
    )
    multilead_onset_ms: float = parameter(
        12.0,
        "Onset agreement",
        "QRS onsets of other leads within this time agree.",
        unit="ms",
        low=1.0,
        high=50.0,
        published=True,
    )
    multilead_end_ms: float = parameter(
        10.0,
        "End agreement",
        "QRS ends of other leads within this time agree.",
        unit="ms",
        low=1.0,
        high=50.0,
        published=True,
    )
    qrs_earlier_flank: float = _published_share(
        0.06, "Earlier QRS flank", "an earlier flank counts above this share of the steepest."
    )
    qrs_later_flank: float = _published_share(
        0.09, "Later QRS flank", "a later flank counts above this share of the steepest."
    )
    qrs_onset_rising: float = _published_share(
        0.05, "QRS onset, rising", "onset is where a rising first flank has this share of its slope."
    )
    qrs_onset_falling: float = _published_share(
        0.07, "QRS onset, falling", "onset is where a falling first flank has this share of its slope."
    )
    qrs_end_rising: float = _published_share(
        0.125, "QRS end, rising", "the end is where a rising last flank has this share of its slope."
    )
    qrs_end_falling: float = _published_share(
        0.071, "QRS end, falling", "the end is where a falling last flank has this share of its slope."
    )
    t_presence: float = _published_share(
        0.25, "T wave presence", "a T wave needs a flank above this share of the beat's wavelet RMS."
    )
    t_flank: float = _published_share(
        0.125, "T flank", "a neighbouring flank counts above this share of the steepest."
    )
    t_onset: float = _published_share(
        0.25, "T onset", "onset is where the first flank has this share of its slope."
    )
    t_end: float = _published_share(
        0.4, "T end", "the end is where the last flank has this share of its slope."
    )
