"""T marks read from whole limbs. Noise and ST shifts move a rounded crest or foot far more than a limb."""

import numpy as np

from core.arrays import FloatArray
from core.delineation.robust.frames import Frames
from core.delineation.robust.rules import TRules
from core.kernels import kernel

_STEPS = 32
# Shares of a limb's height, from the crest down.
SHOULDER = (0.05, 0.3)
FLANK = (0.4, 0.85)
_FOOT = (0.7, 0.98)


def limb_peaks(frames: Frames, waves: np.ndarray, rules: TRules) -> FloatArray:
    """Leads x families: where a bell with the wave's last limb would peak, kept within the wave's top."""
    shoulder, flank = _passing(frames, waves, waves["end"] + 2, SHOULDER, FLANK)
    vertex = np.clip(shoulder - rules.limb_reach * (flank - shoulder), waves["top_start"], waves["top_end"])
    return np.where(waves["peakless"], waves["peak"], vertex)


def limb_onsets(frames: Frames, waves: np.ndarray) -> FloatArray:
    """Leads x families: where the first limb leaves its foot. A biphasic wave keeps its onset."""
    return np.where(waves["biphasic"], waves["onset"], _passing(frames, waves, waves["onset"] - 1, _FOOT)[0])


def _passing(frames: Frames, waves: np.ndarray, foot: FloatArray, *bands: tuple[float, float]) -> FloatArray:
    crest, sign = np.ascontiguousarray(waves["peak"]), np.ascontiguousarray(waves["sign"])
    return _passing_times(frames.sharp, sign, crest, foot, np.array(bands))


@kernel
def _passing_times(
    slope: FloatArray, sign: FloatArray, peak: FloatArray, foot: FloatArray, bands: FloatArray
) -> FloatArray:
    """Bands x leads x families: the mean time at which the limb passes through each band of its height."""
    times, depth = np.empty((len(bands), *peak.shape)), np.zeros(_STEPS + 1)
    for lead in range(peak.shape[0]):
        for family in range(peak.shape[1]):
            row, start = slope[lead, family], peak[lead, family]
            step = (foot[lead, family] - start) / _STEPS
            for i in range(_STEPS):
                at = start + (i + 0.5) * step
                k = min(max(int(at), 0), len(row) - 2)
                depth[i + 1] = depth[i] - sign[lead, family] * step * (
                    row[k] + (at - k) * (row[k + 1] - row[k])
                )
            for band in range(len(bands)):
                upper, lower = bands[band, 0] * depth[-1], bands[band, 1] * depth[-1]
                above = 0.5
                for i in range(1, _STEPS + 1):
                    above += min(max((lower - depth[i]) / max(lower - upper, 1e-30), 0.0), 1.0)
                times[band, lead, family] = start + above * step
    return times
