"""The wavelet delineator of Martínez et al. (2004): each beat of each lead is marked on its own.

A wave's flanks are extrema of a wavelet scale, and its peak is the zero crossing between them.
Kernels count in samples of the transform.
"""

import numpy as np

from core.arrays import FloatArray, IntArray
from core.delineation import wavelet
from core.delineation.results import TClass, TMissing
from core.kernels import kernel
from core.settings import Settings
from core.signal.prepared import WORK_RATE_HZ

_QRS_REACH = round(0.06 * WORK_RATE_HZ)  # from the beat's instant to its steepest flank
_QRS_HALF_WIDTH = round(0.12 * WORK_RATE_HZ)
_QRS_FLANK_GAP = round(0.05 * WORK_RATE_HZ)
_T_START = round(0.1 * WORK_RATE_HZ)
_T_AFTER_QRS_END = round(0.04 * WORK_RATE_HZ)
_T_FLANK_GAP = round(0.16 * WORK_RATE_HZ)
_T_SHARE_OF_RR = 0.6
_LONGEST_RR_S = 1.2
_BIPHASIC_SHARE = 0.5  # a third flank this steep, against the weaker of the main two, makes a second lobe


def qrs_limits(signal_mv: FloatArray, time_s: FloatArray, settings: Settings) -> FloatArray:
    """QRS onsets and ends of one lead, 2 x beats, in seconds."""
    shares = np.array(
        [
            [settings.qrs_earlier_flank, settings.qrs_onset_rising, settings.qrs_onset_falling],
            [settings.qrs_later_flank, settings.qrs_end_rising, settings.qrs_end_falling],
        ]
    )
    return _seconds(_qrs_limits(wavelet.transform(signal_mv, 2), _samples(time_s), shares))


def t_waves(
    signal_mv: FloatArray, time_s: FloatArray, qrs_end_s: FloatArray, settings: Settings
) -> tuple[FloatArray, IntArray, IntArray]:
    """T onsets, peaks and ends of one lead (3 x beats, in seconds), their TClass and their TMissing."""
    rr_s = np.full(len(time_s), _LONGEST_RR_S)
    if len(time_s) > 1:
        rr_s = np.minimum(np.append(np.diff(time_s), time_s[-1] - time_s[-2]), _LONGEST_RR_S)
    beats = _samples(time_s)
    first = np.maximum(beats + _T_START, _samples(np.fmax(qrs_end_s, time_s)) + _T_AFTER_QRS_END)
    spans = np.array([beats, first, _samples(time_s + _T_SHARE_OF_RR * rr_s), _samples(time_s + rr_s)])
    shares = np.array([settings.t_presence, settings.t_flank, settings.t_onset, settings.t_end])
    marks, t_class = _t_waves(wavelet.transform(signal_mv, 4), spans, shares)
    again = t_class == TClass.NONE
    if again.any():
        retried = np.ascontiguousarray(spans[:, again])
        marks[:, again], t_class[again] = _t_waves(wavelet.transform(signal_mv, 5), retried, shares)
    cut_off = spans[2] >= len(signal_mv)
    marks[:, cut_off], t_class[cut_off] = np.nan, TClass.NONE
    missing = np.select(
        [cut_off, t_class == TClass.NONE, np.isnan(marks[1])],
        [TMissing.T_CUT_OFF, TMissing.FLAT_T, TMissing.NO_T_PEAK],
    )
    return _seconds(marks), t_class, missing


def _samples(time_s: FloatArray) -> IntArray:
    return np.floor(time_s * WORK_RATE_HZ).astype(np.int64)


def _seconds(positions: FloatArray) -> FloatArray:
    return (positions + wavelet.OFFSET) / WORK_RATE_HZ


@kernel
def _is_flank(scale: FloatArray, k: int) -> bool:
    return (scale[k] - scale[k - 1]) * scale[k] > 0 and (scale[k] - scale[k + 1]) * scale[k] >= 0


@kernel
def _steepest_flank(scale: FloatArray, first: int, last: int, sign: float) -> int:
    """The steepest flank in a span with the given sign (0 for either), or -1."""
    best, steepest = -1, 0.0
    for k in range(max(first, 1), min(last, len(scale) - 2) + 1):
        if abs(scale[k]) > steepest and scale[k] * sign >= 0 and _is_flank(scale, k):
            best, steepest = k, abs(scale[k])
    return best


