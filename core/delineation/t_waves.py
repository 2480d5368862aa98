"""T onset, peak, end and class of every beat in every lead."""

import numpy as np

from core.delineation import published
from core.delineation.results import NO_SIGNAL, Beats, QrsLimits, TClass, TMissing, TWaves
from core.delineation.robust import t_waves as robust
from core.settings import Settings
from core.signal.prepared import Prepared


def find_t_waves(
    prepared: Prepared,
    beats: Beats,
    qrs: QrsLimits,
    settings: Settings,
    anchor_s: float = 0.0,
) -> TWaves:
    """Marks in every lead of `prepared`. The robust preset follows the wave that it finds at `anchor_s`."""
    if settings.preset == "robust" and len(beats.time_s):
        waves = robust.t_waves(prepared, beats, qrs, settings, anchor_s)
    else:
        waves = _beat_by_beat(prepared, beats, qrs, settings)
    waves.missing[beats.faults & NO_SIGNAL != 0] = TMissing.UNREADABLE_T
    _blank_missing(waves)
    return waves


def _beat_by_beat(prepared: Prepared, beats: Beats, qrs: QrsLimits, settings: Settings) -> TWaves:
    marks_s = np.empty((3, *beats.faults.shape))
    t_class, missing = np.empty((2, *beats.faults.shape), np.uint8)
    for lead, signal_mv in enumerate(prepared.ecg_mv):
        found = published.t_waves(signal_mv, beats.time_s, qrs.multilead_end_s, settings)
        marks_s[:, lead], t_class[lead], missing[lead] = found
        prepared.release()
    return TWaves(marks_s[0], marks_s[1], marks_s[2], t_class, missing)


def _blank_missing(waves: TWaves) -> None:
    """Make marks and classes agree with the reasons."""
    no_wave = np.isin(waves.missing, (TMissing.FLAT_T, TMissing.UNREADABLE_T, TMissing.T_CUT_OFF))
    waves.on_s[waves.missing != TMissing.NOTHING] = np.nan
    waves.peak_s[no_wave | (waves.missing == TMissing.NO_T_PEAK)] = np.nan
    waves.end_s[no_wave] = np.nan
    waves.t_class[no_wave] = TClass.NONE
