"""QRS onset and end of every beat, in each lead and across leads."""

import numpy as np

from core.arrays import FloatArray
from core.delineation import published
from core.delineation.multilead import multilead_limits
from core.delineation.results import NO_SIGNAL, Beats, QrsLimits
from core.delineation.robust import qrs as robust
from core.settings import Settings
from core.signal.prepared import Prepared


def find_qrs_limits(prepared: Prepared, beats: Beats, settings: Settings) -> QrsLimits:
    """Limits in every lead of `prepared`; NaN where the lead has no signal, or outside the recording."""
    if settings.preset == "robust" and len(beats.time_s):
        limits_s = robust.qrs_limits(prepared, beats, settings)
    else:
        limits_s = _beat_by_beat(prepared, beats, settings)
    limits_s[:, beats.faults & NO_SIGNAL != 0] = np.nan
    limits_s[(limits_s < 0) | (limits_s > prepared.duration_s)] = np.nan
    clean = beats.faults == 0
    on_s, end_s = np.where(clean | ~clean.any(axis=0), limits_s, np.nan)
    return QrsLimits(limits_s[0], limits_s[1], *multilead_limits(on_s, end_s, settings))


def _beat_by_beat(prepared: Prepared, beats: Beats, settings: Settings) -> FloatArray:
    limits_s = np.empty((2, *beats.faults.shape))
    for lead, signal_mv in enumerate(prepared.wide_mv):
        limits_s[:, lead] = published.qrs_limits(signal_mv, beats.time_s, settings)
        prepared.release()
    return limits_s
