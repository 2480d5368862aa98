"""The candidates for the T wave of an average beat. Positions are in samples of the average."""

import numpy as np

from core.arrays import FloatArray
from core.delineation.robust.averages import SAMPLE_MS
from core.delineation.robust.frames import Frames
from core.delineation.robust.rules import TRules
from core.kernels import kernel

LOBE = np.dtype(
    [
        ("sign", "f8"),  # 1 for a crest, -1 for a trough, 0 for an empty place
        ("onset", "f8"),
        ("peak", "f8"),
        ("end", "f8"),
        ("top_start", "f8"),
        ("top_end", "f8"),
        ("rise", "f8"),  # mV from the onset to the peak
        ("fall", "f8"),  # mV from the peak to the end
        ("height", "f8"),  # mV beyond the isoelectric level
        ("size", "f8"),  # mV, blending rise, fall and height
        ("score", "f8"),
        ("peakless", "?"),  # the wave falls from the J point on
        ("biphasic", "?"),  # the second lobe of two
        ("merged", "?"),  # the ST segment is already near the peak's level
    ],
    align=True,
)
MOST_LOBES = 12
_NOTCH_WIDTH = 110 / SAMPLE_MS
_SHOULDER_AFTER = 40 / SAMPLE_MS
_MERGED_SHARE = 0.75


def find_lobes(frames: Frames, rules: TRules) -> np.ndarray:
    """Leads x families x MOST_LOBES of LOBE, in order of time: one for each crest, trough and shoulder."""
    lobes = np.zeros((*frames.st_mv.shape, MOST_LOBES), LOBE)
    _find_lobes(frames.slope, frames.sharp, frames.st_mv, frames.spans, rules, lobes)
    return lobes


@kernel
def _find_lobes(
    slope: FloatArray,
    sharp: FloatArray,
    st_mv: FloatArray,
    spans: np.ndarray,
    rules: TRules,
    lobes: np.ndarray,
) -> None:
    level = np.empty(slope.shape[2])
    for lead in range(slope.shape[0]):
        for family in range(slope.shape[1]):
            row, found = slope[lead, family], lobes[lead, family]
            first, last = spans[0, family], spans[1, family]
            height = st_mv[lead, family]
            for k in range(len(row)):
                level[k] = height + row[k] / 2
                height += row[k]
            n = 0
            for k in range(first, last - 2):
                top = -1
                if row[k + 1] != 0 and (k == first or row[k] * row[k + 1] <= 0):
                    top = k
                elif n and row[k - 1] > row[k] <= row[k + 1] < 0:
                    top = _shoulder(row, k, int(found[n - 1].peak), rules)
                if top >= 0 and n < MOST_LOBES:
                    _describe(found[n], row, level, top, first, last, rules)
                    if first < top == k:
                        found[n].peak = _sharpened(sharp[lead, family], found[n].peak, found[n].sign)
                    n += 1


@kernel
def _shoulder(slope: FloatArray, flank: int, crest: int, rules: TRules) -> int:
    """Where a slow fall turns into a steep flank, or -1. It is what ST elevation leaves of a T peak."""
    if flank - crest <= _SHOULDER_AFTER:
        return -1
    knee = int(_foot(slope, flank, crest, -1, 0.1, rules.onset_rest_ms))
    gentle = rules.shoulder_share * slope[flank] < slope[knee] < 0
    return knee if gentle and knee - crest > _SHOULDER_AFTER else -1


