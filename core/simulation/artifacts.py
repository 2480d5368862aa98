"""What electrodes add to an ECG: wander, muscle noise and a trace of mains hum."""

import numpy as np
from scipy.signal import lfilter

from core.arrays import FloatArray
from core.simulation.rhythm import drift
from core.simulation.torso import LEADS_FROM_ELECTRODES

_MUSCLE_MV = (0.004,) * 6 + (0.006,) * 3  # the limbs are the noisier
_MUSCLE_CORNER_HZ = 70.0
_WANDER_MV = 0.025
_BREATH_MV = 0.018
_HUM_MV = 0.0015
_MAINS_HZ = 50.0


def electrode_noise(
    rng: np.random.Generator, time_s: FloatArray, fs_hz: float, clock_s: FloatArray, breath: FloatArray
) -> FloatArray:
    """Eight leads x samples in mV. It arises at the electrodes, so leads that share one share its noise."""
    tension = np.interp(time_s, clock_s, np.exp(0.25 * drift(rng, clock_s, 0.02, 0.4)))
    hum = np.sin(2 * np.pi * _MAINS_HZ * time_s)
    electrodes = _muscle_at_electrodes(rng, len(time_s), fs_hz)
    for row in electrodes:
        slow_mv = _WANDER_MV * drift(rng, clock_s, 0.01, 0.2) + _BREATH_MV * rng.uniform(-1, 1) * breath
        row[:] = np.interp(time_s, clock_s, slow_mv) + tension * row + _HUM_MV * rng.uniform(-1, 1) * hum
    return LEADS_FROM_ELECTRODES.astype(np.float32) @ electrodes


def muscle_noise(rng: np.random.Generator, samples: int, fs_hz: float) -> FloatArray:
    """Only the part of `electrode_noise` that shows within one beat."""
    return LEADS_FROM_ELECTRODES @ _muscle_at_electrodes(rng, samples, fs_hz)


def _muscle_at_electrodes(rng: np.random.Generator, samples: int, fs_hz: float) -> FloatArray:
    memory = np.exp(-2 * np.pi * _MUSCLE_CORNER_HZ / fs_hz)
    electrodes = np.empty((len(_MUSCLE_MV), samples), np.float32)
    for row, rms_mv in zip(electrodes, _MUSCLE_MV, strict=True):
        row[:] = lfilter([rms_mv * np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal(samples))
    return electrodes
