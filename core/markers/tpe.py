"""The mean warped peak-to-end wave (MWTPE) of each window, and its d_w against the reference."""

from dataclasses import dataclass

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray
from core.kernels import kernel
from core.markers.lead import POINTS, LeadMarks, Parts, at_times, even_ms, even_times, upright_parts
from core.markers.selection import Selection
from core.results import Overlays
from core.settings import Settings
from core.warping.mean import MeanWaves, mean_waves
from core.warping.sampling import rows_at
from core.warping.solve import optimal_warps


@dataclass(frozen=True, eq=False)
class WindowMeans:
    """The means of one lead's windows, and the beats behind them: members[offsets[w]:offsets[w + 1]]."""

    parts: Parts
    members: IntArray
    offsets: IntArray
    mean: MeanWaves

    @property
    def polarity(self) -> FloatArray:
        total = np.concatenate(([0], np.cumsum(self.parts.polarity[self.members])))
        return np.sign(np.diff(total[self.offsets]))


def peak_to_end_parts(t_band_mv: FloatArray, marks: LeadMarks, baseline_mv: FloatArray) -> Parts:
    wave_mv = at_times(t_band_mv, even_times(marks.t_peak_s, marks.t_end_s)) - baseline_mv[:, None]
    polarity = np.where(wave_mv[:, 0] < wave_mv[:, -1], -1.0, 1.0)
    return upright_parts(wave_mv, 1000 * (marks.t_end_s - marks.t_peak_s), polarity)


def window_means(parts: Parts, selection: Selection, settings: Settings) -> WindowMeans:
    members, offsets = selection.groups(np.isfinite(parts.duration_ms), settings.fewest_beats)
    mean = mean_waves(parts.wave_mv, parts.duration_ms, members, offsets, settings.reversal_share)
    return WindowMeans(parts, members, offsets, mean)


def variability(means: WindowMeans) -> FloatArray:
    """v_s: the mean squared difference of the beats from the MWTPE, over the MWTPE's mean square."""
    parts, mean = means.parts, means.mean
    return _variability(
        parts.wave_mv, parts.duration_ms, means.members, means.offsets, mean.wave, mean.duration
    )


def overlays(
    time_s: FloatArray, mean: MeanWaves, present: BoolArray, reference: int | None, settings: Settings
) -> Overlays:
    """Warp each `present` mean to the reference's, with time counted from the start of each."""
    wave_mv = np.where(present[:, None], mean.wave, np.nan)
    duration_ms = np.where(present, mean.duration, np.nan)
    fraction = np.full(wave_mv.shape, np.nan)
    if reference is not None:
        fraction[present] = optimal_warps(
            wave_mv[reference], wave_mv[present], settings.reversal_share, POINTS
        )
        fraction[reference] = even_ms(1.0)
    return Overlays(
        time_s=time_s,
        reference=reference,
        duration_ms=duration_ms,
        start_ms=np.where(present, 0.0, np.nan),
        wave_mv=wave_mv,
        gamma_ms=fraction * duration_ms[:, None],
        warped_mv=rows_at(wave_mv, fraction * (POINTS - 1)),
        line_ms=np.full((len(time_s), 2), np.nan),
    )


def displacement_ms(waves: Overlays) -> FloatArray:
    """γ(t) - t for each window. d_w is the mean of its size; the sign of its mean is + for a wider wave."""
    return waves.gamma_ms - even_ms(np.nan if waves.reference is None else waves.duration_ms[waves.reference])


@kernel
def _variability(
    waves: FloatArray,
    durations: FloatArray,
    members: IntArray,
    offsets: IntArray,
    means: FloatArray,
    mean_durations: FloatArray,
) -> FloatArray:
    last = waves.shape[1] - 1
    variability = np.full(len(means), np.nan)
    for window in range(len(means)):
        squares = power = 0.0
        for member in range(offsets[window], offsets[window + 1]):
            beat = members[member]
            step = mean_durations[window] / durations[beat]
            for k in range(0, last + 1, 2):
                position = min(k * step, last)
                j = min(int(position), last - 1)
                level = waves[beat, j] + (position - j) * (waves[beat, j + 1] - waves[beat, j])
                squares += (level - means[window, k]) ** 2
                power += means[window, k] ** 2
        if power > 0:
            variability[window] = squares / power
    return variability
