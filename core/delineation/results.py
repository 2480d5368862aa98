"""What each stage of delineation hands to the next. Times are seconds; NaN is missing."""

from dataclasses import dataclass
from enum import IntEnum, IntFlag

from core.arrays import BoolArray, FloatArray, IntArray


class BeatKind(IntEnum):
    NORMAL = 0
    """Of the patient's usual conducted shape, which may be a bundle branch block."""
    VENTRICULAR = 1
    PREMATURE = 2
    """Usual shape, but early."""
    PACED = 3
    UNREADABLE = 4
    """Too noisy in every lead, or cut off by an end of the recording."""
    RELABELLED = 5
    """Marked as not normal by a correction."""


class Fault(IntFlag):
    """Why one lead cannot be trusted around one beat, from before its QRS to past its T wave."""

    GAP = 1
    CLIPPED = 2
    LEAD_OFF = 4
    NOISY = 8
    EXCLUDED = 16


NO_SIGNAL = int(Fault.GAP | Fault.LEAD_OFF)
"""The faults that leave nothing to mark."""


class TClass(IntEnum):
    NONE = 0
    POSITIVE = 1
    NEGATIVE = 2
    POSITIVE_NEGATIVE = 3
    NEGATIVE_POSITIVE = 4
    ONLY_UPWARD = 5
    ONLY_DOWNWARD = 6


class TMissing(IntEnum):
    """Why some or all of a T wave's marks are missing."""

    NOTHING = 0
    FLAT_T = 1
    UNREADABLE_T = 2
    T_CUT_OFF = 3
    """By the end of the recording or by the next beat."""
    NO_T_ONSET = 4
    """The ST segment runs into the T wave; its peak and end stand."""
    NO_T_PEAK = 5


@dataclass(frozen=True, eq=False)
class Beats:
    time_s: FloatArray
    """One instant in each QRS, to a fraction of a sample; the same instant in beats of one shape."""
    kind: IntArray
    """BeatKind of each beat."""
    faults: IntArray
    """Leads x beats of Fault bits, as uint8."""

    @property
    def normal(self) -> BoolArray:
        return self.kind == BeatKind.NORMAL


@dataclass(frozen=True, eq=False)
class QrsLimits:
    on_s: FloatArray
    """Leads x beats."""
    end_s: FloatArray
    multilead_on_s: FloatArray
    """One per beat."""
    multilead_end_s: FloatArray


@dataclass(frozen=True, eq=False)
class TWaves:
    """All leads x beats."""

    on_s: FloatArray
    peak_s: FloatArray
    """Of the lobe that the peak-to-end part starts from."""
    end_s: FloatArray
    t_class: IntArray
    missing: IntArray
    """TMissing of each wave."""
