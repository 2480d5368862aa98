"""The ventricles: two nested half-ellipsoids, and 257 nodes on their closed surface.

Positions are in mm, in the heart's own frame: towards the lateral wall, the anterior wall and the apex.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np
from scipy.spatial.distance import cdist

from core.arrays import BoolArray, FloatArray, IntArray


class Surface(IntEnum):
    OUTER = 0
    LEFT_CAVITY = 1
    RIGHT_SEPTUM = 2
    RIGHT_FREE_WALL = 3


_NODE_COUNTS = {
    Surface.OUTER: 121,
    Surface.LEFT_CAVITY: 72,
    Surface.RIGHT_SEPTUM: 28,
    Surface.RIGHT_FREE_WALL: 36,
}
_MUSCLE = -1
_VOXEL_MM = 2.5
_BASE_MM = -15.0
_NODE_REACH_MM = 7.0


@dataclass(frozen=True, eq=False)
class Ventricles:
    node_mm: FloatArray
    surface: IntArray
    patch_mm: FloatArray
    """Centres of the small squares that tile the surface."""
    patch_area_mm2: FloatArray
    """Each patch's outward normal times its area. They sum to zero: the surface is closed."""
    patch_shares: FloatArray
    """Patches x nodes: how a patch's potential is interpolated from the nodes."""

    @property
    def outer(self) -> BoolArray:
        return self.surface == Surface.OUTER


@cache
def ventricles() -> Ventricles:
    patch_mm, area_mm2, patch_surface = _boundary_patches()
    node_mm = np.concatenate(
        [_spread_evenly(patch_mm[patch_surface == side], count) for side, count in _NODE_COUNTS.items()]
    )
    surface = np.repeat(list(_NODE_COUNTS), list(_NODE_COUNTS.values()))
    shares = np.exp(-0.5 * cdist(patch_mm, node_mm, "sqeuclidean") / _NODE_REACH_MM**2)
    shares *= patch_surface[:, None] == surface
    return Ventricles(node_mm, surface, patch_mm, area_mm2, shares / shares.sum(axis=1, keepdims=True))


def _tissue_at(point_mm: FloatArray) -> IntArray:
    """Muscle, or the surface that muscle next to this point belongs to."""

    def inside(centre_mm: float, radii_mm: tuple[float, float, float]) -> BoolArray:
        scaled = (point_mm - (centre_mm, 0.0, 0.0)) / radii_mm
        return ((scaled**2).sum(axis=-1) < 1) & (point_mm[..., 2] > _BASE_MM)

    left, left_cavity = inside(0, (34, 34, 72)), inside(0, (24, 24, 64))
    right, right_cavity = inside(-18, (42, 37, 60)), inside(-18, (37, 32, 55))
    near_septum = inside(0, (37, 37, 75))
    return np.select(
        [left_cavity, left, right_cavity & near_septum, right_cavity, right],
        [Surface.LEFT_CAVITY, _MUSCLE, Surface.RIGHT_SEPTUM, Surface.RIGHT_FREE_WALL, _MUSCLE],
        Surface.OUTER,
    )


def _boundary_patches() -> tuple[FloatArray, FloatArray, IntArray]:
    """The faces between muscle and anything else, on a voxel grid."""
    limits_mm = ((-64, 40), (-41, 42), (_BASE_MM - 1, 78))
    axes = [np.arange(low, high, _VOXEL_MM) for low, high in limits_mm]
    grid_mm = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    muscle_mm = grid_mm[_tissue_at(grid_mm) == _MUSCLE]
    centres, areas, surfaces = [], [], []
    for normal in np.concatenate([np.eye(3), -np.eye(3)]):
        beyond = _tissue_at(muscle_mm + _VOXEL_MM * normal)
        exposed = beyond != _MUSCLE
        centres.append(muscle_mm[exposed] + _VOXEL_MM / 2 * normal)
        areas.append(np.tile(_VOXEL_MM**2 * normal, (exposed.sum(), 1)))
        surfaces.append(beyond[exposed])
    return np.concatenate(centres), np.concatenate(areas), np.concatenate(surfaces)


def _spread_evenly(points_mm: FloatArray, count: int) -> FloatArray:
    """From the apex on, always take the point farthest from those already taken."""
    chosen = [int(np.argmax(points_mm[:, 2]))]
    gap_mm2 = np.full(len(points_mm), np.inf)
    while len(chosen) < count:
        gap_mm2 = np.minimum(gap_mm2, ((points_mm - points_mm[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(np.argmax(gap_mm2)))
    return points_mm[chosen]
