"""Tell the patient's conducted beats from ectopic and paced ones."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray
from core.delineation.beat_shapes import Shapes
from core.delineation.pacing import are_paced
from core.delineation.qrs_energy import running_median
from core.delineation.results import BeatKind
from core.delineation.rhythm import premature, timeliness
from core.recording import Recording
from core.settings import Settings
from core.signal.prepared import WORK_RATE_HZ

_SAMPLE = 12
"""Beats that stand for a group."""
_RUN = 6
"""A second shape can be the usual one only where this many beats in a row lack the first."""
_EARLY = 0.88
_WIDER = 1.2
_NARROWEST_PACED_S = 0.08
_LASTING_S = 60.0
_P_WAVE_S = (-0.28, -0.08)


@dataclass(frozen=True, eq=False)
class _Group:
    """Beats of one shape."""

    beats: IntArray
    width_s: float
    early: bool
    paced: bool


def classify(
    recording: Recording, shapes: Shapes, cluster: IntArray, aligned_s: FloatArray, settings: Settings
) -> tuple[IntArray, FloatArray]:
    """Each beat's kind, and its time aligned on the beats of its shape."""
    aligned = replace(shapes, time_s=aligned_s)
    groups = _groups(recording, aligned, cluster)
    kind = np.full(len(cluster), BeatKind.VENTRICULAR, np.int8)
    for group in groups:
        kind[group.beats] = BeatKind.PACED if group.paced else BeatKind.VENTRICULAR
    family = _conducted_families(aligned, groups)
    teaches = family >= 0
    if not teaches.any():
        return kind, aligned_s
    teachers, everyone = np.flatnonzero(teaches), np.arange(len(kind))
    nearest = teachers[np.rint(np.interp(everyone, teachers, np.arange(len(teachers)))).astype(int)]
    distance, followed_s = shapes.follow(family[nearest], teaches)
    usual = np.interp(everyone, teachers, running_median(distance[teachers], 31))
    tolerance = np.maximum(settings.shape_tolerance, 6 * usual)
    tolerance[timeliness(aligned_s) < _EARLY] /= 2
    conducted = (distance < tolerance) & (kind != BeatKind.PACED)
    time_s = np.where(conducted, followed_s, aligned_s)
    kind[conducted] = BeatKind.NORMAL
    kind[premature(time_s, conducted, settings.premature_pct / 100)] = BeatKind.PREMATURE
    return kind, time_s


def _groups(recording: Recording, shapes: Shapes, cluster: IntArray) -> list[_Group]:
    """The clusters that are large enough to judge, largest first."""
    sizes, time_s = np.bincount(cluster), shapes.time_s
    members = np.split(np.argsort(cluster, kind="stable"), np.cumsum(sizes)[:-1])
    rr_s = np.diff(time_s)
    before_over_after = np.concatenate([[1.0], rr_s[:-1] / rr_s[1:], [1.0]])
    groups = []
    for name in np.argsort(-sizes, kind="stable")[: np.sum(sizes >= min(_RUN, sizes.max() / 3))]:
        beats = members[name]
        sample = beats[:: -(-len(beats) // _SAMPLE)]
        early = bool(np.median(before_over_after[beats]) < _EARLY**2)
        width_s = shapes.width_s(sample)
        paced = width_s > _NARROWEST_PACED_S and are_paced(recording, time_s[sample])
        groups.append(_Group(beats, width_s, early, paced))
    return groups


def _conducted_families(shapes: Shapes, groups: list[_Group]) -> IntArray:
    """For each beat of a conducted shape, the number of that shape; -1 for the others."""
    family = np.full(len(shapes.time_s), -1)
    if groups[0].paced:  # the patient's own beats are then the narrower ones that are not extrasystoles
        groups = [g for g in groups if not g.early and g.width_s * _WIDER < groups[0].width_s]
    waiting = sorted((group for group in groups if not group.paced), key=_claim, reverse=True)
    if waiting:
        family[waiting.pop(0).beats] = 0
    waiting = [group for group in waiting if not group.early]
    # A shape that changed in steps joins through its neighbours in time, so repeat until none joins.
    while True:
        left = [group for group in waiting if not _join(shapes, group, family)]
        if len(left) == len(waiting):
            return family
        waiting = left


def _claim(group: _Group) -> float:
    """To be the usual shape: common, narrow and on time."""
    return len(group.beats) * (0.25 if group.early else 1) / group.width_s**2


def _join(shapes: Shapes, group: _Group, family: IntArray) -> bool:
    """Enter a group in `family` if it takes over from the conducted beats and is no ventricular rhythm."""
    known, time_s = np.flatnonzero(family >= 0), shapes.time_s
    bounds = np.concatenate([[-1], known, [len(family)]])
    place = np.searchsorted(known, group.beats)
    absence = bounds[place + 1] - bounds[place] - 1
    run = group.beats[place == place[absence.argmax()]]
    if absence.max() < _RUN or len(run) < _RUN / 2:
        return False
    at = place[absence.argmax()]
    own, usual = (
        (run[:_SAMPLE], known[max(at - _SAMPLE, 0) : at]) if at else (run[-_SAMPLE:], known[:_SAMPLE])
    )
    if shapes.distance(own, usual) < 0.15:
        family[group.beats] = family[usual[-1]]
        return True
    rr_s = np.diff(time_s, prepend=2 * time_s[0] - time_s[1])
    faster = np.median(rr_s[run]) < 0.8 * np.median(rr_s[usual])
    lasting = np.sum(np.minimum(rr_s[run], 2.0)) > _LASTING_S
    wider = shapes.width_s(own) > _WIDER * shapes.width_s(usual)
    if _same_p_wave(shapes, own, usual) or (lasting and not (faster and wider)) or not (faster or wider):
        family[group.beats] = family.max() + 1
        return True
    return False


def _same_p_wave(shapes: Shapes, beats: IntArray, others: IntArray) -> bool:
    """A bundle branch block that comes and goes keeps its P wave. A ventricular rhythm does not."""
    reach = round(0.06 * WORK_RATE_HZ)
    first, last = (round(limit_s * WORK_RATE_HZ) for limit_s in _P_WAVE_S)
    usual = _mean_slope(shapes, others, np.arange(first, last))
    around = _mean_slope(shapes, beats, np.arange(first - reach, last + reach))
    shifted = np.lib.stride_tricks.sliding_window_view(around, usual.shape[1], axis=1)
    difference = ((shifted - usual[:, None]) ** 2).sum(axis=(0, 2))
    return bool(np.any(difference < 0.25 * ((shifted**2).sum(axis=(0, 2)) + (usual**2).sum())))


def _mean_slope(shapes: Shapes, beats: IntArray, offsets: IntArray) -> FloatArray:
    samples = np.rint(shapes.time_s[beats, None] * WORK_RATE_HZ).astype(int) + offsets
    mean = shapes.ecg_mv.take(samples, axis=1, mode="clip").mean(axis=1)
    return (mean[:, 6:] - mean[:, :-6]) * (shapes.trust[beats].min(axis=0) > 0)[:, None]


def recurring(cluster: IntArray) -> BoolArray:
    """Whether each beat has the shape of one of the three beats before or after it."""
    found = np.zeros(len(cluster), bool)
    for lag in (1, 2, 3):
        same = cluster[lag:] == cluster[:-lag]
        found[lag:] |= same
        found[:-lag] |= same
    return found
