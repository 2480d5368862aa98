"""Average beats, kept as slopes so that neither offsets nor beats of unequal length leave steps."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray, release
from core.delineation.results import NO_SIGNAL, Beats
from core.delineation.robust.families import Families
from core.kernels import kernel
from core.signal.prepared import WORK_RATE_HZ

SAMPLE_MS = 1000 / WORK_RATE_HZ
_CLEAN_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Averages:
    slope: FloatArray
    """Leads x families x samples, in mV per sample."""
    noise: FloatArray
    """The same with every other beat negated: what is left when the wave cancels."""
    guides: BoolArray
    """Leads x families: whether it may guide other leads. One of faulty beats may not, unless all are."""


def average_beats(
    band_mv: FloatArray, beats: Beats, families: Families, before: int, after: int, room: FloatArray
) -> Averages:
    """From `before` samples ahead of each beat's instant. A beat contributes for `room` samples after it."""
    faults = np.where(families.members >= 0, beats.faults[:, families.members], NO_SIGNAL)
    # A few beats that escaped the flags in a bad spell make no clean average.
    clean = (faults == 0).sum(axis=2) > _CLEAN_SHARE * (families.members >= 0).sum(axis=1)
    used = np.where(clean[..., None], faults == 0, faults & NO_SIGNAL == 0)
    members = np.ascontiguousarray(np.where(used, families.members, -1), np.int32)
    slope, noise = _average(
        band_mv, beats.time_s * WORK_RATE_HZ - before, room + before, members, before + after
    )
    release(band_mv)
    return Averages(slope, noise, clean | ~clean.any(axis=0))


def smoothed(slope: FloatArray, sigma_ms: float) -> FloatArray:
    """Gaussian smoothing along the last axis, with zeros beyond the ends."""
    n = slope.shape[-1]
    return (slope.reshape(-1, n) @ _smoothing_matrix(n, sigma_ms)).reshape(slope.shape)


def gaussian_taps(sigma_ms: float) -> FloatArray:
    reach = int(np.ceil(3 * sigma_ms / SAMPLE_MS))
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) * SAMPLE_MS / sigma_ms) ** 2)
    return (taps / taps.sum()).astype(np.float32)


@lru_cache(maxsize=16)
def _smoothing_matrix(n: int, sigma_ms: float) -> FloatArray:
    taps = gaussian_taps(sigma_ms)
    return np.array([np.convolve(row, taps, "same") for row in np.eye(n, dtype=np.float32)])


@kernel
def _average(
    signals: FloatArray, starts: FloatArray, lengths: FloatArray, members: IntArray, n: int
) -> tuple[FloatArray, FloatArray]:
    slope = np.zeros((members.shape[0], members.shape[1], n), np.float32)
    noise = np.zeros_like(slope)
    count = np.empty(n, np.float32)
    for lead in range(members.shape[0]):
        for family in range(members.shape[1]):
            total, alternating = slope[lead, family], noise[lead, family]
            count[:] = 0
            n_members = 0
            for beat in members[lead, family]:
                n_members += beat >= 0
            n_paired = n_members - n_members % 2
            for beat in members[lead, family]:
                if beat >= 0:
                    n_members -= 1
                    sign = np.float32((1 - 2 * (n_members % 2)) * (n_members < n_paired))
                    _add_slopes(
                        signals[lead], starts[beat], int(lengths[beat]), sign, total, alternating, count
                    )
            for k in range(n):
                total[k] /= max(count[k], np.float32(1))
                alternating[k] /= max(count[k], np.float32(1))
    return slope, noise


@kernel
def _add_slopes(
    row: FloatArray,
    start: float,
    length: int,
    sign: np.float32,
    total: FloatArray,
    alternating: FloatArray,
    count: FloatArray,
) -> None:
    """Slope k is x(start + k + 1/2) - x(start + k - 1/2), between samples by cubic interpolation."""
    base = int(np.floor(start - 0.5))
    u = start - 0.5 - base
    a, b = np.float32(-u * (u - 1) * (u - 2) / 6), np.float32((u + 1) * (u - 1) * (u - 2) / 2)
    c, d = np.float32(-(u + 1) * u * (u - 2) / 2), np.float32((u + 1) * u * (u - 1) / 6)
    first, stop = max(0, 1 - base), min(length, len(total), len(row) - base - 3)
    x, total, alternating, count = row[base + first - 1 :], total[first:], alternating[first:], count[first:]
    for k in range(stop - first):
        value = (a - b) * x[k + 1] - a * x[k] + (b - c) * x[k + 2] + (c - d) * x[k + 3] + d * x[k + 4]
        total[k] += value
        alternating[k] += sign * value
        count[k] += 1
