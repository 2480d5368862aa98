"""Find the beats of a recording, their kinds, and the leads that cannot be trusted at each."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from core.arrays import BoolArray, FloatArray, IntArray
from core.delineation.beat_kinds import classify, recurring
from core.delineation.beat_picking import find_peaks
from core.delineation.beat_shapes import Shapes
from core.delineation.dropouts import Dropouts, find_dropouts
from core.delineation.faults import LeadLevels, noisy_and_alive, signal_faults
from core.delineation.qrs_energy import QrsEnergy, qrs_energy, running_median
from core.delineation.results import BeatKind, Beats, Fault
from core.recording import Recording
from core.settings import Settings
from core.signal.prepared import Prepared

_EDGE_S = 0.06
"""A QRS centred this near an end of the recording is cut off."""
_STRETCH_BEATS = 41


def find_beats(recording: Recording, prepared: Prepared, settings: Settings) -> Beats:
    """Beats of the stored leads taken together. A flat line or plain noise has none."""
    dropouts = find_dropouts(recording)
    energy = qrs_energy(prepared, dropouts)
    peak_s, contrast = _pick(prepared, energy, dropouts, settings)
    # Filters may stir up peaks at the very ends, which mean nothing without beats between them.
    while np.any(np.minimum(peak_s, recording.duration_s - peak_s) > 2 * _EDGE_S):
        levels = LeadLevels.at(energy, peak_s)
        faults = signal_faults(dropouts, levels, peak_s)
        shapes = Shapes(prepared.ecg_mv, peak_s, levels.trust(faults))
        cluster, aligned_s = shapes.clusters()
        real = _from_a_heart(peak_s, cluster, contrast)
        if real.all():
            break
        peak_s, contrast = peak_s[real], contrast[real]
    else:
        return Beats(np.empty(0), np.empty(0, np.int8), np.empty((len(prepared.leads), 0), np.uint8))
    kind, time_s = classify(recording, shapes, cluster, aligned_s, settings)
    time_s = np.clip(time_s, 0, (recording.signals_mv.shape[1] - 1) / recording.fs_hz)
    kind[np.minimum(time_s, recording.duration_s - time_s) < _EDGE_S] = BeatKind.UNREADABLE
    is_noisy, alive = noisy_and_alive(prepared, time_s, kind == BeatKind.NORMAL, levels, settings)
    if np.any(alive & (faults & Fault.LEAD_OFF != 0)):
        faults = signal_faults(dropouts, levels, peak_s, alive)
    unreadable = faults & (Fault.GAP | Fault.LEAD_OFF) != 0
    faults[is_noisy & ~unreadable] |= np.uint8(Fault.NOISY)
    # An odd shape that only faulty leads saw says nothing about the heart.
    kind[(kind == BeatKind.VENTRICULAR) & ~recurring(cluster) & (faults != 0).all(axis=0)] = (
        BeatKind.UNREADABLE
    )
    prepared.release()
    return Beats(time_s, kind, faults)


def _pick(
    prepared: Prepared, energy: QrsEnergy, dropouts: Sequence[Dropouts], settings: Settings
) -> tuple[FloatArray, FloatArray]:
    """Time and contrast of the peaks that are beats, by height and rhythm and, where in doubt, by shape."""
    peaks = find_peaks(energy, settings)
    chosen = peaks.choose(settings)
    beats = np.flatnonzero(chosen)
    doubtful = np.flatnonzero(
        (peaks.evidence > -0.7) & ((peaks.evidence < 0.7) | (peaks.contrast < 5) | ~chosen)
    )
    if len(beats) > 2 and len(doubtful):
        levels = LeadLevels.at(energy, peaks.time_s[beats])
        trust = levels.trust(signal_faults(dropouts, levels, peaks.time_s[beats]))
        nearest = np.rint(np.interp(peaks.time_s, peaks.time_s[beats], np.arange(len(beats)))).astype(int)
        distance = np.full(len(chosen), np.nan)
        models = beats[peaks.evidence[beats] > 0.2]
        distance[doubtful] = Shapes(prepared.ecg_mv, peaks.time_s, trust[nearest]).likeness(doubtful, models)
        chosen = peaks.with_likeness(distance).choose(settings)
    return peaks.time_s[chosen], peaks.contrast[chosen]


def _from_a_heart(time_s: FloatArray, cluster: IntArray, contrast: FloatArray) -> BoolArray:
    """Beats repeat their shape, keep a rhythm or stand far above the background. Peaks of noise do not.

    A recording needs one convincing stretch. Given that, only the plainest noise is left out.
    """
    repeating = ndimage.uniform_filter1d(recurring(cluster).astype(float), _STRETCH_BEATS)
    standing = running_median(contrast, _STRETCH_BEATS)
    orderly = (repeating > 0.7) & (len(cluster) > 2)
    if len(cluster) > 8:
        orderly[2:] |= running_median(np.abs(np.diff(np.log(np.diff(time_s)))), _STRETCH_BEATS) < 0.05
    if not np.any((standing > 12) | ((standing > 2) & orderly)):
        return np.zeros(len(cluster), bool)
    return running_median(contrast, 15) > np.where(repeating > 0.25, 1.6, 2.1)
