"""The sliding windows, and which beats each holds."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import FloatArray, IntArray
from core.kernels import kernel
from core.settings import Settings

SLACK_S = 1e-6
"""Keeps rounding from deciding whether a window lies at a given time."""
_FEWEST_FOR_MEDIAN = 3


@dataclass(frozen=True, eq=False)
class Windows:
    time_s: FloatArray
    first: IntArray
    """Window w holds the beats first[w]:last[w]."""
    last: IntArray

    def medians(self, per_beat: FloatArray) -> FloatArray:
        """Rows x beats to rows x windows; NaN where a window has fewer than three values."""
        return _medians(np.ascontiguousarray(per_beat, np.float64), self.first, self.last)

    def counts(self, per_beat: np.ndarray) -> IntArray:
        """How many beats of each window meet a condition."""
        total = np.concatenate(([0], np.cumsum(per_beat)))
        return total[self.last] - total[self.first]


def sliding_windows(beat_s: FloatArray, duration_s: float, anchor_s: float, settings: Settings) -> Windows:
    """Every whole window whose centre lies a whole number of steps from `anchor_s`."""
    half_s = settings.window_s / 2
    earliest = math.ceil((half_s - anchor_s - SLACK_S) / settings.step_s)
    latest = math.floor((duration_s - half_s - anchor_s + SLACK_S) / settings.step_s)
    return windows_at(beat_s, anchor_s + settings.step_s * np.arange(earliest, latest + 1), settings.window_s)


def windows_at(beat_s: FloatArray, time_s: FloatArray, length_s: float | FloatArray) -> Windows:
    first, last = (np.searchsorted(beat_s, time_s + side * length_s / 2) for side in (-1, 1))
    return Windows(time_s, first, last)


@kernel
def _medians(values: FloatArray, first: IntArray, last: IntArray) -> FloatArray:
    medians = np.full((len(values), len(first)), np.nan)
    ordered = np.empty(values.shape[1])
    for row in range(len(values)):
        for window in range(len(first)):
            count = 0
            for beat in range(first[window], last[window]):
                value, k = values[row, beat], count
                if value == value:
                    while k > 0 and ordered[k - 1] > value:
                        ordered[k] = ordered[k - 1]
                        k -= 1
                    ordered[k] = value
                    count += 1
            if count >= _FEWEST_FOR_MEDIAN:
                medians[row, window] = 0.5 * (ordered[(count - 1) // 2] + ordered[count // 2])
    return medians
