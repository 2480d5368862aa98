"""Which lobe is the T wave: by its size and timing, the other leads, and the lobe chosen just before."""

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray
from core.delineation.robust.averages import SAMPLE_MS
from core.delineation.robust.frames import Frames
from core.delineation.robust.rules import TRules
from core.kernels import kernel

_SAME_LOBE = 50 / SAMPLE_MS
_BIPHASIC_WIDTH = 170 / SAMPLE_MS
_PLAIN_LOBE = 0.8  # of the second lobe: a first one this large counts however early it is
_DIP_SHARE = 0.5
_USUAL_TPE = 100 / SAMPLE_MS
_USUAL_QRS_MS = 100.0
_USUAL_RR_S = 0.8


def choose(
    frames: Frames, lobes: np.ndarray, usual: BoolArray, followed: FloatArray, rules: TRules
) -> np.ndarray:
    """The T wave of each lead and family, with its size weighed by how likely its timing is.

    `followed` holds each lead's sign and peak from the last usual family, and is kept up to date.
    """
    likelihood = _timing_likelihood(frames, lobes, rules)
    lobes["size"] *= likelihood
    # Readers see an upright wave sooner than the dip before or after it.
    likelihood *= np.where(lobes["sign"] < 0, rules.trough_weight, 1)
    lobes["score"] *= likelihood
    _join_biphasic(lobes, likelihood, rules)
    _add_votes(lobes, frames.guides * clarity(frames, lobes["score"].max(axis=2), rules), rules)
    chosen = _follow(lobes, usual, followed, rules.switch)
    return np.take_along_axis(lobes, chosen[..., None], axis=2)[..., 0]


def clarity(frames: Frames, size_mv: FloatArray, rules: TRules) -> FloatArray:
    """From 0 to 1: how well a wave of this size stands out, against its lead's QRS and noise."""
    return size_mv / (
        size_mv + rules.clear_share * frames.qrs_mv + rules.clear_noise * frames.noise_mv + 1e-12
    )


def _timing_likelihood(frames: Frames, lobes: np.ndarray, rules: TRules) -> FloatArray:
    """Near 1 when a T peak is due at this heart rate and QRS width; near 0 where U and P waves lie."""
    qrs_ms = (frames.j_point - frames.qrs_onset) * SAMPLE_MS
    due_ms = rules.due_ms * frames.rr_s**rules.rr_power + rules.qrs_weight * (qrs_ms - _USUAL_QRS_MS)
    peak = np.where(lobes["peakless"], np.maximum(lobes["end"] - _USUAL_TPE, lobes["peak"]), lobes["peak"])
    after_ms = np.maximum((peak - frames.qrs_onset[:, None]) * SAMPLE_MS, 1)
    lateness = np.log(after_ms / due_ms[:, None])
    spread = np.where(lateness < 0, rules.early_spread, rules.late_spread)
    cycle_ms = np.maximum((frames.spans[1] - frames.qrs_onset) * SAMPLE_MS, 1000 * frames.rr_s)
    p_zone_ms = rules.p_zone_ms * np.minimum(frames.rr_s / _USUAL_RR_S, 1)
    nearness = p_zone_ms[:, None] / np.maximum(cycle_ms[:, None] - after_ms, 1)
    return np.exp(-0.5 * (lateness / spread) ** 2) / (1 + nearness**6)


@kernel
def _join_biphasic(lobes: np.ndarray, likelihood: FloatArray, rules: TRules) -> None:
    """Two close lobes on opposite sides of the isoelectric line are one wave, which the second ends."""
    for lead in range(lobes.shape[0]):
        for family in range(lobes.shape[1]):
            for i in range(1, lobes.shape[2]):
                earlier, later = lobes[lead, family, i - 1], lobes[lead, family, i]
                # An elevated ST segment takes a crest's rise, but makes the dip after it no more of a lobe.
                rise = earlier.rise if earlier.sign < 0 else np.inf
                sizes = min(earlier.height, rise, earlier.fall - later.fall), min(later.height, later.fall)
                first, second = (
                    sizes[0] * likelihood[lead, family, i - 1],
                    sizes[1] * likelihood[lead, family, i],
                )
                if later.peak - earlier.peak >= _BIPHASIC_WIDTH or earlier.biphasic:
                    continue
                comparable = min(first, second) > rules.biphasic * max(first, second) > 0
                plain = second > first > 0 and sizes[0] > _PLAIN_LOBE * sizes[1]
                if (comparable or plain) and not earlier.merged:  # a displaced ST segment is no lobe
                    later.biphasic, later.onset = True, earlier.onset
                if comparable:
                    later.score = max(later.score, earlier.score)
                    earlier.score = rules.first_lobe * later.score


