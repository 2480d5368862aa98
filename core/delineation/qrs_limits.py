"""QRS onset and end of every beat, in each lead and across leads."""

import numpy as np

from core.delineation import published
from core.delineation.multilead import multilead_limits
from core.delineation.results import Beats, Fault, QrsLimits
from core.settings import Settings
from core.signal.prepared import Prepared

NO_SIGNAL = Fault.GAP | Fault.LEAD_OFF


def find_qrs_limits(prepared: Prepared, beats: Beats, settings: Settings) -> QrsLimits:
    """Limits in every lead of `prepared`; NaN where the lead has no signal."""
    limits = np.empty((2, *beats.faults.shape))
    for lead, signal_mv in enumerate(prepared.wide_mv):
        limits[:, lead] = published.qrs_limits(signal_mv, beats.time_s, settings)
        prepared.release()
    limits[:, beats.faults & NO_SIGNAL != 0] = np.nan
    on_s, end_s = limits
    return QrsLimits(on_s, end_s, *multilead_limits(on_s, end_s, settings))
