"""The optimal warp of any shapes, by dynamic programming on a square grid.

Minimizing ‖q_r - q_s(γ) sqrt(γ')‖ is maximizing the inner product of the two terms, which does not
depend on either duration. So the search runs on sample numbers, for many waves at once.
"""

import math
from functools import cache

import numpy as np

from core.arrays import FloatArray, IntArray, kernel

_BATCH = 32


def srsf(waves: FloatArray) -> FloatArray:
    """q = sign(f') sqrt|f'| between neighbouring samples, with the sample as the unit of time."""
    steps = np.diff(waves)
    return np.copysign(np.sqrt(np.abs(steps)), steps)


def searched_warps(reference_q: FloatArray, studied_q: FloatArray, steepest: int) -> FloatArray:
    """γ in samples for each row of `studied_q`, with slopes from 1/steepest to steepest."""
    moves, overlaps = _moves(steepest)
    reference = _unit(reference_q)
    batches = (studied_q[first : first + _BATCH] for first in range(0, len(studied_q), _BATCH))
    return np.concatenate([_search(reference, _unit(rows).T.ravel(), moves, overlaps) for rows in batches])


def _unit(q: FloatArray) -> FloatArray:
    norm = np.sqrt((q * q).sum(axis=-1, keepdims=True))
    return (q / np.maximum(norm, 1e-300)).astype(np.float32)


@cache
def _moves(steepest: int) -> tuple[IntArray, FloatArray]:
    """Moves of (a, b) cells, and for each the weight with which its cells meet, last cell first."""
    span = range(1, steepest + 1)
    moves = [(a, b) for a in span for b in span if math.gcd(a, b) == 1]
    overlaps = np.zeros((len(moves), steepest, steepest), np.float32)
    for move, (a, b) in enumerate(moves):
        for k in range(a):
            for m in range(b):
                shared = min((k + 1) / a, (m + 1) / b) - max(k / a, m / b)
                overlaps[move, m, k] = max(shared, 0) * math.sqrt(a * b)
    return np.array(moves, np.int64), overlaps


@kernel
def _search(reference: FloatArray, studied: FloatArray, moves: IntArray, overlaps: FloatArray) -> FloatArray:
    """`studied` is cells x waves, flattened, so that one vectorized loop serves all waves."""
    cells, steepest = len(reference), overlaps.shape[1]
    waves = len(studied) // cells
    width = (cells + 1) * waves
    weights = np.zeros((cells + 1, len(moves), steepest), np.float32)
    best = np.full((cells + 1) * width, -1e9, np.float32)
    best[:waves] = 0
    reached = np.empty(width, np.float32)
    for i in range(1, cells + 1):
        lowest = max(-(-i // steepest), cells - (cells - i) * steepest)
        highest = min(i * steepest, cells + (i - cells) // steepest)
        for move in range(len(moves)):
            a, b = moves[move, 0], moves[move, 1]
            low = max(lowest, b)
            if a > i or low > highest:
                continue
            # Unsigned indices spare numba its check for negative ones, which blocks vectorizing.
            size = np.uint64((highest - low + 1) * waves)
            source, target = (
                np.uint64((i - a) * width + (low - b) * waves),
                np.uint64(i * width + low * waves),
            )
            for m in range(b):
                weight = np.float32(0)
                for k in range(a):
                    weight += overlaps[move, m, k] * reference[i - 1 - k]
                weights[i, move, m] = weight
                cell = np.uint64((low - 1 - m) * waves)
                if m == 0:
                    for x in range(size):
                        reached[x] = best[source + x] + weight * studied[cell + x]
                else:
                    for x in range(size):
                        reached[x] += weight * studied[cell + x]
            for x in range(size):
                best[target + x] = reached[x] if reached[x] > best[target + x] else best[target + x]

    gamma = np.zeros((waves, cells + 1))
    for wave in range(waves):
        i = j = cells
        while i > 0:
            score, chosen = -np.inf, 0
            for move in range(len(moves)):
                a, b = moves[move, 0], moves[move, 1]
                if a > i or b > j:
                    continue
                candidate = float(best[(i - a) * width + (j - b) * waves + wave])
                for m in range(b):
                    candidate += weights[i, move, m] * studied[(j - 1 - m) * waves + wave]
                # The diagonal comes first and so wins ties, as on flat stretches.
                if candidate > score + 2e-7:
                    score, chosen = candidate, move
            a, b = moves[chosen, 0], moves[chosen, 1]
            for k in range(a):
                gamma[wave, i - k] = j - k * b / a
            i, j = i - a, j - b
    return gamma
