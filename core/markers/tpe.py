"""The mean warped peak-to-end wave (MWTPE) of each window, and its d_w against the reference."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray, kernel
from core.markers.lead import POINTS, LeadMarks, Parts, at_times, even_ms, even_times, upright_parts
from core.markers.selection import Selection
from core.results import Overlays
from core.settings import Settings
from core.warping.mean import MeanWaves, mean_waves
from core.warping.sampling import rows_at
from core.warping.solve import optimal_warps

_BAND_POINTS = slice(2, None, 4)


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


def band_ms(means: WindowMeans, reference: int | None, settings: Settings) -> FloatArray:
    """How far d_w may be off: the 95th percentile, over redrawn beats, of the mean shift of γ.

    Both the window and the reference are redrawn. A shift of γ moves d_w by no more than its mean size,
    so the band can reach 0, which percentiles of d_w itself never would.
    """
    if reference is None:
        return np.full(len(means.offsets) - 1, np.nan)
    draws = _draws(settings.seed, settings.resamples, int(np.diff(means.offsets).max()))
    shifts = _redrawn_shifts(
        means.mean.gamma[:, _BAND_POINTS].astype(np.float32), means.offsets, reference, draws
    )
    rank = int(np.ceil(0.95 * settings.resamples)) - 1
    band = np.partition(shifts, rank, axis=1)[:, rank]
    band[reference] = 0
    return band


@lru_cache(maxsize=16)
def _draws(seed: int, resamples: int, most_beats: int) -> FloatArray:
    """Beats first, so that a window's draws do not depend on how full the fullest window is."""
    return np.random.default_rng(seed).random((most_beats, 2, resamples))


@kernel
def _redrawn_shifts(gamma: FloatArray, offsets: IntArray, reference: int, draws: FloatArray) -> FloatArray:
    points, resamples = gamma.shape[1], draws.shape[2]
    shifts = np.full((len(offsets) - 1, resamples), np.nan)
    weights = np.zeros((len(draws) + 1, len(draws), resamples), np.float32)
    weighed = np.zeros(len(draws) + 1, np.bool_)
    of_reference, moved = np.zeros((points, resamples), np.float32), np.empty(resamples, np.float32)
    own = np.empty((len(draws), resamples), np.float32)
    _weigh(draws, 1, offsets[reference + 1] - offsets[reference], own)
    for member in range(offsets[reference], offsets[reference + 1]):
        for k in range(points):
            for draw in range(resamples):
                of_reference[k, draw] += own[member - offsets[reference], draw] * gamma[member, k]
    for window in range(len(offsets) - 1):
        count = offsets[window + 1] - offsets[window]
        if count == 0:
            continue
        if not weighed[count]:
            _weigh(draws, 0, count, weights[count])
            weighed[count] = True
        shifts[window] = 0
        for k in range(points):
            for draw in range(resamples):
                moved[draw] = of_reference[k, draw]
            for member in range(count):
                time = gamma[offsets[window] + member, k]
                for draw in range(resamples):
                    moved[draw] -= weights[count, member, draw] * time
            for draw in range(resamples):
                shifts[window, draw] += abs(moved[draw]) / points
    return shifts


@kernel
def _weigh(draws: FloatArray, side: int, count: int, weights: FloatArray) -> None:
    """Each beat's weight in a redrawn mean, less its weight in the true one, unbiased for few beats."""
    unit = 1 / np.sqrt(count * (count - 1))
    weights[:count] = -unit
    for member in range(count):
        for draw in range(draws.shape[2]):
            weights[int(draws[member, side, draw] * count), draw] += unit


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
