"""The optimal warp of any shapes, by dynamic programming on a square grid.

Minimizing ‖q_r - q_s(γ) sqrt(γ')‖ is maximizing the inner product of the two terms, which does not
depend on either duration. So the search runs on sample numbers, for many waves at once.
"""

import math
from functools import cache

import numpy as np

from core.arrays import FloatArray, IntArray
from core.kernels import kernel

_BATCH = 32
_LANES = 32
_TERMS = 3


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
    # Rows are padded so that every loop runs over whole vectors and any move stays inside its array.
    margin = max(steepest, _TERMS) * waves
    width = margin + (cells + 1) * waves + _LANES
    padded = np.zeros(width, np.float32)
    padded[margin : margin + len(studied)] = studied
    weights = np.zeros((cells + 1, len(moves), max(steepest, _TERMS)), np.float32)
    best = np.full((cells + 1) * width, -1e9, np.float32)
    best[margin : margin + waves] = 0
    row, reached = np.empty(width, np.float32), np.empty(width, np.float32)
    for i in range(1, cells + 1):
        lowest = max(-(-i // steepest), cells - (cells - i) * steepest)
        highest = min(i * steepest, cells + (i - cells) // steepest)
        # Unsigned indices spare numba its check for negative ones, which blocks vectorizing.
        size = np.uint64(-(-(highest - lowest + 1) * waves // _LANES) * _LANES)
        start = margin + lowest * waves
        for x in range(size):
            row[x] = -1e9
        for move in range(len(moves)):
            a, b = moves[move, 0], moves[move, 1]
            if a > i:
                continue
            for m in range(b):
                for k in range(a):
                    weights[i, move, m] += overlaps[move, m, k] * reference[i - 1 - k]
            source = np.uint64((i - a) * width + start - b * waves)
            one, two, three = (
                np.uint64(start - waves),
                np.uint64(start - 2 * waves),
                np.uint64(start - 3 * waves),
            )
            w1, w2, w3 = weights[i, move, 0], weights[i, move, 1], weights[i, move, 2]
            if b <= _TERMS:
                for x in range(size):
                    score = (
                        best[source + x]
                        + w1 * padded[one + x]
                        + w2 * padded[two + x]
                        + w3 * padded[three + x]
                    )
                    row[x] = score if score > row[x] else row[x]
                continue
            for x in range(size):
                reached[x] = (
                    best[source + x] + w1 * padded[one + x] + w2 * padded[two + x] + w3 * padded[three + x]
                )
            for m in range(_TERMS, b):
                weight, cell = weights[i, move, m], np.uint64(start - (m + 1) * waves)
                for x in range(size):
                    reached[x] += weight * padded[cell + x]
            for x in range(size):
                row[x] = reached[x] if reached[x] > row[x] else row[x]
        target = np.uint64(i * width + start)
        for x in range(np.uint64((highest - lowest + 1) * waves)):
            best[target + x] = row[x]
    return _traced(best[margin:], width, studied, moves, weights)


@kernel
def _traced(
    best: FloatArray, width: int, studied: FloatArray, moves: IntArray, weights: FloatArray
) -> FloatArray:
    """Each wave's best path, followed back from the last corner."""
    cells = len(weights) - 1
    waves = len(studied) // cells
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
