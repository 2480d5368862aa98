"""One QRS onset and end for all leads, by the rule of Laguna, Jané and Caminal (1994)."""

import numpy as np

from core.arrays import FloatArray
from core.settings import Settings


def multilead_limits(
    on_s: FloatArray, end_s: FloatArray, settings: Settings
) -> tuple[FloatArray, FloatArray]:
    """For leads x beats, each beat's earliest onset and latest end that other leads confirm."""
    others = settings.multilead_others
    return (
        _earliest_confirmed(on_s, others, settings.multilead_onset_ms / 1000),
        -_earliest_confirmed(-end_s, others, settings.multilead_end_ms / 1000),
    )


def _earliest_confirmed(times_s: FloatArray, others: int, within_s: float) -> FloatArray:
    """Where too few leads agree, fewer must do: one less at a time, down to the median lead."""
    ordered = np.sort(times_s, axis=0)  # NaN goes last
    beats = np.arange(ordered.shape[1])
    n_marked = np.isfinite(ordered).sum(axis=0)
    earliest = ordered[np.maximum(n_marked - 1, 0) // 2 if others else 0, beats]
    for needed in range(1, min(others, len(ordered) - 1) + 1):
        confirmed = ordered[needed:] - ordered[:-needed] <= within_s
        earliest = np.where(confirmed.any(axis=0), ordered[confirmed.argmax(axis=0), beats], earliest)
    return earliest
