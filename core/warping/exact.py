"""The optimal warp in closed form, for waves of one limb or two.

On a monotone limb the Cauchy-Schwarz inequality pairs the instants at which both waves have covered
the same fraction F of their height: γ = F_s⁻¹ ∘ F_r. Positions here are in samples.
"""

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray
from core.kernels import kernel

PROVEN_LIMBS = 2
# Any warp is optimal on a flat stretch. This tilt picks the even one.
_TILT = 1e-9


@kernel
def limbs(wave: FloatArray, tolerance: float) -> tuple[FloatArray, int]:
    """Where the limbs begin and end, and the first one's direction (0 for a flat wave).

    A reversal of less than `tolerance` times the wave's height does not start a limb.
    """
    least = tolerance * (wave.max() - wave.min())
    bounds = np.zeros(len(wave) + 1)
    count, first, direction, top, bottom = 1, 0, 0, 0, 0
    for k in range(1, len(wave)):
        if wave[k] > wave[top]:
            top = k
        if wave[k] < wave[bottom]:
            bottom = k
        if direction <= 0 and wave[k] - wave[bottom] > least:
            turned, turn, top = 1, bottom, k
        elif direction >= 0 and wave[top] - wave[k] > least:
            turned, turn, bottom = -1, top, k
        else:
            continue
        if direction == 0:
            first = turned
        else:
            bounds[count] = _vertex(wave, turn)
            count += 1
        direction = turned
    bounds[count] = len(wave) - 1
    return bounds[: count + 1], first


@kernel
def _vertex(wave: FloatArray, k: int) -> float:
    if k == 0 or k == len(wave) - 1:
        return float(k)
    bend = wave[k - 1] - 2 * wave[k] + wave[k + 1]
    return k + (0.5 * (wave[k - 1] - wave[k + 1]) / bend if bend != 0 else 0.0)


@kernel
def _level(wave: FloatArray, position: float) -> float:
    """The wave at a limb's bound, from the parabola through the nearest three samples."""
    k = int(position + 0.5)
    if k == 0 or k == len(wave) - 1:
        return wave[k]
    x = position - k
    return wave[k] + 0.5 * x * (wave[k + 1] - wave[k - 1] + x * (wave[k - 1] - 2 * wave[k] + wave[k + 1]))


