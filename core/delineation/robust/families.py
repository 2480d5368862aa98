"""Which beats are averaged together, and which beats take their marks from each average."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from core.arrays import FloatArray, IntArray
from core.delineation.results import BeatKind, Beats
from core.kernels import kernel
from core.signal.prepared import WORK_RATE_HZ, Prepared

_STEPS_PER_SPAN = 3
_QRS_HALF_WIDTH = round(0.1 * WORK_RATE_HZ)
_SAME_SHAPE = 0.85  # agreement of two complexes: 1 if equal, 0 if unrelated
_RR_RANGE_S = (0.3, 1.6)
_FAMILIES_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Families:
    """A family is the beats of one shape within a few seconds. Rows of beat numbers are padded with -1."""

    owned: IntArray
    """Families x beats that take their marks from the family. Each beat is in one row."""
    members: IntArray
    """Families x beats that are averaged: the owned ones and their like on both sides."""
    usual: np.ndarray
    """Whether the family is of normal beats."""
    rr_s: FloatArray
    """The beat interval around the family, evened out over ectopic beats and their pauses."""

    def __len__(self) -> int:
        return len(self.usual)

    def pieces(self, order: IntArray) -> Iterator["Families"]:
        """The families in the given order, a few at a time, so that memory does not grow with length."""
        for first in range(0, len(order), _FAMILIES_AT_ONCE):
            rows = order[first : first + _FAMILIES_AT_ONCE]
            yield Families(self.owned[rows], self.members[rows], self.usual[rows], self.rr_s[rows])

    def owners(self) -> tuple[IntArray, IntArray]:
        """The owned beats, and the family of each."""
        family, place = np.nonzero(self.owned >= 0)
        return self.owned[family, place], family


def find_families(prepared: Prepared, beats: Beats, span_s: float) -> Families:
    """Families in order of time. Each average takes in `span_s`, also at the ends of the recording."""
    time_s = beats.time_s
    start_s = np.floor(time_s * _STEPS_PER_SPAN / span_s) * span_s / _STEPS_PER_SPAN
    stop_s = start_s + span_s / _STEPS_PER_SPAN
    from_s = np.clip((start_s + stop_s - span_s) / 2, 0, max(prepared.duration_s - span_s, 0))
    bounds = np.searchsorted(time_s, [from_s, from_s + span_s, stop_s])
    bounds[1:] = np.maximum(bounds[1:], np.arange(len(time_s)) + 1)
    kind = beats.kind.astype(np.int64)
    owned, members = _group(prepared.ecg_mv, time_s * WORK_RATE_HZ, kind, beats.faults == 0, bounds)
    prepared.release()
    return Families(owned, members, beats.normal[members[:, 0]], _local_rr_s(time_s)[owned[:, 0]])


def _local_rr_s(time_s: FloatArray) -> FloatArray:
    if len(time_s) < 2:
        return np.ones(len(time_s))
    return np.clip(ndimage.median_filter(np.gradient(time_s), 15, mode="mirror"), *_RR_RANGE_S)


@kernel
def _group(
    signals: FloatArray, positions: FloatArray, kind: IntArray, clean: np.ndarray, bounds: IntArray
) -> tuple[IntArray, IntArray]:
    normal, unreadable = BeatKind.NORMAL.value, BeatKind.UNREADABLE.value
    most = 1
    for beat in range(len(kind)):
        most = max(most, bounds[1, beat] - bounds[0, beat])
    owned = np.full((len(kind), most), -1, np.int32)
    members = np.full((len(kind), most), -1, np.int32)
    taken = np.zeros(len(kind), np.bool_)
    n_families = 0
    for founder in range(len(kind)):
        if taken[founder]:
            continue
        first, stop, own_stop = bounds[0, founder], bounds[1, founder], bounds[2, founder]
        # An unreadable beat borrows the normal average, without entering it.
        wanted = kind[founder]
        for beat in range(first, stop):
            if wanted == unreadable and kind[beat] == normal:
                wanted = normal
        n_owned = n_members = 0
        for beat in range(first, stop):
            alike = kind[beat] == wanted and (
                wanted == normal
                or beat == founder
                or _agreement(signals, clean, positions, founder, beat) > _SAME_SHAPE
            )
            if alike:
                members[n_families, n_members] = beat
                n_members += 1
            borrows = wanted == normal and kind[beat] == unreadable
            if (alike or borrows) and founder <= beat < own_stop and not taken[beat]:
                owned[n_families, n_owned], taken[beat] = beat, True
                n_owned += 1
        n_families += 1
    return owned[:n_families].copy(), members[:n_families].copy()


@kernel
def _agreement(signals: FloatArray, clean: np.ndarray, positions: FloatArray, one: int, other: int) -> float:
    """Of the slopes of two QRS complexes, over the leads that are clean at both."""
    a, b = round(positions[one]), round(positions[other])
    if min(a, b) <= _QRS_HALF_WIDTH or max(a, b) >= signals.shape[1] - _QRS_HALF_WIDTH - 2:
        return 0.0
    shared, total = 0.0, 1e-30
    for lead in range(len(signals)):
        if clean[lead, one] and clean[lead, other]:
            row = signals[lead]
            for k in range(-_QRS_HALF_WIDTH, _QRS_HALF_WIDTH):
                x, y = row[a + k + 2] - row[a + k - 1], row[b + k + 2] - row[b + k - 1]
                shared += 2 * x * y
                total += x * x + y * y
    return shared / total
