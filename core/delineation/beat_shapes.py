"""Compare QRS complexes with running templates, in all leads and to a fraction of a sample.

Shapes are taken from the signal's slope, in which neither baseline wander nor an ST shift counts for much.
A distance is 0 for equal shapes, about 1 for unrelated ones and 2 for opposite ones.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray
from core.kernels import kernel
from core.signal.prepared import WORK_RATE_HZ

# In samples at the work rate.
_WIDTH = 56
_BEFORE = 26
_REACH = 10
_LAG = 3

SAME_SHAPE = 0.12
_TEMPLATES = 12
_MEMORY_BEATS = 8
_PULL = 0.05
"""Share by which a template moves toward its beats' energy peaks, which keeps it from drifting."""


@dataclass(frozen=True, eq=False)
class Shapes:
    ecg_mv: FloatArray
    time_s: FloatArray
    """Each beat's energy peak."""
    trust: FloatArray
    """Beats x leads of float32 weights."""

    def clusters(self) -> tuple[IntArray, FloatArray]:
        """Each beat's group of one shape, which may change gradually, and its time aligned within it."""
        cluster, position = _cluster(self.ecg_mv, self.time_s * WORK_RATE_HZ, self.trust)
        return cluster, position / WORK_RATE_HZ

    def follow(self, family: IntArray, teaches: BoolArray) -> tuple[FloatArray, FloatArray]:
        """Distance from, and time aligned on, the running mean of those of its family that teach."""
        firsts = (
            np.flatnonzero(teaches & (family == f))[: 2 * _MEMORY_BEATS] for f in range(family.max() + 1)
        )
        templates = np.array([self._mean(beats)[:, _REACH:-_REACH] for beats in firsts])
        positions = self.time_s * WORK_RATE_HZ
        distance, position = _follow(self.ecg_mv, positions, self.trust, family, teaches, templates)
        return distance, position / WORK_RATE_HZ

    def likeness(self, asked: IntArray, models: IntArray) -> FloatArray:
        """Distance of each asked beat from the most alike of the few models before and after it."""
        places = np.searchsorted(models, asked)
        return _likeness(self.ecg_mv, np.rint(self.time_s * WORK_RATE_HZ), self.trust, asked, models, places)

    def distance(self, beats: IntArray, others: IntArray) -> float:
        """Between the mean shapes of two sets of beats."""
        trust = np.minimum(self.trust[beats].mean(axis=0), self.trust[others].mean(axis=0))
        template = np.ascontiguousarray(self._mean(others)[:, _REACH:-_REACH])
        return _compare(self._mean(beats), template, trust)[0]

    def width_s(self, beats: IntArray) -> float:
        """Time in which the mean shape does the middle 80 % of its rising and falling."""
        slopes = self.trust[beats].mean(axis=0) @ self._mean(beats) ** 2
        covered = np.cumsum(slopes**0.75 + 1e-30)
        first, last = np.interp((0.1, 0.9), covered / covered[-1], np.arange(len(covered)))
        return float(last - first) / WORK_RATE_HZ

    def _mean(self, beats: IntArray) -> FloatArray:
        return _mean_slopes(self.ecg_mv, self.time_s[beats] * WORK_RATE_HZ)


@kernel
def _slopes(ecg: FloatArray, position: float, out: FloatArray) -> None:
    """Leads x samples around a position that may lie between samples. The recording's end values are held."""
    whole = int(np.floor(position))
    later = np.float32(position - whole)
    first, last = whole - _BEFORE - (out.shape[1] - _WIDTH) // 2 - _LAG, ecg.shape[1] - 1
    count = out.shape[1] + 2 * _LAG + 1
    held = np.empty(count, np.float32)
    for lead in range(len(ecg)):
        for k in range(count):
            held[k] = ecg[lead, min(max(first + k, 0), last)]
        for k in range(out.shape[1]):
            here, after = held[k + 2 * _LAG] - held[k], held[k + 2 * _LAG + 1] - held[k + 1]
            out[lead, k] = here + later * (after - here)


@kernel
def _mean_slopes(ecg: FloatArray, positions: FloatArray) -> FloatArray:
    mean = np.zeros((len(ecg), _WIDTH + 2 * _REACH), np.float32)
    beat = np.empty_like(mean)
    for count in range(len(positions)):
        _slopes(ecg, positions[count], beat)
        for lead in range(len(ecg)):
            for k in range(mean.shape[1]):
                mean[lead, k] += beat[lead, k] / len(positions)
    return mean


