"""Waves between their samples."""

import numpy as np

from core.arrays import FloatArray
from core.kernels import kernel


@kernel
def rows_at(rows: FloatArray, positions: FloatArray) -> FloatArray:
    """Each row at its own positions, in samples: linear in between, level beyond the ends."""
    values = np.full(positions.shape, np.nan)
    last = rows.shape[1] - 1
    for row in range(len(rows)):
        for k in range(positions.shape[1]):
            position = positions[row, k]
            if position == position:
                position = min(max(position, 0.0), last)
                j = min(int(position), last - 1)
                values[row, k] = rows[row, j] + (position - j) * (rows[row, j + 1] - rows[row, j])
    return values


def resampled(rows: FloatArray, points: int) -> FloatArray:
    """Each row at `points` even steps over its own span, linearly."""
    if rows.shape[1] == points:
        return rows
    return rows_at(rows, np.tile(np.linspace(0, rows.shape[1] - 1, points), (len(rows), 1)))


@kernel
def cubic_at(signal: FloatArray, positions: FloatArray) -> FloatArray:
    """One signal at rows of positions, by cubic convolution; NaN at NaN and outside the signal."""
    values = np.full(positions.shape, np.nan)
    last = len(signal) - 1
    for row in range(len(positions)):
        for k in range(positions.shape[1]):
            position = positions[row, k]
            if 0 <= position <= last:
                j = min(int(position), last - 1)
                x, b, c = position - j, np.float64(signal[j]), np.float64(signal[j + 1])
                a = signal[j - 1] if j > 0 else 3 * (b - c) + signal[j + 2]
                d = signal[j + 2] if j + 1 < last else 3 * (c - b) + a
                values[row, k] = b + 0.5 * x * (
                    c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a))
                )
    return values


def smoothly_at(wave: FloatArray, positions: FloatArray) -> FloatArray:
    """One wave at positions in samples, level beyond its ends."""
    return cubic_at(np.ascontiguousarray(wave), np.clip(positions, 0, len(wave) - 1)[None])[0]


def smoothly_resampled(wave: FloatArray, points: int) -> FloatArray:
    return smoothly_at(wave, np.linspace(0, len(wave) - 1, points))
