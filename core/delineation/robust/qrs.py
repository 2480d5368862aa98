"""QRS limits on average beats: where slope and bend die away, first across leads and then in each."""

import numpy as np

from core.arrays import FloatArray
from core.delineation.results import Beats
from core.delineation.robust.averages import SAMPLE_MS, Averages, average_beats, smoothed
from core.delineation.robust.families import find_families
from core.delineation.robust.rules import RULES, QrsRules, Rules
from core.kernels import kernel
from core.settings import Settings
from core.signal.prepared import WORK_RATE_HZ, Prepared

_REACH = round(0.22 * WORK_RATE_HZ)
_CORE = round(0.06 * WORK_RATE_HZ)  # the steepest part lies this close to the beat's instant
_LEVELS = np.geomspace(0.6, 1 / 0.6, 5)


def qrs_limits(prepared: Prepared, beats: Beats, settings: Settings, rules: Rules = RULES) -> FloatArray:
    """Onsets and ends, 2 x leads x beats, in seconds."""
    limits_s = np.full((2, *beats.faults.shape), np.nan)
    families = find_families(prepared, beats, settings.average_span_s)
    room = np.full(len(beats.time_s), _REACH + 1.0)
    for piece in families.pieces(np.arange(len(families))):
        averages = average_beats(prepared.wide_mv, beats, piece, _REACH, _REACH + 1, room)
        owned, family = piece.owners()
        for limit_s, side, side_rules in zip(
            limits_s, (-1, 1), (rules.qrs_onset, rules.qrs_end), strict=True
        ):
            reach = _reach(averages, side, side_rules)
            limit_s[:, owned] = beats.time_s[owned] + side * reach[:, family] / WORK_RATE_HZ
    return limits_s


def _reach(averages: Averages, side: int, rules: QrsRules) -> FloatArray:
    """Leads x families: samples from the beat's instant to its limit on one side."""
    slope = smoothed(averages.slope, rules.smoothing_ms)[..., ::side]
    activity = np.hypot(slope, np.gradient(slope, axis=2) * np.float32(rules.bend_ms / SAMPLE_MS))
    peak = activity[..., _REACH - _CORE : _REACH + _CORE].max(axis=2, keepdims=True)
    activity /= np.maximum(peak, 1e-12)
    floor = np.sort(activity, axis=2)[..., activity.shape[2] // 4]
    guides = averages.guides & (peak[..., 0] > 0)
    weight = guides / (1 + (floor / 0.03) ** 2)
    weight /= np.maximum(weight.sum(axis=0), 1e-12)
    joint = np.sqrt(np.einsum("lf,lfk->fk", weight.astype(np.float32), activity**2))
    joint_floor = np.sort(joint, axis=1)[..., activity.shape[2] // 4]
    reach = _limits(activity, floor, joint, joint_floor, rules) - _REACH
    return np.where(peak[..., 0] > 0, reach, np.nan)


@kernel
def _limits(
    activity: FloatArray, floor: FloatArray, joint: FloatArray, joint_floor: FloatArray, rules: QrsRules
) -> FloatArray:
    limits = np.empty(floor.shape)
    for family in range(len(joint)):
        row = joint[family]
        top = _REACH - _CORE + int(np.argmax(row[_REACH - _CORE : _REACH + _CORE]))
        threshold = np.hypot(rules.share * row[top], rules.noise_factor * joint_floor[family])
        common = 0.0
        for level in _LEVELS:
            common += _start_of_quiet(
                row, top, min(level * threshold, 0.5 * row[top]), rules.quiet_ms / SAMPLE_MS
            ) / len(_LEVELS)
        for lead in range(len(activity)):
            threshold = np.hypot(rules.lead_share, rules.lead_noise_factor * floor[lead, family])
            own = 0.0
            for level in _LEVELS:
                own += _last_active(
                    activity[lead, family],
                    common + rules.lead_margin_ms / SAMPLE_MS,
                    min(level * threshold, 0.5),
                ) / len(_LEVELS)
            limits[lead, family] = common + rules.lead_weight * (own - common) - rules.inset_ms / SAMPLE_MS
    return limits


@kernel
def _start_of_quiet(activity: FloatArray, start: int, threshold: float, length: float) -> float:
    """Where the activity falls below the threshold and stays there for `length` samples."""
    limit, quietest = float(start), start
    for k in range(start + 1, len(activity)):
        if activity[k] >= threshold:
            limit = k
        elif activity[k - 1] >= threshold:
            limit = k - (threshold - activity[k]) / (activity[k - 1] - activity[k])
        elif k - limit >= length:
            return limit
        if activity[k] < activity[quietest]:
            quietest = k
    return float(quietest)


@kernel
def _last_active(activity: FloatArray, latest: float, threshold: float) -> float:
    """The last time, up to `latest`, at which the activity reaches the threshold."""
    for k in range(min(int(latest), len(activity) - 2), -1, -1):
        if activity[k] >= threshold:
            drop = activity[k] - activity[k + 1]
            return min(k + (activity[k] - threshold) / drop, latest) if drop > 0 else latest
    return latest
