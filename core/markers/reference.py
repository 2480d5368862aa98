"""The reference window, against which every other is measured."""

import numpy as np

from core.arrays import BoolArray, FloatArray
from core.markers.windows import SLACK_S


def candidates(
    time_s: FloatArray, present: BoolArray, anchor_s: float, search_s: float, window_s: float
) -> BoolArray:
    """Measured windows centred at or after `anchor_s` that end within `search_s` of it."""
    end_s = time_s + window_s / 2
    return present & (time_s >= anchor_s - SLACK_S) & (end_s <= anchor_s + search_s + SLACK_S)


def stand_ins(
    time_s: FloatArray, present: BoolArray, inflation_s: float | None, search_s: float, window_s: float
) -> BoolArray:
    """Candidates for when there are none: just before inflation or, at rest, the first measured stretch.

    Never later in an occlusion, where the reference would already be ischemic.
    """
    if inflation_s is not None:
        return present & (time_s < inflation_s) & (time_s >= inflation_s - search_s - SLACK_S)
    return candidates(time_s, present, time_s[present].min(initial=np.inf) - window_s / 2, search_s, window_s)


def steadiest(v_s: FloatArray, among: BoolArray, noisy: BoolArray) -> int | None:
    """The candidate with the least v_s; a noisy one only if all are."""
    if (among & ~noisy).any():
        among = among & ~noisy
    return int(np.where(among, v_s, np.inf).argmin()) if among.any() else None