@kernel
def _coverage(
    wave: FloatArray, start: float, end: float, direction: int, positions: FloatArray, covered: FloatArray
) -> tuple[int, float]:
    """Fill in a limb's positions and its F at them. Returns their number and the limb's height."""
    positions[0], covered[0] = start, direction * _level(wave, start)
    count = 1
    for k in range(int(start) + 1, int(np.ceil(end))):
        positions[count], covered[count] = k, direction * wave[k]
        count += 1
    positions[count], covered[count] = end, direction * _level(wave, end)
    count += 1
    # The nearest monotone curve lies halfway between the two monotone envelopes.
    lower = covered[len(covered) // 2 :]
    lower[count - 1] = covered[count - 1]
    for k in range(count - 2, -1, -1):
        lower[k] = min(lower[k + 1], covered[k])
    upper, base = covered[0], 0.5 * (covered[0] + lower[0])
    for k in range(count):
        upper = max(upper, covered[k])
        covered[k] = 0.5 * (upper + lower[k]) - base
    height = covered[count - 1]
    scale, tilt = ((1 - _TILT) / height, _TILT) if height > 0 else (0.0, 1.0)
    tilt /= max(end - start, 1e-12)
    for k in range(count):
        covered[k] = covered[k] * scale + (positions[k] - start) * tilt
    return count, height


@kernel
def _reach(
    positions: FloatArray, covered: FloatArray, count: int, levels: FloatArray, out: FloatArray
) -> None:
    """F⁻¹ at rising levels."""
    j = 1
    for k in range(len(levels)):
        while j < count - 1 and covered[j] < levels[k]:
            j += 1
        step = covered[j] - covered[j - 1]
        share = min(max((levels[k] - covered[j - 1]) / step, 0.0), 1.0) if step > 0 else 0.0
        out[k] = positions[j - 1] + share * (positions[j] - positions[j - 1])


@kernel
def _limb_by_limb(
    reference: FloatArray, bounds: FloatArray, studied: FloatArray, studied_bounds: FloatArray, direction: int
) -> FloatArray:
    size = len(reference) + 2
    at, own, paired = np.empty(size), np.empty(2 * size), np.empty(size)
    positions, covered = np.empty(size), np.empty(2 * size)
    gamma = np.empty(len(reference))
    for limb in range(len(bounds) - 1):
        count, _ = _coverage(reference, bounds[limb], bounds[limb + 1], direction, at, own)
        other, _ = _coverage(
            studied, studied_bounds[limb], studied_bounds[limb + 1], direction, positions, covered
        )
        _reach(positions, covered, other, own[:count], paired)
        paired[count - 1] = studied_bounds[limb + 1]
        for k in range(count):
            if at[k] == int(at[k]):
                gamma[int(at[k])] = paired[k]
        direction = -direction
    return gamma


@kernel
def exact_warps(reference: FloatArray, studied: FloatArray, tolerance: float) -> FloatArray:
    """γ for each row of `studied`, as long as `reference`; NaN where the solution is not proven."""
    bounds, direction = limbs(reference, tolerance)
    gamma = np.full(studied.shape, np.nan)
    if len(bounds) - 1 <= PROVEN_LIMBS:
        for row in range(len(studied)):
            other, other_direction = limbs(studied[row], tolerance)
            if len(other) == len(bounds) and other_direction == direction:
                gamma[row] = _limb_by_limb(reference, bounds, studied[row], other, direction)
    return gamma


@kernel
def sharpen(reference: FloatArray, studied: FloatArray, gamma: FloatArray, tolerance: float) -> None:
    """Where a searched γ pairs the limbs one to one, put the exact optimum of that pairing in its place."""
    bounds, direction = limbs(reference, tolerance)
    for row in range(len(studied)):
        other, other_direction = limbs(studied[row], tolerance)
        one_to_one = len(other) == len(bounds) and other_direction == direction
        for limb in range(len(bounds) - 1):
            middle = gamma[row, int(0.5 * (bounds[limb] + bounds[limb + 1]) + 0.5)]
            one_to_one = one_to_one and other[limb] <= middle <= other[limb + 1]
        if one_to_one:
            gamma[row] = _limb_by_limb(reference, bounds, studied[row], other, direction)


@kernel
def exact_means(
    waves: FloatArray, members: IntArray, offsets: IntArray, tolerance: float
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Where each member reaches each level of its group's mean, those levels, and the groups solved.

    Group g holds waves[members[offsets[g]:offsets[g + 1]]]. Its shape is that of its plain average;
    a single wave's further wiggles are noise. A limb's mean height is (mean of sqrt(height))².
    """
    groups, points = len(offsets) - 1, waves.shape[1]
    nodes, values = np.zeros((len(members), points)), np.full((groups, points), np.nan)
    solved = np.zeros(groups, np.bool_)
    positions, covered = np.empty(points + 2), np.empty(2 * points + 4)
    # Levels crowd near a limb's ends, where the wave moves slowly.
    whole = 0.5 - 0.5 * np.cos(np.pi * np.arange(points) / (points - 1))
    half = whole[::2].copy()
    for group in range(groups):
        first, last = offsets[group], offsets[group + 1]
        if first == last:
            continue
        total = np.zeros(points)
        for member in range(first, last):
            for k in range(points):
                total[k] += waves[members[member], k]
        bounds, direction = limbs(total, tolerance)
        count = len(bounds) - 1
        if count > PROVEN_LIMBS:
            continue
        levels = whole if count == 1 else half
        roots = np.zeros(2)
        for member in range(first, last):
            wave = waves[members[member]]
            turn = (
                points - 1.0
                if count == 1
                else _vertex(wave, wave.argmax() if direction > 0 else wave.argmin())
            )
            for limb in range(count):
                start, end, way = (0.0, turn, direction) if limb == 0 else (turn, points - 1.0, -direction)
                size, height = _coverage(wave, start, end, way, positions, covered)
                _reach(positions, covered, size, levels, nodes[member, limb * (len(levels) - 1) :])
                roots[limb] += np.sqrt(height) / (last - first)
            nodes[member, points - 1] = points - 1
        level = total[0] / (last - first)
        for limb in range(count):
            rise = (direction if limb == 0 else -direction) * roots[limb] ** 2
            for k in range(len(levels)):
                values[group, limb * (len(levels) - 1) + k] = level + rise * levels[k]
            level += rise
        solved[group] = True
    return nodes, values, solved
