"""Average beats cut down to the time between the QRS and the next one, where the T wave lies."""

from dataclasses import dataclass

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray
from core.delineation.results import Beats, QrsLimits
from core.delineation.robust.averages import SAMPLE_MS, average_beats, smoothed
from core.delineation.robust.families import Families
from core.delineation.robust.rules import TRules
from core.signal.leads import PC1
from core.signal.prepared import WORK_RATE_HZ, Prepared

BEFORE = round(0.16 * WORK_RATE_HZ)
AFTER = round(0.864 * WORK_RATE_HZ)
_USUAL_HALF_QRS_S = 0.05
_NOISE_LIMB = 40 / SAMPLE_MS  # noise in the slope counts as the height it would build in this long


@dataclass(frozen=True, eq=False)
class Timing:
    """Of each beat, in samples from BEFORE its instant."""

    qrs_onset: FloatArray
    j_point: FloatArray
    room: FloatArray
    """Where the next QRS starts, or the recording ends."""

    @classmethod
    def of(cls, beats: Beats, qrs: QrsLimits, duration_s: float) -> "Timing":
        onset_s = np.where(np.isnan(qrs.multilead_on_s), beats.time_s - _USUAL_HALF_QRS_S, qrs.multilead_on_s)
        j_s = np.where(np.isnan(qrs.multilead_end_s), beats.time_s + _USUAL_HALF_QRS_S, qrs.multilead_end_s)
        room_s = np.append(onset_s[1:], duration_s)
        onset, j_point, room = (np.array([onset_s, j_s, room_s]) - beats.time_s) * WORK_RATE_HZ + BEFORE
        return cls(onset, j_point, np.minimum(room, BEFORE + AFTER))


@dataclass(frozen=True, eq=False)
class Frames:
    slope: FloatArray
    """Leads x families x samples, smoothed for finding limits; zero outside the span."""
    sharp: FloatArray
    """The same, smoothed less, for placing peaks."""
    spans: IntArray
    """The first and last sample of each family, 2 x families."""
    qrs_onset: FloatArray
    """One per family, as are `j_point` and `rr_s`."""
    j_point: FloatArray
    rr_s: FloatArray
    st_mv: FloatArray
    """Leads x families, as are those below: the level at the first sample, from the isoelectric one."""
    qrs_mv: FloatArray
    noise_mv: FloatArray
    guides: BoolArray
    """Whether the lead may guide the others."""
    is_pc1: BoolArray
    """One per lead."""


def cut_frames(prepared: Prepared, beats: Beats, families: Families, timing: Timing, rules: TRules) -> Frames:
    averages = average_beats(prepared.ecg_mv, beats, families, BEFORE, AFTER, timing.room - BEFORE)
    founder = families.owned[:, 0]
    onset, j_point = timing.qrs_onset[founder], timing.j_point[founder]
    first = np.clip(np.round(j_point + rules.after_j_ms / SAMPLE_MS), 0, BEFORE + AFTER - 1)
    last = np.maximum(_median_of_members(timing.room, families) - 1, first)
    spans = np.array([first, last]).astype(np.int64)
    sample = np.arange(BEFORE + AFTER)
    inside = (sample >= spans[0, :, None]) & (sample <= spans[1, :, None])
    in_qrs = (sample >= onset[:, None] - 2) & (sample < spans[0, :, None])
    up_to = spans[0].max() + 1
    qrs_level = np.cumsum(averages.slope[..., :up_to] * in_qrs[:, :up_to], axis=2)
    slope, noise = averages.slope * inside, smoothed(averages.noise * inside, rules.smoothing_ms)
    return Frames(
        slope=smoothed(slope, rules.smoothing_ms),
        sharp=smoothed(slope, rules.peak_smoothing_ms),
        spans=spans,
        qrs_onset=onset,
        j_point=j_point,
        rr_s=families.rr_s,
        st_mv=qrs_level[..., -1].copy(),
        qrs_mv=np.ptp(qrs_level, axis=2),
        noise_mv=_NOISE_LIMB * np.sqrt(np.einsum("lfk,lfk->lf", noise, noise) / inside.sum(axis=1)),
        guides=averages.guides,
        is_pc1=np.array(prepared.leads) == PC1,
    )


def _median_of_members(values: FloatArray, families: Families) -> FloatArray:
    is_member = families.members >= 0
    ordered = np.sort(np.where(is_member, values[families.members], np.inf), axis=1)
    return ordered[np.arange(len(families)), is_member.sum(axis=1) // 2]
