"""Which of a window's beats go into its mean wave."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray
from core.kernels import kernel
from core.markers.classic import interval_ms
from core.markers.lead import LeadMarks, Parts
from core.markers.windows import Windows
from core.settings import Settings

# However steady the window, a beat within this share of the wave's height is not odd.
_ALWAYS_ALIKE = 0.04


class Drop(IntEnum):
    """Why a beat was left out. But for the first two, the names are quality flags."""

    KEPT = 0
    UNUSABLE = 1
    NO_T_WAVE = 2
    OTHER_CLASS = 3
    ODD_WIDTH = 4
    ODD_SHAPE = 5


@dataclass(frozen=True, eq=False)
class Selection:
    """One entry for each beat of each window, in window order."""

    window: IntArray
    beat: IntArray
    drop: IntArray
    scatter: FloatArray
    """Per window: the RMS distance of its beats from their average, odd ones included, over its height."""

    def groups(self, present: BoolArray, fewest: int) -> tuple[IntArray, IntArray]:
        """Members and offsets of the kept beats that are `present`; windows with too few are left empty."""
        kept = (self.drop == Drop.KEPT) & present[self.beat]
        counts = np.bincount(self.window[kept], minlength=len(self.scatter))
        counts[counts < fewest] = 0
        return self.beat[kept & (counts[self.window] > 0)], np.concatenate(([0], np.cumsum(counts)))

    def counts(self, drop: Drop) -> IntArray:
        return np.bincount(self.window[self.drop == drop], minlength=len(self.scatter))


def select_beats(windows: Windows, marks: LeadMarks, parts: Parts, settings: Settings) -> Selection:
    """Keep the commoner class and widths near the median; the robust preset also drops odd shapes."""
    robust = settings.preset == "robust"
    sizes = windows.last - windows.first
    window = np.repeat(np.arange(len(sizes)), sizes)
    beat = np.arange(len(window)) + np.repeat(windows.first - (np.cumsum(sizes) - sizes), sizes)
    has_wave = np.isfinite(parts.duration_ms)
    drop = np.where(marks.usable, np.where(has_wave, Drop.KEPT, Drop.NO_T_WAVE), Drop.UNUSABLE)[beat]

    for trait in (marks.biphasic, parts.polarity < 0) if robust else (marks.biphasic,):
        votes = np.bincount(window, np.where(trait[beat], 1, -1) * (drop == Drop.KEPT), len(sizes))
        drop[(drop == Drop.KEPT) & (trait[beat] != (votes > 0)[window])] = Drop.OTHER_CLASS

    # A T wave without an onset has no width, and is judged by its peak-to-end part.
    widths_ms = np.array([interval_ms(marks.t_on_s, marks.t_end_s), parts.duration_ms])[:, beat]
    widths_ms[:, drop != Drop.KEPT] = np.nan
    entries = Windows(windows.time_s, np.cumsum(sizes) - sizes, np.cumsum(sizes))
    whole, to_end = np.abs(widths_ms - entries.medians(widths_ms)[:, window])
    drop[np.where(np.isnan(whole), to_end, whole) > settings.width_tolerance_ms] = Drop.ODD_WIDTH

    distance = _distances(parts.wave_mv, beat, drop == Drop.KEPT, entries.first, entries.last)
    measured = np.isfinite(distance)
    with np.errstate(invalid="ignore"):
        scatter = np.sqrt(
            np.bincount(window[measured], distance[measured] ** 2, len(sizes))
            / np.bincount(window[measured], minlength=len(sizes))
        )
    if robust:
        farthest = np.maximum(settings.odd_shape_ratio * entries.medians(distance[None])[0], _ALWAYS_ALIKE)
        drop[distance > farthest[window]] = Drop.ODD_SHAPE
    return Selection(window, beat, drop, scatter)


@kernel
def _distances(
    waves: FloatArray, beat: IntArray, kept: BoolArray, first: IntArray, last: IntArray
) -> FloatArray:
    """Each kept wave's RMS distance from its window's average, over the average's height.

    Gain and offset are fitted first: they do not change γ, and breathing and ischemia change them.
    """
    points = waves.shape[1]
    distance, average = np.full(len(beat), np.nan), np.empty(points)
    for window in range(len(first)):
        average[:] = 0
        count = 0
        for entry in range(first[window], last[window]):
            if kept[entry]:
                count += 1
                for k in range(points):
                    average[k] += waves[beat[entry], k]
        average /= max(count, 1)
        height = average.max() - average.min()
        average -= average.mean()
        power = (average * average).sum()
        for entry in range(first[window], last[window]):
            if kept[entry]:
                total = squares = shared = 0.0
                for k in range(points):
                    level = waves[beat[entry], k]
                    total += level
                    squares += level * level
                    shared += level * average[k]
                unexplained = squares - total * total / points - shared * shared / power
                distance[entry] = np.sqrt(max(unexplained, 0.0) / points) / height
    return distance
