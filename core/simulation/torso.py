"""From the heart to the electrodes: the transfer matrix A, and the P wave.

The torso's frame is x to the left, y to the feet and z to the back, in mm from the left ventricle's centre.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from core.arrays import FloatArray
from core.simulation.geometry import ventricles

# Position, and a gain that stands for the skin and lungs, which an unbounded medium lacks.
_ELECTRODES = {
    "V1": ((-69.0, -20.0, -103.0), 1.3),
    "V2": ((7.0, -23.0, -93.0), 2.4),
    "V3": ((26.0, 17.0, -92.0), 2.55),
    "V4": ((61.0, 32.0, -76.0), 2.75),
    "V5": ((102.0, 32.0, -25.0), 3.3),
    "V6": ((123.0, 26.0, 3.0), 3.8),
    "RA": ((-136.0, -121.0, -10.0), 3.25),
    "LA": ((131.0, -122.0, -2.0), 3.25),
    "LL": ((20.0, 158.0, 4.0), 4.05),
}
_WILSON = np.full(3, 1 / 3)
LEADS_FROM_ELECTRODES = np.block(
    [[np.eye(6), -np.tile(_WILSON, (6, 1))], [np.zeros((2, 6)), np.array([[-1, 1, 0], [-1, 0, 1]])]]
)
"""V1 to V6, I and II from the nine electrodes."""

_APEX = (0.38, 0.34, -0.77)
_LATERAL_WALL = (0.64, 0.03, 0.77)
_CONDUCTIVITY_RATIO = 0.36

# Right atrium, then left: position, dipole moment in mV mm², and its peak and SD in ms from P onset.
_ATRIA = (
    ((-55.0, -15.0, -5.0), (2100.0, 5700.0, -2400.0), 42.0, 16.0),
    ((-15.0, -30.0, 30.0), (4200.0, 2700.0, 2400.0), 70.0, 15.0),
)


@dataclass(frozen=True)
class Build:
    """How one person's heart lies in the chest."""

    tilt_deg: float = 0.0
    """Turn in the frontal plane; positive is more vertical."""
    twist_deg: float = 0.0
    """Turn about the body's long axis."""
    descent_mm: float = 0.0
    gain: float = 1.0


def transfer_matrix(build: Build) -> FloatArray:
    """A, eight leads x nodes: the solid angle that each node's share of the surface has at each electrode.

    A closed surface at one potential gives no field outside, so each row sums to 0.
    """
    heart, axes = ventricles(), _turn(build) @ _heart_axes()
    patch_mm = heart.patch_mm @ axes.T + (0.0, build.descent_mm, 0.0)
    patches = _dipole_leads(patch_mm, heart.patch_area_mm2 @ axes.T)
    matrix = -_CONDUCTIVITY_RATIO * build.gain * patches @ heart.patch_shares
    return matrix - matrix.mean(axis=1, keepdims=True)  # only what the patches' finite size left over


def atrial_wave(time_ms: FloatArray, build: Build) -> FloatArray:
    """The P wave in mV, eight leads x times from its onset, and the atria's shallow repolarization."""
    position_mm, moment, peak_ms, width_ms = (np.array(column) for column in zip(*_ATRIA, strict=True))
    since_peak_ms = time_ms - peak_ms[:, None]
    strength = np.exp(-0.5 * (since_peak_ms / width_ms[:, None]) ** 2)
    strength -= 0.1 * np.exp(-0.5 * ((since_peak_ms - 150) / 55) ** 2)
    return build.gain * _dipole_leads(position_mm, moment @ _turn(build).T) @ strength


def _dipole_leads(position_mm: FloatArray, moment: FloatArray) -> FloatArray:
    """Eight leads x dipoles."""
    electrode_mm, skin_gain = (np.array(column) for column in zip(*_ELECTRODES.values(), strict=True))
    offset_mm = electrode_mm[:, None] - position_mm
    distance_mm2 = np.einsum("edk,edk->ed", offset_mm, offset_mm)
    potential = np.einsum("edk,dk->ed", offset_mm, moment) / (distance_mm2 * np.sqrt(distance_mm2))
    return LEADS_FROM_ELECTRODES @ (skin_gain[:, None] * potential) / (4 * np.pi)


def _heart_axes() -> FloatArray:
    """Columns: the lateral wall, the anterior wall and the apex, in the torso's frame."""
    apex = np.array(_APEX) / np.linalg.norm(_APEX)
    anterior = np.cross(_LATERAL_WALL, apex)
    anterior *= -np.sign(anterior[1]) / np.linalg.norm(anterior)
    lateral = np.array(_LATERAL_WALL) - apex * (apex @ _LATERAL_WALL)
    return np.column_stack([lateral / np.linalg.norm(lateral), anterior, apex])


def _turn(build: Build) -> FloatArray:
    return Rotation.from_euler("zy", [build.tilt_deg, build.twist_deg], degrees=True).as_matrix()
