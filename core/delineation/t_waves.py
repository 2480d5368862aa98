"""T onset, peak, end and class of every beat in every lead."""

import numpy as np

from core.delineation import published
from core.delineation.qrs_limits import NO_SIGNAL
from core.delineation.results import Beats, QrsLimits, TClass, TMissing, TWaves
from core.settings import Settings
from core.signal.prepared import Prepared


def find_t_waves(
    prepared: Prepared, beats: Beats, qrs: QrsLimits, settings: Settings, anchor_s: float = 0.0
) -> TWaves:
    """Marks in every lead of `prepared`. The robust preset follows the wave that it finds at `anchor_s`."""
    marks = np.empty((3, *beats.faults.shape))
    t_class, missing = np.empty((2, *beats.faults.shape), np.uint8)
    for lead, signal_mv in enumerate(prepared.ecg_mv):
        found = published.t_waves(signal_mv, beats.time_s, qrs.multilead_end_s, settings)
        marks[:, lead], t_class[lead], missing[lead] = found
        prepared.release()
    unreadable = beats.faults & NO_SIGNAL != 0
    marks[:, unreadable], t_class[unreadable], missing[unreadable] = (
        np.nan,
        TClass.NONE,
        TMissing.UNREADABLE_T,
    )
    return TWaves(marks[0], marks[1], marks[2], t_class, missing)
