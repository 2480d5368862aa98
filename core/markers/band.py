"""The 95 % band of d_w, from redrawing the beats of a window and of the reference."""

from functools import lru_cache

import numpy as np

from core.arrays import FloatArray, IntArray
from core.delineation.robust.limbs import FLANK, SHOULDER
from core.delineation.robust.rules import RULES
from core.kernels import kernel
from core.markers.lead import LeadMarks, at_times
from core.markers.tpe import WindowMeans
from core.settings import Settings

_BAND_POINTS = slice(2, None, 4)
_PEAK_REACH_MS = 20.0


def band_ms(
    t_band_mv: FloatArray, marks: LeadMarks, means: WindowMeans, reference: int | None, settings: Settings
) -> FloatArray:
    """How far d_w may be off: the 95th percentile, over redrawn beats, of the mean shift of γ.

    A shift of γ moves d_w by no more than its mean size, so the band can reach 0, which percentiles of
    d_w itself never would.
    """
    if reference is None:
        return np.full(len(means.offsets) - 1, np.nan)
    gamma_ms = means.mean.gamma[:, _BAND_POINTS]
    if settings.preset == "robust":
        # Its marks come from average beats, so other beats would give other marks.
        pull_ms = _limb_pull_ms(means.mean.wave, means.mean.gamma, means.offsets, RULES.t_wave.limb_reach)
        gamma_ms = gamma_ms - (pull_ms + _crest_pull_ms(t_band_mv, marks, means))[:, None]
    draws = _draws(settings.seed, settings.resamples, int(np.diff(means.offsets).max()))
    shifts = _redrawn_shifts(gamma_ms.astype(np.float32), means.offsets, reference, draws)
    rank = int(np.ceil(0.95 * settings.resamples)) - 1
    band = np.partition(shifts, rank, axis=1)[:, rank]
    band[reference] = 0
    return band


@kernel
def _limb_pull_ms(waves: FloatArray, gamma_ms: FloatArray, offsets: IntArray, reach: float) -> FloatArray:
    """Where each member's falling limb would put the peak, by the rule that marks the average beat."""
    pull_ms, weights = np.zeros(len(gamma_ms)), np.zeros(waves.shape[1])
    for window in range(len(waves)):
        wave = waves[window]
        weights[:] = 0
        for (upper, lower), share in ((SHOULDER, 1 + reach), (FLANK, -reach)):
            fallen = upper
            for k in range(1, len(wave)):
                step = min((wave[0] - wave[k]) / (wave[0] - wave[-1]), lower) - fallen
                if step > 0:
                    fallen += step
                    weights[k - 1] += 0.5 * share * step / (lower - upper)
                    weights[k] += 0.5 * share * step / (lower - upper)
        for member in range(offsets[window], offsets[window + 1]):
            for k in range(len(wave)):
                pull_ms[member] += weights[k] * gamma_ms[member, k]
    return pull_ms


def _crest_pull_ms(t_band_mv: FloatArray, marks: LeadMarks, means: WindowMeans) -> FloatArray:
    """Where each member would put the crest, from its mark: its slope there over its window's curvature."""
    around_s = marks.t_peak_s[:, None] + np.array([-1, 0, 1]) * _PEAK_REACH_MS / 1000
    before, peak, after = (at_times(t_band_mv, around_s) * means.parts.polarity[:, None])[means.members].T
    counts = np.diff(means.offsets)
    window = np.repeat(np.arange(len(counts)), counts)
    bend = np.bincount(window, np.nan_to_num(2 * peak - before - after), len(counts)) / np.maximum(counts, 1)
    # A peak that is only a shoulder has no curvature; its mark then rests on the fall.
    bend = np.maximum(bend, 0.1 * np.ptp(means.mean.wave, axis=1))
    return np.nan_to_num(_PEAK_REACH_MS * (after - before) / (2 * bend[window]))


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
