"""Which beats come early, and whether the rhythm is regular enough for that to mean anything."""

import numpy as np

from core.arrays import BoolArray, FloatArray
from core.delineation.beat_picking import usual_rr_s
from core.delineation.qrs_energy import running_median

_FIBRILLATING = 0.075
"""Median change between intervals, as a share of them, above which no beat is due at any set time."""


def timeliness(time_s: FloatArray) -> FloatArray:
    """The interval before each beat over the usual one; 1 where there is none."""
    if len(time_s) < 4:
        return np.ones(len(time_s))
    return np.concatenate([[1.0], np.diff(time_s) / usual_rr_s(time_s, time_s[1:])])


def premature(time_s: FloatArray, conducted: BoolArray, early_share: float) -> BoolArray:
    """Conducted beats that break a regular rhythm by coming early. Atrial fibrillation has none."""
    if len(time_s) < 5:
        return np.zeros(len(time_s), bool)
    rr_s, timing = np.diff(time_s, prepend=np.nan), timeliness(time_s)
    between_conducted = conducted & np.concatenate([[False], conducted[:-1]])
    stepwise, patterned = _irregularity(time_s[between_conducted], rr_s[between_conducted], time_s)
    early = between_conducted & (patterned < _FIBRILLATING)
    early &= timing < 1 - np.maximum(early_share, np.minimum(4 * stepwise, 0.25))
    # Breathing shortens intervals gradually; an ectopic focus does so at once, and may fire again.
    abrupt = early & ~(rr_s > (1 - early_share) * np.roll(rr_s, 1))
    beat = np.arange(len(time_s))
    last_abrupt = np.maximum.accumulate(np.where(abrupt, beat, -1))
    return early & (last_abrupt > np.maximum.accumulate(np.where(early, -1, beat)))


def _irregularity(time_s: FloatArray, rr_s: FloatArray, at_s: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Change between intervals at a lag of 1, and the least at lags of 1 to 3, where bigeminy is regular."""
    change = np.full((3, len(at_s)), np.inf)
    for lag in (1, 2, 3):
        if len(rr_s) >= 5 * lag:
            ratio = np.abs(np.log(rr_s[lag:] / rr_s[:-lag]))
            change[lag - 1] = np.interp(at_s, time_s[lag:], running_median(ratio, 61))
    return change[0], change.min(axis=0)
