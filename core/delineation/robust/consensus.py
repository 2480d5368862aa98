"""Settle each lead's T marks with the other leads': the less clear a wave, the more it gives way."""

import numpy as np

from core.arrays import FloatArray
from core.delineation.robust.averages import SAMPLE_MS
from core.delineation.robust.choice import clarity
from core.delineation.robust.frames import Frames
from core.delineation.robust.peaks import steady_peaks
from core.delineation.robust.rules import TRules

_SHORTEST_LIMB = 24 / SAMPLE_MS


def settled_marks(frames: Frames, waves: np.ndarray, rules: TRules) -> FloatArray:
    """Onset, peak and end, 3 x leads x families, in samples."""
    clear = clarity(frames, waves["size"], rules)
    weights = frames.guides * clear**2
    peak, end = steady_peaks(frames, waves, rules), waves["end"]

    # The peak of a clear wave stays its own, as does that of the clearest among faint ones.
    behind = np.clip((_middle(clear, weights) - clear) / rules.peak_behind, 0, 1)
    yielding = behind * np.clip(rules.peak_pull * (rules.peak_clear - clear), 0, 1)
    peak = peak + yielding * (_middle(peak, weights * ~waves["peakless"]) - peak)
    end = end + np.minimum(rules.end_pull * (1 - clear), 1) * (_middle(end, weights) - end)
    end += rules.end_shift_ms / SAMPLE_MS

    # A T wave starts gradually. Readers put the onset of a small wave later, and keep it off the J point.
    onset = np.where(waves["merged"], (frames.j_point + peak) / 2, waves["onset"])
    onset += np.minimum(rules.onset_pull * (1 - clear), 1) * (_middle(onset, weights) - onset)
    onset += rules.onset_to_j * (frames.j_point - onset)
    onset += (rules.onset_shift_ms + rules.onset_faint_ms * (1 - clear)) / SAMPLE_MS
    return np.array([np.minimum(onset, peak - _SHORTEST_LIMB), peak, np.maximum(end, peak + _SHORTEST_LIMB)])


def _middle(positions: FloatArray, weights: FloatArray) -> FloatArray:
    """For leads x families, the weighted mean over the middle half of the leads' weight."""
    order = np.argsort(positions, axis=0)
    ordered, share = np.take_along_axis(positions, order, 0), np.take_along_axis(weights, order, 0) + 1e-12
    up_to = np.cumsum(share, axis=0) / share.sum(axis=0)
    return 2 * (np.diff(np.clip(up_to, 0.25, 0.75), axis=0, prepend=0.25) * ordered).sum(axis=0)
