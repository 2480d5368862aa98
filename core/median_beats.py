"""The median beat of each window, for seeing a change in all leads at once. No marker is measured on it."""

from collections.abc import Sequence

import numpy as np

from core.arrays import FloatArray
from core.inspection import lead_signals
from core.markers.lead import at_times
from core.markers.windows import windows_at
from core.recording import Recording
from core.results import Analysis

OFFSETS_S = np.arange(-248, 552, 4) / 1000
"""Where a median beat is sampled, from its QRS."""

_FEWEST_BEATS = 3
_BEFORE_NEXT_QRS_S = 0.1


def median_beats(
    study: Recording, analysis: Analysis, leads: Sequence[str], centres_s: FloatArray
) -> FloatArray:
    """Windows x leads x OFFSETS_S, in mV from the isoelectric level. NaN where too few beats were measured.

    The whole stretch from the first centre to the last is filtered, so ask for windows near one another.
    """
    medians_mv = np.full((len(centres_s), len(leads), len(OFFSETS_S)), np.nan)
    if not len(centres_s):
        return medians_mv
    window_s = analysis.settings.window_s
    start_s, end_s = centres_s.min() - window_s / 2, centres_s.max() + window_s / 2
    time_s, signals_mv = lead_signals(study, analysis, "study", leads, start_s - 1, end_s + 1)
    beats = analysis.beats[analysis.beats.time_s.between(start_s, end_s)]
    # Only a normal beat in a sound lead has an ST level.
    beats = beats[(beats.recording == "study") & beats.st_mv.notna()]
    for row, lead in enumerate(leads):
        own = beats[beats.lead == lead]
        beat_s = own.time_s.to_numpy()
        waves_mv = at_times(signals_mv[row], beat_s[:, None] - time_s[0] + OFFSETS_S)
        waves_mv -= own.isoelectric_mv.to_numpy()[:, None]
        is_whole = np.isfinite(waves_mv).all(axis=1)
        beat_s, waves_mv = beat_s[is_whole], waves_mv[is_whole]
        windows = windows_at(beat_s, centres_s, window_s)
        for window, (first, last) in enumerate(zip(windows.first, windows.last, strict=True)):
            if last - first >= _FEWEST_BEATS:
                is_own = np.median(np.diff(beat_s[first:last])) - _BEFORE_NEXT_QRS_S > OFFSETS_S
                medians_mv[window, row, is_own] = np.median(waves_mv[first:last, is_own], axis=0)
    return medians_mv
