"""One lead's marks, and the parts of its signal that they bound."""

from dataclasses import dataclass

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray
from core.delineation.results import TClass
from core.signal.prepared import WORK_RATE_HZ
from core.warping.sampling import cubic_at

POINTS = 65
"""Every wave is sampled at this many even points over its own duration."""
_ALONG = np.linspace(0, 1, POINTS)


@dataclass(frozen=True, eq=False)
class LeadMarks:
    """One value per beat. The QRS limits are the multilead ones."""

    time_s: FloatArray
    normal: BoolArray
    faults: IntArray
    qrs_on_s: FloatArray
    qrs_end_s: FloatArray
    t_on_s: FloatArray
    t_peak_s: FloatArray
    t_end_s: FloatArray
    t_class: IntArray

    @property
    def usable(self) -> BoolArray:
        return self.normal & (self.faults == 0)

    @property
    def biphasic(self) -> BoolArray:
        return (self.t_class == TClass.POSITIVE_NEGATIVE) | (self.t_class == TClass.NEGATIVE_POSITIVE)


@dataclass(frozen=True, eq=False)
class Parts:
    """The same part of each beat's T wave, flipped to positive; NaN where it is missing."""

    wave_mv: FloatArray
    """Beats x POINTS, above the baseline."""
    duration_ms: FloatArray
    polarity: FloatArray
    """-1 where the wave was flipped, else 1."""


def at_times(signal_mv: FloatArray, time_s: FloatArray) -> FloatArray:
    """A prepared signal at beats x instants."""
    return cubic_at(signal_mv, time_s * WORK_RATE_HZ)


def even_times(start_s: FloatArray, end_s: FloatArray) -> FloatArray:
    """Beats x POINTS instants; NaN for a beat whose marks are missing or out of order."""
    return start_s[:, None] + np.where(end_s > start_s, end_s - start_s, np.nan)[:, None] * _ALONG


def even_ms(duration_ms: FloatArray | float) -> FloatArray:
    """The time of each point of waves of these durations."""
    return np.multiply.outer(duration_ms, _ALONG)


def upright_parts(wave_mv: FloatArray, duration_ms: FloatArray, polarity: FloatArray) -> Parts:
    wave_mv *= polarity[:, None]
    return Parts(wave_mv, np.where(np.isnan(wave_mv[:, 0] + wave_mv[:, -1]), np.nan, duration_ms), polarity)
