"""Which peaks of the QRS energy are beats: the sequence that best fits both their heights and the rhythm."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import BoolArray, FloatArray
from core.delineation.qrs_energy import FRAME_S, QrsEnergy, running_median
from core.kernels import kernel
from core.settings import Settings
from core.signal.prepared import WORK_RATE_HZ

_EARLY_COST = 0.5
_LATE_COST = 1.0
_EARLIEST_T_S, _LATEST_T_S = 0.16, 0.4
_LONGEST_RR = 2.2
"""In usual intervals. A longer pause costs no more."""


@dataclass(frozen=True, eq=False)
class Peaks:
    """Everything in the QRS energy that might be a beat."""

    time_s: FloatArray
    contrast: FloatArray
    """Height over the background."""
    evidence: FloatArray
    """Log of the height over the threshold: positive for a beat, rhythm aside."""

    def choose(self, settings: Settings) -> BoolArray:
        time_s, refractory_s = self.time_s, settings.refractory_ms / 1000 - FRAME_S
        chosen = _best_sequence(time_s, self.evidence - 0.3, np.full(len(time_s), np.nan), refractory_s)
        for _ in range(2):
            if chosen.sum() > 2:
                chosen = _best_sequence(
                    time_s, self.evidence, usual_rr_s(time_s[chosen], time_s), refractory_s
                )
        return chosen

    def with_likeness(self, distance: FloatArray) -> "Peaks":
        """A peak shaped like a beat nearby gains; in noise, one like none loses. NaN changes nothing."""
        gain = np.interp(distance, (0.1, 0.35), (0.7, 0))
        loss = np.interp(distance, (0.3, 0.6), (0, 0.5)) * np.interp(self.contrast, (3, 8), (1, 0))
        return replace(self, evidence=self.evidence + np.nan_to_num(gain - loss))


def find_peaks(energy: QrsEnergy, settings: Settings) -> Peaks:
    time_s, height = _summits(energy.height, lowest=settings.qrs_threshold / 3)
    background = energy.background[energy.blocks(time_s)]
    clear = height > 1.4 * background
    time_s, height, background = time_s[clear], height[clear], background[clear]
    threshold = np.hypot(settings.qrs_threshold, np.minimum(1.8 * background, 0.6))
    bluntness = energy.bluntness.take((time_s / FRAME_S).astype(int), mode="clip")
    evidence = np.where(_t_waves(time_s, height, bluntness), -3.0, np.log(height / threshold))
    return Peaks(time_s, height / background, evidence)


def _t_waves(time_s: FloatArray, height: FloatArray, bluntness: FloatArray) -> BoolArray:
    """Peaks that follow a much sharper one beat after beat. A blunt ectopic beat does so now and then."""
    delay_s = np.full(len(time_s), np.nan)
    for lag in (3, 2, 1):
        after_s = time_s[lag:] - time_s[:-lag]
        follows = (
            (after_s > _EARLIEST_T_S) & (after_s < _LATEST_T_S) & (bluntness[lag:] > 1.7 * bluntness[:-lag])
        )
        follows &= height[:-lag] > np.maximum(0.4, 0.45 * height[lag:])
        delay_s[lag:][follows] = after_s[follows]
    found = np.isfinite(delay_s)
    if found.sum() > 2:
        habitual = np.abs(delay_s[found] - running_median(delay_s[found], 9)) < 0.04
        habitual &= height[found] < 1.5 * running_median(height[found], 9)
        found[found] = habitual & (running_median(np.gradient(time_s[found]), 9) < 2.0)
    return found


def usual_rr_s(beat_s: FloatArray, at_s: FloatArray) -> FloatArray:
    """The local interval, from pairs of intervals so that bigeminy has one too. Needs 3 beats."""
    return np.interp(at_s, beat_s[1:-1], running_median((beat_s[2:] - beat_s[:-2]) / 2, 15))


def _summits(height: FloatArray, lowest: float) -> tuple[FloatArray, FloatArray]:
    from scipy import signal  # slow to import, and a server loads this module before it answers

    padded = np.pad(height.astype(float), 1, "edge")
    padded[[0, -1]] *= 0.99  # a QRS at either end is a peak too
    frames, _ = signal.find_peaks(padded, lowest, distance=round(0.1 / FRAME_S))
    before, top, after = padded[frames - 1], padded[frames], padded[frames + 1]
    vertex = 0.5 * (after - before) / (2 * top - before - after + 1e-12)
    return np.maximum((frames - 0.5 + vertex) * FRAME_S - 0.5 / WORK_RATE_HZ, 0), top


@kernel
def _best_sequence(
    time_s: FloatArray, evidence: FloatArray, usual_s: FloatArray, refractory_s: float
) -> BoolArray:
    """Maximize the peaks' evidence less the cost of their intervals; where `usual_s` is NaN those are free.

    So a weak peak is taken where a beat is due, and only a strong one between two beats that are on time.
    """
    score, previous = np.empty(len(time_s)), np.empty(len(time_s), np.int64)
    pause_cost = _LATE_COST * np.log(_LONGEST_RR)
    distant, distant_score, oldest = -1, 0.0, 0
    for k in range(len(time_s)):
        timed = usual_s[k] > 0
        horizon_s = max(_LONGEST_RR * usual_s[k], refractory_s) if timed else refractory_s
        while time_s[k] - time_s[oldest] > horizon_s:
            if score[oldest] > distant_score:
                distant, distant_score = oldest, score[oldest]
            oldest += 1
        best, previous[k] = distant_score, distant
        if timed:
            best -= min(_LATE_COST * np.log(max(time_s[k] / usual_s[k], 1.0)), pause_cost)
        for j in range(oldest, k):
            if timed and time_s[k] - time_s[j] >= refractory_s:
                lateness = np.log((time_s[k] - time_s[j]) / usual_s[k])
                joined = score[j] - max(_LATE_COST * lateness, -_EARLY_COST * lateness)
                if joined > best:
                    best, previous[k] = joined, j
        score[k] = best + evidence[k]
    last, best = -1, 0.0
    for k in range(len(time_s)):
        remaining = (time_s[-1] - time_s[k]) / usual_s[k] if usual_s[k] > 0 else 0.0
        final = score[k] - min(_LATE_COST * np.log(max(remaining, 1.0)), pause_cost)
        if final > best:
            last, best = k, final
    chosen = np.zeros(len(time_s), np.bool_)
    while last >= 0:
        chosen[last] = True
        last = previous[last]
    return chosen
