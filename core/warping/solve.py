"""Choose the solver: exact where it is proven, dynamic programming elsewhere."""

import numpy as np

from core.arrays import FloatArray
from core.warping.dynamic import searched_warps, srsf
from core.warping.exact import exact_warps, sharpen
from core.warping.sampling import resampled

STEEPEST = 7
"""The steepest slope of a searched γ, as in fdasrsf."""


def optimal_warps(reference: FloatArray, studied: FloatArray, tolerance: float, grid: int) -> FloatArray:
    """γ at the reference's points for each row of `studied`, as a fraction of that row's span.

    All waves have the same number of points. `grid` is the number of points that a search uses.
    """
    points = len(reference)
    gamma = exact_warps(reference, studied, tolerance)
    unproven = np.isnan(gamma[:, 0])
    if unproven.any():
        reference_q = srsf(resampled(reference[None], grid))[0]
        found = searched_warps(reference_q, srsf(resampled(studied[unproven], grid)), STEEPEST)
        found = resampled(found, points) * ((points - 1) / (grid - 1))
        sharpen(reference, studied[unproven], found, tolerance)
        gamma[unproven] = found
    return gamma / (points - 1)


def fdasrsf_warp(reference: FloatArray, studied: FloatArray) -> FloatArray:
    """The same γ for one pair, from fdasrsf's dynamic programming on the waves' own points."""
    from fdasrsf import utility_functions  # takes seconds to load

    unit_time = np.linspace(0, 1, len(reference))
    reference_q, studied_q = (utility_functions.f_to_srsf(wave, unit_time) for wave in (reference, studied))
    return np.asarray(utility_functions.optimum_reparam(reference_q, unit_time, studied_q, method="DP2"))
