"""One curve that peaks at every QRS, from all leads, each trusted as far as it is clean at that time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from core.arrays import FloatArray, IntArray
from core.delineation.dropouts import Dropouts
from core.delineation.results import Fault
from core.kernels import kernel
from core.signal.prepared import WORK_RATE_HZ, Prepared

_FRAME = 4
FRAME_S = _FRAME / WORK_RATE_HZ
_BLOCK = 16
BLOCK_S = _BLOCK * FRAME_S
_SMOOTHING = np.hanning(11)[1:-1].astype(np.float32) / 5
_TALLEST = 1.6
"""No lead counts for more than this many of its usual QRS, so one lead's artefact cannot outvote the rest."""
_CLEAN = 0.04
"""Background, as a share of the QRS, below which leads are trusted alike."""
_NOTHING_MV = 1e-7


def _ricker(sigma_s: float) -> FloatArray:
    reach = round(3.6 * sigma_s * WORK_RATE_HZ)
    squared = (np.arange(-reach, reach + 1) / (sigma_s * WORK_RATE_HZ)) ** 2
    taps = (1 - squared) * np.exp(-squared / 2)
    taps -= taps.mean()
    return (taps / np.abs(taps).sum()).astype(np.float32)


# Near 10 and 20 Hz. T waves and motion lack the second, muscle noise the first; a QRS has both.
_BANDS = (_ricker(0.022), _ricker(0.011))


@dataclass(frozen=True, eq=False)
class QrsEnergy:
    height: FloatArray
    """Per frame; 1 at a usual QRS."""
    bluntness: FloatArray
    """Per frame: the slow band's amplitude over the fast band's."""
    background: FloatArray
    """Per block: the level of `height` between beats."""
    lead_peak_mv: FloatArray
    """Leads x blocks: the greatest QRS-band amplitude in the block."""
    lead_background_mv: FloatArray
    """Leads x blocks: that amplitude between beats."""

    def blocks(self, time_s: FloatArray) -> IntArray:
        return np.clip((time_s / BLOCK_S).astype(int), 0, len(self.background) - 1)


