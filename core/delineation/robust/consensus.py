"""Settle each lead's T marks with the other leads': the less clear a wave, the more it gives way."""

import numpy as np

from core.arrays import FloatArray
from core.delineation.robust.averages import SAMPLE_MS
from core.delineation.robust.choice import clarity
from core.delineation.robust.frames import Frames
from core.delineation.robust.limbs import limb_onsets, limb_peaks
from core.delineation.robust.rules import TRules

_SHORTEST_LIMB = 24 / SAMPLE_MS


def settled_marks(frames: Frames, waves: np.ndarray, rules: TRules) -> FloatArray:
    """Onset, peak and end, 3 x leads x families, in samples."""
    clear = clarity(frames, waves["size"], rules)
    clear[frames.is_pc1] = clear.max(axis=0)  # it holds most of the T wave, however tall its QRS
    weights = frames.guides * clear**2
    faint = np.clip((rules.clear_above - clear) / rules.faint_span, 0, 1)
    behind = (_middle(clear, weights) - clear) / rules.behind_span

    # The limb of a wave that is fainter than the others runs into U waves and drift, so its crest counts too.
    peak = limb_peaks(frames, waves, rules)
    peak += rules.crest_weight * faint * np.clip(behind, 0, 1) * (waves["peak"] - peak)

    # A faint wave far from the others may be the wrong one. It gives way, unless it is the clearer.
    gap = _middle(peak, weights * ~waves["peakless"]) - peak
    astray = np.clip(np.abs(gap) * SAMPLE_MS / rules.astray_ms - 1, 0, 1)
    yielding = faint * astray * np.clip(0.6 + behind, 0, 1)
    peak += yielding * gap

    end = waves["end"] + rules.end_shift_ms / SAMPLE_MS
    end += np.maximum(rules.end_pull * (1 - clear), yielding) * (_middle(end, weights) - end)

    # A T wave starts gradually. Readers put the onset of a small wave later, and keep it off the J point.
    onset = waves["onset"] + rules.onset_limb * (limb_onsets(frames, waves) - waves["onset"])
    onset += np.maximum(rules.onset_pull * (1 - clear), yielding) * (_middle(onset, weights) - onset)
    onset += rules.onset_to_j * (frames.j_point - onset)
    onset += (rules.onset_shift_ms + rules.onset_faint_ms * (1 - clear)) / SAMPLE_MS
    return np.array([np.minimum(onset, peak - _SHORTEST_LIMB), peak, np.maximum(end, peak + _SHORTEST_LIMB)])


def _middle(positions: FloatArray, weights: FloatArray) -> FloatArray:
    """For leads x families, the weighted mean over the middle half of the leads' weight."""
    order = np.argsort(positions, axis=0)
    ordered, share = np.take_along_axis(positions, order, 0), np.take_along_axis(weights, order, 0) + 1e-12
    up_to = np.cumsum(share, axis=0) / share.sum(axis=0)
    return 2 * (np.diff(np.clip(up_to, 0.25, 0.75), axis=0, prepend=0.25) * ordered).sum(axis=0)
