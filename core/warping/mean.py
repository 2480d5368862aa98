"""The mean warped wave: the average of waves after each is warped to that average."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import FloatArray, IntArray
from core.errors import InputError
from core.kernels import kernel
from core.warping.dynamic import searched_warps, srsf
from core.warping.exact import exact_means
from core.warping.pair import checked_wave
from core.warping.sampling import resampled, rows_at, smoothly_resampled

_SETTLED = 0.001
_MOST_ROUNDS = 10
# Waves of one group are alike, so they need no steep warps.
_STEEPEST = 3


@dataclass(frozen=True, eq=False)
class MeanWaves:
    wave: FloatArray
    """Groups x points, even over each mean's duration; NaN for an empty group."""
    duration: FloatArray
    """The mean duration of each group."""
    gamma: FloatArray
    """Members x points: the member's time that is paired with each point of its mean."""


def mean_waves(
    waves: FloatArray, duration: FloatArray, members: IntArray, offsets: IntArray, tolerance: float
) -> MeanWaves:
    """The mean of each group g of waves, members[offsets[g]:offsets[g + 1]].

    Each wave is sampled at the same odd number of even points over its own `duration`.
    """
    nodes, values, solved = exact_means(waves, members, offsets, tolerance)
    for group in np.flatnonzero(~solved & (np.diff(offsets) > 0)):
        rows = slice(offsets[group], offsets[group + 1])
        nodes[rows], values[group] = _iterated_mean(waves[members[rows]])
    nodes *= duration[members, None] / (waves.shape[1] - 1)
    return MeanWaves(*_on_mean_time(nodes, values, offsets))


def mean_wave(waves: Sequence[ArrayLike], *, tolerance: float = 0.05, points: int = 257) -> FloatArray:
    """The mean warped wave of waves that share a rate and a polarity, at that rate."""
    if not len(waves):
        raise InputError("A mean wave needs at least one wave.")
    checked = [checked_wave(wave, "given") for wave in waves]
    even = np.array([smoothly_resampled(wave, points | 1) for wave in checked])
    duration = np.array([len(wave) - 1.0 for wave in checked])
    mean = mean_waves(even, duration, np.arange(len(even)), np.array([0, len(even)]), tolerance)
    return smoothly_resampled(mean.wave[0], round(mean.duration[0]) + 1)


def _iterated_mean(waves: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Warp to the average SRSF and average again until the energy settles; then integrate q|q|."""
    # Every other point serves the search: its steps average out over the waves.
    coarse = np.ascontiguousarray(waves[:, ::2])
    own_q = srsf(coarse)
    mean_q = own_q.mean(axis=0)
    energy = mean_q @ mean_q
    for _ in range(_MOST_ROUNDS):
        nodes = searched_warps(mean_q, own_q, _STEEPEST)
        mean_q = srsf(rows_at(coarse, nodes)).mean(axis=0)
        energy, before = mean_q @ mean_q, energy
        if energy - before <= _SETTLED * before:
            break
    nodes = 2 * resampled(nodes, waves.shape[1])
    mean_q = srsf(rows_at(waves, nodes)).mean(axis=0)
    return nodes, waves[:, 0].mean() + np.concatenate(([0], np.cumsum(mean_q * np.abs(mean_q))))


@kernel
def _on_mean_time(
    times: FloatArray, values: FloatArray, offsets: IntArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Put each value at the mean of its members' times, and resample evenly."""
    groups, points = values.shape
    wave, duration, gamma = np.full(values.shape, np.nan), np.full(groups, np.nan), np.empty_like(times)
    mean_time, share, cell = np.empty(points), np.empty(points), np.empty(points, np.uint64)
    one = np.uint64(1)
    for group in range(groups):
        first, last = offsets[group], offsets[group + 1]
        if first == last:
            continue
        mean_time[:] = 0
        for member in range(first, last):
            for k in range(points):
                mean_time[k] += times[member, k]
        mean_time /= last - first
        duration[group] = mean_time[points - 1]
        j = 0
        for k in range(points):
            time = duration[group] * k / (points - 1)
            while j < points - 2 and mean_time[j + 1] < time:
                j += 1
            step = mean_time[j + 1] - mean_time[j]
            cell[k], share[k] = j, (time - mean_time[j]) / step if step > 0 else 0.0
            wave[group, k] = values[group, j] + share[k] * (values[group, j + 1] - values[group, j])
        for member in range(first, last):
            for k in range(points):
                before = times[member, cell[k]]
                gamma[member, k] = before + share[k] * (times[member, cell[k] + one] - before)
    return wave, duration, gamma