@kernel
def _add_votes(lobes: np.ndarray, weight: FloatArray, rules: TRules) -> None:
    """Raise the scores of lobes that peak and end when the best lobes of the other clear leads do."""
    n_leads, n_families, n_lobes = lobes.shape
    votes, alone = np.empty((4, n_leads * n_lobes)), np.empty((n_leads, n_lobes))
    for family in range(n_families):
        for lead in range(n_leads):
            for i in range(n_lobes):
                alone[lead, i] = lobes[lead, family, i].score
        for _ in range(2):  # in the second round, leads vote as the first one persuaded them
            n = _cast_votes(lobes[:, family], weight[:, family], votes)
            for lead in range(n_leads):
                for i in range(n_lobes):
                    if alone[lead, i] > 0:
                        lobe = lobes[lead, family, i]
                        support = 0.0
                        for v in range(n):
                            peak_gap = (votes[1, v] - lobe.peak) * SAMPLE_MS / rules.vote_peak_ms
                            end_gap = (votes[2, v] - lobe.end) * SAMPLE_MS / rules.vote_end_ms
                            support += (votes[0, v] != lead) * votes[3, v] / (1 + peak_gap**2 + end_gap**2)
                        lobe.score = alone[lead, i] * (rules.vote_floor + support) ** rules.vote_power


@kernel
def _cast_votes(lobes: np.ndarray, weight: FloatArray, votes: FloatArray) -> int:
    """Fill `votes` with the lead, peak, end and weight of each lead's better lobes, and count them."""
    n = 0
    for lead in range(len(lobes)):
        best = 1e-300
        for lobe in lobes[lead]:
            best = max(best, lobe.score)
        for lobe in lobes[lead]:
            if lobe.score > 0.3 * best:
                votes[0, n], votes[1, n], votes[2, n] = lead, lobe.peak, lobe.end
                votes[3, n] = weight[lead] * (lobe.score / best) ** 2
                n += 1
    return n


@kernel
def _follow(lobes: np.ndarray, usual: BoolArray, followed: FloatArray, switch: float) -> IntArray:
    """Stay with the lobe chosen before until another scores `switch` times as much."""
    chosen = np.zeros(lobes.shape[:2], np.int64)
    for lead in range(lobes.shape[0]):
        for family in range(lobes.shape[1]):
            found = lobes[lead, family]
            best, same, nearest = 0, -1, _SAME_LOBE
            for i, lobe in enumerate(found):
                if lobe.score > found[best].score:
                    best = i
                gap = abs(lobe.peak - followed[lead, 1])
                if lobe.sign == followed[lead, 0] and lobe.score > 0 and not lobe.peakless and gap < nearest:
                    same, nearest = i, gap
            if usual[family] and same >= 0:
                rival = found[best]
                # A hump that grows on the ST segment shares the T wave's last limb, but is not its peak.
                one_limb = found[same].peak < rival.end < found[same].end + _SAME_LOBE
                st_hump = rival.sign == found[same].sign and best < same and one_limb
                # Nor is the dip at the end of that limb another wave, while it is the much smaller.
                dip = (
                    best == same + 1
                    and rival.sign < 0
                    and rival.fall < _DIP_SHARE * min(found[same].fall, found[same].height)
                )
                if st_hump or dip or rival.score < switch * found[same].score:
                    best = same
            chosen[lead, family] = best
            if usual[family] and found[best].score > 0:
                followed[lead, 0], followed[lead, 1] = found[best].sign, found[best].peak
    return chosen