@kernel
def _walk_outward(scale: FloatArray, flank: int, step: int, share: float) -> float:
    """Where the modulus falls below a share of the flank's, or has a local minimum."""
    sign = np.sign(scale[flank])
    level = share * abs(scale[flank])
    k = flank
    while 0 <= k + step < len(scale):
        here, there = sign * scale[k], sign * scale[k + step]
        if there < level:
            return k + step * (here - level) / (here - there)
        if there > here:
            return float(k)
        k += step
    return np.nan


@kernel
def _qrs_limits(scale: FloatArray, beats: IntArray, shares: FloatArray) -> FloatArray:
    limits = np.full((2, len(beats)), np.nan)
    for b, beat in enumerate(beats):
        main = _steepest_flank(scale, beat - _QRS_REACH, beat + _QRS_REACH, 0.0)
        if main < 0:
            continue
        for side in range(2):
            step = 2 * side - 1
            outermost, k = main, main + step
            while (
                0 < k < len(scale) - 1
                and abs(k - outermost) <= _QRS_FLANK_GAP
                and abs(k - beat) <= _QRS_HALF_WIDTH
            ):
                steep = abs(scale[k]) > shares[side, 0] * abs(scale[main])
                if steep and _is_flank(scale, k):
                    outermost = k
                k += step
            share = shares[side, 1] if scale[outermost] > 0 else shares[side, 2]
            limits[side, b] = _walk_outward(scale, outermost, step, share)
    return limits


@kernel
def _zero_crossing(scale: FloatArray, before: int, after: int) -> float:
    """The crossing between two opposite flanks at which the wave stands highest."""
    sign = np.sign(scale[before])
    best, height, greatest = np.nan, 0.0, -np.inf
    for k in range(before, after):
        height += sign * scale[k]
        if sign * scale[k] > 0 >= sign * scale[k + 1] and height > greatest:
            best, greatest = k + scale[k] / (scale[k] - scale[k + 1]), height
    return best


@kernel
def _t_waves(scale: FloatArray, spans: IntArray, shares: FloatArray) -> tuple[FloatArray, IntArray]:
    presence, flank_share, onset_share, end_share = shares
    marks = np.full((3, spans.shape[1]), np.nan)
    t_class = np.zeros(spans.shape[1], np.int64)
    for b in range(spans.shape[1]):
        beat, first, last, next_beat = spans[0, b], spans[1, b], spans[2, b], spans[3, b]
        main = _steepest_flank(scale, first, last, 0.0)
        energy = 0.0
        for k in range(max(beat, 0), min(next_beat, len(scale))):
            energy += scale[k] ** 2
        if main < 0 or abs(scale[main]) <= presence * np.sqrt(energy / max(next_beat - beat, 1)):
            continue
        sign = np.sign(scale[main])
        before = _steepest_flank(scale, max(first, main - _T_FLANK_GAP), main, -sign)
        after = _steepest_flank(scale, main, min(last, main + _T_FLANK_GAP), -sign)
        earlier = abs(scale[before]) if before >= 0 else 0.0
        later = abs(scale[after]) if after >= 0 else 0.0
        least = max(flank_share * abs(scale[main]), _BIPHASIC_SHARE * max(earlier, later))
        opening = before if earlier > least else main
        closing = after if later > least else main
        marks[0, b] = _walk_outward(scale, opening, -1, onset_share)
        marks[2, b] = _walk_outward(scale, closing, 1, end_share)
        rises = scale[opening] > 0
        if opening == closing:
            t_class[b] = TClass.ONLY_UPWARD.value if rises else TClass.ONLY_DOWNWARD.value
        elif opening < main < closing:
            t_class[b] = TClass.POSITIVE_NEGATIVE.value if rises else TClass.NEGATIVE_POSITIVE.value
            marks[1, b] = _zero_crossing(scale, main, closing)
        else:
            t_class[b] = TClass.POSITIVE.value if rises else TClass.NEGATIVE.value
            marks[1, b] = _zero_crossing(scale, opening, closing)
    return marks, t_class