@kernel
def _compare(beat: FloatArray, template: FloatArray, trust: FloatArray) -> tuple[float, float]:
    """The least distance, and the shift of the beat in samples that gives it."""
    shifts = 2 * _REACH + 1
    costs, totals = np.zeros((len(beat), shifts), np.float32), np.zeros(shifts, np.float32)
    for lead in range(len(beat)):
        energy = np.float32(1e-30)
        for k in range(_WIDTH):
            energy += template[lead, k] ** 2 + beat[lead, k + _REACH] ** 2
        for shift in range(shifts):
            squares = np.float32(0)
            for k in range(_WIDTH):
                squares += (beat[lead, shift + k] - template[lead, k]) ** 2
            costs[lead, shift] = trust[lead] * squares / energy
            totals[shift] += costs[lead, shift]
    best, worst, trusted, total_trust = 0, 0, 0, 0.0
    for shift in range(shifts):
        best = shift if totals[shift] < totals[best] else best
    for lead in range(len(beat)):
        worst = lead if costs[lead, best] > costs[worst, best] else worst
        total_trust += trust[lead]
    for lead in range(len(beat)):
        trusted += trust[lead] * len(beat) > 0.2 * total_trust
    if trusted > 3:  # one lead's artefact must not make a beat ectopic
        total_trust -= trust[worst]
        for shift in range(shifts):
            totals[shift] -= costs[worst, shift]
        for shift in range(shifts):
            best = shift if totals[shift] < totals[best] else best
    if not total_trust > 0:
        return 1.0, 0.0
    least, vertex = float(totals[best]), 0.0
    if 0 < best < shifts - 1:
        before, after = totals[best - 1], totals[best + 1]
        vertex = 0.5 * (before - after) / (before + after - 2 * least + 1e-30)
        least -= 0.25 * (before - after) * vertex
    return max(least, 0.0) / total_trust, best - _REACH + vertex


@kernel
def _likeness(
    ecg: FloatArray, peaks: FloatArray, trust: FloatArray, asked: IntArray, models: IntArray, places: IntArray
) -> FloatArray:
    least = np.ones(len(asked))
    beat = np.empty((len(ecg), _WIDTH + 2 * _REACH), np.float32)
    template = np.empty((len(ecg), _WIDTH), np.float32)
    for k in range(len(asked)):
        _slopes(ecg, peaks[asked[k]], beat)
        for model in models[max(places[k] - 4, 0) : places[k] + 4]:
            if model != asked[k] and least[k] > 0.1:
                _slopes(ecg, peaks[model], template)
                least[k] = min(least[k], _compare(beat, template, trust[asked[k]])[0])
    return least


@kernel
def _learn(
    ecg: FloatArray, aligned: float, peak: float, trust: FloatArray, template: FloatArray, share: float
) -> None:
    beat = np.empty_like(template)
    _slopes(ecg, aligned + _PULL * min(max(peak - aligned, -2.0), 2.0), beat)
    most = np.float32(1e-30)
    for lead in range(len(beat)):
        most = max(most, trust[lead])
    for lead in range(len(beat)):
        # A lead keeps its template through a bad spell, and so matches again at once.
        rate = np.float32(1 if share == 1 else share * min(20 * trust[lead] / most, 1) ** 2)
        for k in range(_WIDTH):
            template[lead, k] += rate * (beat[lead, k] - template[lead, k])


@kernel
def _cluster(ecg: FloatArray, peaks: FloatArray, trust: FloatArray) -> tuple[IntArray, FloatArray]:
    cluster, aligned = np.empty(len(peaks), np.int64), peaks.copy()
    templates = np.zeros((_TEMPLATES, len(ecg), _WIDTH), np.float32)
    names, sizes = np.zeros(_TEMPLATES, np.int64), np.zeros(_TEMPLATES, np.int64)
    recent_use = np.zeros(_TEMPLATES)
    beat = np.empty((len(ecg), _WIDTH + 2 * _REACH), np.float32)
    created = 0
    for k in range(len(peaks)):
        _slopes(ecg, np.rint(peaks[k]), beat)
        busiest = idlest = 0
        for slot in range(_TEMPLATES):
            recent_use[slot] *= 0.99
            busiest = slot if recent_use[slot] > recent_use[busiest] else busiest
            idlest = slot if recent_use[slot] < recent_use[idlest] else idlest
        chosen, least = -1, SAME_SHAPE
        for turn in range(_TEMPLATES):
            slot = (busiest + turn) % _TEMPLATES
            if sizes[slot]:
                distance, shift = _compare(beat, templates[slot], trust[k])
                if distance < least:
                    chosen, least, aligned[k] = slot, distance, np.rint(peaks[k]) + shift
                if least < SAME_SHAPE / 2:
                    break
        if chosen < 0:
            chosen, names[idlest], sizes[idlest], recent_use[idlest] = idlest, created, 0, 0.0
            created += 1
        cluster[k] = names[chosen]
        sizes[chosen] += 1
        recent_use[chosen] += 1
        _learn(ecg, aligned[k], peaks[k], trust[k], templates[chosen], 1 / min(sizes[chosen], _MEMORY_BEATS))
    return cluster, aligned


@kernel
def _follow(
    ecg: FloatArray,
    peaks: FloatArray,
    trust: FloatArray,
    family: IntArray,
    teaches: BoolArray,
    templates: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    distances, aligned = np.empty(len(peaks)), np.empty(len(peaks))
    beat = np.empty((len(ecg), _WIDTH + 2 * _REACH), np.float32)
    for k in range(len(peaks)):
        _slopes(ecg, np.rint(peaks[k]), beat)
        distances[k], shift = _compare(beat, templates[family[k]], trust[k])
        aligned[k] = np.rint(peaks[k]) + shift
        if teaches[k]:
            _learn(ecg, aligned[k], peaks[k], trust[k], templates[family[k]], 1 / _MEMORY_BEATS)
    return distances, aligned