def qrs_energy(prepared: Prepared, dropouts: Sequence[Dropouts]) -> QrsEnergy:
    frames = -(-prepared.wide_mv.shape[1] // _FRAME)
    blocks = -(-frames // _BLOCK)
    total, blunt, weights = np.zeros((3, blocks, _BLOCK), np.float32)
    peaks, backgrounds = np.zeros((2, len(prepared.leads), blocks), np.float32)
    for lead, row in enumerate(prepared.wide_mv):
        slow, fast = (_band_amplitude(row, taps, blocks) for taps in _BANDS)
        amplitude = np.sqrt(slow * fast)
        prepared.release()
        peaks[lead] = np.ascontiguousarray(amplitude.T).max(axis=0)
        level = _usual_level(ndimage.maximum_filter1d(peaks[lead], 7))
        # A lead that has just died is quiet, not clean: it must show a QRS both before and after.
        either_side = np.minimum(*(ndimage.maximum_filter1d(peaks[lead], 5, origin=o) for o in (-2, 2)))
        backgrounds[lead] = _background(amplitude, level)
        clarity = 1 / (backgrounds[lead] / (np.minimum(either_side, level) + _NOTHING_MV) + _CLEAN)
        weight = _between_blocks(clarity**3) * _alive(dropouts[lead], blocks)
        share = weight * np.minimum(amplitude / _between_blocks(level), _TALLEST)
        total += share
        blunt += share * slow / (fast + _NOTHING_MV)
        weights += weight
    height = total / (weights + np.float32(1e-3))
    background = _background(height, np.ones(blocks, np.float32))
    bluntness = (blunt / (total + _NOTHING_MV)).reshape(-1)[:frames]
    return QrsEnergy(height.reshape(-1)[:frames], bluntness, background, peaks, backgrounds)


def running_median(values: FloatArray, count: int) -> FloatArray:
    """Median of the `count` values around each one, mirrored at the ends."""
    if len(values) <= count // 2 + 1:
        return np.full_like(values, np.median(values) if len(values) else 0)
    return ndimage.median_filter(values, count, mode="reflect")


def _band_amplitude(row: FloatArray, taps: FloatArray, blocks: int) -> FloatArray:
    """Blocks x frames: RMS of the filtered row over about the length of a QRS."""
    power, reach = _frame_power(row, taps), len(_SMOOTHING) // 2
    padded = np.pad(power, (reach, reach + blocks * _BLOCK - len(power)), "symmetric")
    return np.sqrt(np.convolve(padded, _SMOOTHING, "valid")).reshape(blocks, _BLOCK)


def _usual_level(nearby_peak: FloatArray) -> FloatArray:
    """Follows changes of gain, but does not sink to the P waves in a long pause."""
    level = running_median(nearby_peak, 41)
    return np.maximum(level, 0.35 * running_median(level, 401)) + np.float32(100 * _NOTHING_MV)


def _background(amplitude: FloatArray, level: FloatArray) -> FloatArray:
    """Harmonic mean over 1.3 s, which the beats themselves hardly raise."""
    floor = 0.02 * level
    closeness = (1 / (amplitude + floor[:, None])) @ np.full(_BLOCK, 1 / _BLOCK, np.float32)
    mean = np.convolve(np.pad(closeness, 2, "symmetric"), np.full(5, 0.2, np.float32), "valid")
    return np.maximum(1 / mean - floor, floor)


def _between_blocks(values: FloatArray) -> FloatArray:
    """Blocks x frames, on straight lines between the blocks' centres."""
    position = (np.arange(_BLOCK, dtype=np.float32) + 0.5) / _BLOCK - 0.5
    shares = np.array([np.maximum(-position, 0), 1 - np.abs(position), np.maximum(position, 0)])
    padded = np.concatenate([values[:1], values, values[-1:]])
    return np.column_stack([padded[:-2], values, padded[2:]]) @ shares


def _alive(dropouts: Dropouts, blocks: int) -> FloatArray:
    """0 in the frames of a long gap or a stuck lead, and of the steps at their ends; else 1."""
    alive = np.ones(blocks * _BLOCK, np.float32)
    dead = (dropouts.fault != Fault.CLIPPED) & (dropouts.end_s - dropouts.start_s > 0.1)
    for start_s, end_s in zip(dropouts.start_s[dead], dropouts.end_s[dead], strict=True):
        alive[max(round(start_s / FRAME_S) - 6, 0) : round(end_s / FRAME_S) + 6] = 0
    return alive.reshape(blocks, _BLOCK)


@kernel
def _frame_power(row: FloatArray, taps: FloatArray) -> FloatArray:
    """Mean square of the filtered row in each frame. The row's end values are held."""
    chunk, reach = 512, len(taps) // 2
    power = np.empty((len(row) + chunk) // _FRAME, np.float32)
    held, filtered = np.empty(chunk + 2 * reach, np.float32), np.empty(chunk, np.float32)
    for first in range(0, len(row), chunk):
        if reach <= first <= len(row) - chunk - reach:
            source = row[first - reach :]
        else:
            source = held
            for k in range(len(held)):
                held[k] = row[min(max(first - reach + k, 0), len(row) - 1)]
        filtered[:] = 0
        for j in range(len(taps)):
            tap, shifted = taps[j], source[j:]
            for k in range(chunk):
                filtered[k] += tap * shifted[k]
        out = power[first // _FRAME :]
        for frame in range(chunk // _FRAME):
            total = np.float32(0)
            for k in range(_FRAME):
                total += filtered[frame * _FRAME + k] ** 2
            out[frame] = total / _FRAME
    return power[: (len(row) + _FRAME - 1) // _FRAME]