@kernel
def _describe(
    lobe: np.record, slope: FloatArray, level: FloatArray, k: int, first: int, last: int, rules: TRules
) -> None:
    sign = -np.sign(slope[k + 1])
    lobe.sign, lobe.peakless = sign, k == first
    lobe.peak = k
    if k > first and slope[k] * slope[k + 1] <= 0:
        lobe.peak += slope[k] / (slope[k] - slope[k + 1])
    falling = _steepest(slope, level, k + 1, last, 1, sign, rules)
    lobe.end = _foot(slope, falling, last, 1, rules.end_share, rules.end_rest_ms)
    lobe.onset = first
    if k > first:
        rising = _steepest(slope, level, k, first, -1, sign, rules)
        lobe.onset = _foot(slope, rising, first, -1, rules.onset_share, rules.onset_rest_ms)
    reach = rules.limb_ms / SAMPLE_MS
    rise = max(sign * (level[k] - level[int(max(lobe.onset - 2, k - reach))]), 0.0)
    fall = max(sign * (level[k] - level[int(min(lobe.end + 2, k + reach, last))]), 1e-12)
    lobe.rise, lobe.fall, lobe.height = rise, fall, sign * level[k]
    lobe.top_start = _edge_of_top(level, k, first, -1, sign * rules.top_share * fall)
    lobe.top_end = _edge_of_top(level, k, last, 1, sign * rules.top_share * fall)
    steepness = abs(slope[falling]) * 60 / SAMPLE_MS / fall
    size = fall * (rise / fall + rules.rise_floor) ** rules.rise_power * steepness**rules.steep_power
    size = max(size + rules.height_weight * min(lobe.height, 2 * fall), 0.2 * size)
    lobe["size"], lobe.score = size, size * (rules.peakless if k == first else 1.0)
    st_height = min(lobe.height, fall) - sign * (level[k] - level[first])
    lobe.merged = st_height > _MERGED_SHARE * fall


@kernel
def _steepest(
    slope: FloatArray, level: FloatArray, peak: int, bound: int, step: int, sign: float, rules: TRules
) -> int:
    """The steepest point of the limb that leads away from a peak, or of the one beyond a notch."""
    away = -sign * step
    trough = _end_of_run(slope, peak, bound, step, away)
    start = peak
    hump = _end_of_run(slope, trough, bound, step, -away)
    if hump != bound and abs(hump - peak) < _NOTCH_WIDTH:
        beyond = _end_of_run(slope, hump, bound, step, away)
        dip, further = sign * (level[peak] - level[trough]), sign * (level[trough] - level[beyond])
        if further * rules.notch > dip:
            start, trough = hump, beyond
    best, steepest = start, 0.0
    for k in range(start, trough + step, step):
        # A far flank, such as the P wave's, must be much steeper to count.
        weighed = away * slope[k] / (1 + (abs(k - start) * SAMPLE_MS / rules.limb_ms) ** 4)
        if weighed > steepest:
            best, steepest = k, weighed
    while best != bound and away * slope[best + step] > away * slope[best]:
        best += step
    return best


@kernel
def _end_of_run(slope: FloatArray, k: int, bound: int, step: int, direction: float) -> int:
    while k != bound and direction * slope[k + step] > 0:
        k += step
    return k


@kernel
def _foot(slope: FloatArray, flank: int, bound: int, step: int, share: float, rest_ms: float) -> float:
    """Where a flank has only a share left of its slope beyond that of the segment it runs into."""
    sign = np.sign(slope[flank])
    resting = abs(slope[flank])
    for k in range(flank, flank + step * min(int(rest_ms / SAMPLE_MS), abs(bound - flank)) + step, step):
        resting = max(min(resting, sign * slope[k]), 0.0)
    threshold = resting + share * (abs(slope[flank]) - resting)
    for k in range(flank, bound, step):
        here, there = sign * slope[k], sign * slope[k + step]
        if there < threshold:
            return k + step * (here - threshold) / (here - there)
    return float(bound)


@kernel
def _sharpened(sharp: FloatArray, peak: float, sign: float) -> float:
    """The nearest crest of the less smoothed wave, uphill from `peak`."""
    k = int(peak)
    while 0 < k < len(sharp) - 2 and abs(k - peak) < 30 / SAMPLE_MS:
        if sign * sharp[k] <= 0:
            k -= 1
        elif sign * sharp[k + 1] > 0:
            k += 1
        else:
            return k + sharp[k] / (sharp[k] - sharp[k + 1])
    return peak


@kernel
def _edge_of_top(level: FloatArray, peak: int, bound: int, step: int, depth: float) -> float:
    """Where the wave first lies `depth` (with the lobe's sign) away from its peak."""
    for k in range(peak, bound, step):
        here, there = (level[peak] - level[k]) / depth, (level[peak] - level[k + step]) / depth
        if there >= 1:
            return k + step * (1 - here) / (there - here)
    return float(bound)
