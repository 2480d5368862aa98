"""What a blocked artery does to the cells that it feeds, and how fast."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from core.arrays import FloatArray
from core.errors import InputError
from core.simulation.cells import Cells
from core.simulation.geometry import ventricles

# Centre and radius, in mm, of what each artery feeds beyond its middle segment.
_TERRITORIES = {
    "LAD": ((-10.0, 24.0, 45.0), 34.0),
    "RCA": ((-14.0, -32.0, 24.0), 38.0),
    "LCX": ((27.0, -16.0, 3.0), 42.0),
}
# Walls far from the chest need deeper ischemia to give the ST change of a typical real occlusion.
_DEPTHS = {"LAD": 1.0, "RCA": 1.35, "LCX": 1.55}
_SEGMENT_SIZES = {"proximal": 1.12, "mid": 1.0, "distal": 0.82}
ARTERIES = tuple(_TERRITORIES)
SEGMENTS = tuple(_SEGMENT_SIZES)

_BORDER_MM = 5.0
# The inner surface still draws oxygen from the cavity, and the outer cells are the more sensitive.
_INNER_SHARE = 0.35

# At the centre of the territory, for a degree of 1.
_SHORTENING_MS = 18.0
_PEAK_LOSS_MV = 3.0
_RESTING_RISE_MV = 6.0
_DELAY_MS = 4.0
_UPSTROKE_SLOWING = 0.2
_DOWNSTROKE_SLOWING = 0.45

_RECOVERY_S = 18.0


def standard_artery(name: str) -> str:
    if (artery := str(name).strip().upper()) not in _TERRITORIES:
        raise InputError(f"The model has no artery {name!r}. Choose one of {', '.join(ARTERIES)}.")
    return artery


def territory(artery: str, segment: str = "mid") -> FloatArray:
    """How much of an occlusion each node feels, from 0 to 1."""
    if segment not in _SEGMENT_SIZES:
        raise InputError(f"The model has no segment {segment!r}. Choose one of {', '.join(SEGMENTS)}.")
    heart = ventricles()
    centre_mm, radius_mm = _TERRITORIES[standard_artery(artery)]
    depth_mm = radius_mm * _SEGMENT_SIZES[segment] - np.linalg.norm(heart.node_mm - centre_mm, axis=1)
    return expit(depth_mm / _BORDER_MM) * np.where(heart.outer, 1.0, _INNER_SHARE)


def ischemia(artery: str, severity: float, segment: str = "mid") -> FloatArray:
    """Each node's degree of ischemia once an occlusion has had its full effect."""
    return severity * _DEPTHS[standard_artery(artery)] * territory(artery, segment)


def ischemic(cells: Cells, degree: FloatArray) -> Cells:
    """Shorter, lower, more triangular action potentials that start later and from a raised rest."""
    return replace(
        cells,
        depolarization_ms=cells.depolarization_ms + _DELAY_MS * degree,
        repolarization_ms=cells.repolarization_ms - _SHORTENING_MS * degree,
        amplitude_mv=cells.amplitude_mv - (_PEAK_LOSS_MV + _RESTING_RISE_MV) * degree,
        resting_mv=cells.resting_mv + _RESTING_RISE_MV * degree,
        upstroke_per_ms=cells.upstroke_per_ms / (1 + _UPSTROKE_SLOWING * degree),
        downstroke_per_ms=cells.downstroke_per_ms / (1 + _DOWNSTROKE_SLOWING * degree),
    )


def scarred(cells: Cells, artery: str) -> Cells:
    """An old infarct: late activation and long action potentials, so small R and flat or inverted T."""
    degree = territory(artery, "distal")
    return replace(
        cells,
        depolarization_ms=cells.depolarization_ms + 10 * degree * ~ventricles().outer,
        repolarization_ms=cells.repolarization_ms + 55 * degree,
    )


def time_course(time_s: FloatArray, inflation_s: float, deflation_s: float) -> FloatArray:
    """From 0 towards 1: most within a minute of inflation, the rest slowly, and back after deflation."""
    occluded_s = np.clip(time_s, inflation_s, deflation_s) - inflation_s
    level = 1 - 0.72 * np.exp(-((occluded_s / 42) ** 1.8)) - 0.28 * np.exp(-occluded_s / 130)
    return level * np.exp(-((np.maximum(time_s - deflation_s, 0) / _RECOVERY_S) ** 1.3))
