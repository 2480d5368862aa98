"""Mains hum, measured between QRS complexes and subtracted. A notch filter would ring after each QRS."""

import numpy as np

from core.arrays import FloatArray
from core.kernels import kernel
from core.signal.prepared import WORK_RATE_HZ

MAINS_HZ = (50.0, 60.0, 100.0, 120.0)
_BLOCK = round(WORK_RATE_HZ / 10)
"""Holds whole cycles of each frequency, so their sines and cosines are orthogonal over it."""
_REACH_BLOCKS = 5
_QUIETEST_MV2 = 1e-7

_ANGLES = 2 * np.pi * np.outer(MAINS_HZ, np.arange(_BLOCK)) / WORK_RATE_HZ
_WAVES = (np.vstack([np.cos(_ANGLES), np.sin(_ANGLES)]) * np.sqrt(2 / _BLOCK)).astype(np.float32)
# A second difference hides the ECG's slow waves; this undoes its gain at each frequency.
_RESTORED = _WAVES / np.tile(2 * np.cos(_ANGLES[:, 1:2]) - 2, (2, 1))
_RAMP = (np.arange(_BLOCK) - (_BLOCK - 1) / 2) / _BLOCK
_SYNTHESIS = np.vstack([_RESTORED, _RESTORED * _RAMP]).astype(np.float32)


def remove_hum(row: FloatArray) -> None:
    """Subtract 50 and 60 Hz and their second harmonics from one float32 lead at the work rate, in place."""
    if len(row) < 3 * _BLOCK:
        return
    curvature = np.zeros((-(-len(row) // _BLOCK), _BLOCK), np.float32)
    inner = curvature.reshape(-1)[1 : len(row) - 1]
    np.add(row[2:], row[:-2], out=inner)
    inner -= 2 * row[1:-1]
    amplitudes = curvature @ _WAVES.T
    unexplained = np.einsum("ij,ij->i", curvature, curvature) - np.einsum("ij,ij->i", amplitudes, amplitudes)
    weights = 1 / np.maximum(unexplained, _QUIETEST_MV2)
    weights[0] = weights[(len(row) - 1) // _BLOCK] = 0  # they lack samples
    np.matmul(_smoothed(amplitudes, weights), _SYNTHESIS, out=curvature)
    row -= curvature.reshape(-1)[: len(row)]


@kernel
def _smoothed(amplitudes: FloatArray, weights: FloatArray) -> FloatArray:
    """Each block's amplitudes as a weighted mean of its neighbours', followed by their change per block."""
    blocks, count = len(amplitudes), 2 * len(MAINS_HZ)
    smooth = np.zeros((blocks, 2 * count), np.float32)
    for block in range(blocks):
        total = np.float32(0)
        for other in range(max(block - _REACH_BLOCKS, 0), min(block + _REACH_BLOCKS + 1, blocks)):
            weight = weights[other] * np.float32(_REACH_BLOCKS + 1 - abs(other - block))
            total += weight
            for k in range(count):
                smooth[block, k] += weight * amplitudes[other, k]
        for k in range(count):
            smooth[block, k] /= max(total, np.float32(1e-30))
    for block in range(1, blocks - 1):
        for k in range(count):
            smooth[block, count + k] = (smooth[block + 1, k] - smooth[block - 1, k]) / 2
    return smooth
