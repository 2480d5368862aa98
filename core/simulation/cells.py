"""The action potential of every node: when it starts, when it ends and how high it is."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit

from core.arrays import FloatArray
from core.simulation.geometry import Surface, ventricles

_AMPLITUDE_MV = 100.0
_RESTING_MV = -85.0
_UPSTROKE_PER_MS = 0.3
_PLATEAU_PER_MS = 0.022
_DOWNSTROKE_PER_MS = 0.046

# Where the bundle branches end, in mm, and when they fire, in ms.
_LEFT_ENTRIES = {(-26, 1, 47): 15.8, (11, 19, 14): 15.3, (0, -17, 14): 19.2, (9, -2, 48): 19.3}
_RIGHT_ENTRIES = {(-26, 5, 48): 14.5, (-45, -3, 35): 2.0}
_LEFT_PURKINJE_MM_MS = 1.15
_RIGHT_PURKINJE_MM_MS = 1.06
_MUSCLE_MM_MS = 0.485
_ECTOPIC_MM_MS = 0.72

OUTER_LEAD_MS = 37.0
"""The outer surface repolarizes this much before the inner, which makes the T wave upright."""


@dataclass(frozen=True, eq=False)
class Cells:
    """v = a σ(α(t - δ)) (1 - σ(β(t - ρ))) (1 - σ(μ(t - ρ))) + v0, with one value of each per node."""

    depolarization_ms: FloatArray
    repolarization_ms: FloatArray
    amplitude_mv: FloatArray
    resting_mv: FloatArray
    upstroke_per_ms: FloatArray
    plateau_per_ms: FloatArray
    downstroke_per_ms: FloatArray

    def above_rest_mv(self, time_ms: FloatArray) -> FloatArray:
        """v - v0, nodes x times. An ECG amplifier passes no steady level, so this is what it shows."""
        since_start = time_ms - self.depolarization_ms[:, None]
        until_end = self.repolarization_ms[:, None] - time_ms
        return (
            self.amplitude_mv[:, None]
            * expit(self.upstroke_per_ms[:, None] * since_start)
            * expit(self.plateau_per_ms[:, None] * until_end)
            * expit(self.downstroke_per_ms[:, None] * until_end)
        )

    def potentials_mv(self, time_ms: FloatArray) -> FloatArray:
        return self.above_rest_mv(time_ms) + self.resting_mv[:, None]


@dataclass(frozen=True)
class RepolarizationChange:
    """The three things that the published experiments vary."""

    mean_ms: float = 0.0
    """Added to every ρ."""
    spread_pct: float = 0.0
    """Every ρ moves this much further from the mean."""
    outer_ms: float = 0.0
    """Added to ρ on the outer surface."""

    def apply(self, cells: Cells, share: float = 1.0) -> Cells:
        rho_ms = cells.repolarization_ms
        spread_ms = self.spread_pct / 100 * (rho_ms - rho_ms.mean())
        change_ms = self.mean_ms + spread_ms + self.outer_ms * ventricles().outer
        return replace(cells, repolarization_ms=rho_ms + share * change_ms)


def sinus_cells() -> Cells:
    """A healthy beat, timed from the QRS onset."""
    heart = ventricles()
    delta_ms = _sinus_activation_ms()
    regional_ms = (heart.node_mm - (0, 0, 25)) @ (0.02, -0.036, -0.01)
    regional_ms -= 5 * (heart.surface == Surface.RIGHT_FREE_WALL)
    rho_ms = 316 + 0.1 * delta_ms + regional_ms - OUTER_LEAD_MS * heart.outer
    alike = (_AMPLITUDE_MV, _RESTING_MV, _UPSTROKE_PER_MS, _PLATEAU_PER_MS, _DOWNSTROKE_PER_MS)
    return Cells(delta_ms, rho_ms, *(np.full(len(delta_ms), value) for value in alike))


def ectopic_cells(cells: Cells, focus_mm: tuple[float, float, float]) -> Cells:
    """A beat that spreads from one spot through muscle alone: wide, with a T wave against its QRS."""
    distance_mm = np.linalg.norm(ventricles().node_mm - focus_mm, axis=1)
    delta_ms = 12 + (distance_mm - distance_mm.min()) / _ECTOPIC_MM_MS
    # A premature beat is short, and coupling between cells evens out much of the delay.
    rho_ms = 0.3 * cells.repolarization_ms + 190 + 0.5 * delta_ms
    return replace(
        cells, depolarization_ms=delta_ms, repolarization_ms=rho_ms, upstroke_per_ms=cells.upstroke_per_ms / 2
    )


def _sinus_activation_ms() -> FloatArray:
    """Fast along each cavity's lining from its entries, then slowly through the wall."""
    heart = ventricles()
    lining_ms = np.full(len(heart.node_mm), np.inf)
    for lining, entries, speed in (
        (heart.surface == Surface.LEFT_CAVITY, _LEFT_ENTRIES, _LEFT_PURKINJE_MM_MS),
        (heart.surface >= Surface.RIGHT_SEPTUM, _RIGHT_ENTRIES, _RIGHT_PURKINJE_MM_MS),
    ):
        arrival_ms = cdist(heart.node_mm[lining], list(entries)) / speed + list(entries.values())
        lining_ms[lining] = arrival_ms.min(axis=1)
    return (lining_ms + cdist(heart.node_mm, heart.node_mm) / _MUSCLE_MM_MS).min(axis=1)
