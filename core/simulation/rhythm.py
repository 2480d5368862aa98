"""When the heart beats, and how long each beat's repolarization takes."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from core.arrays import BoolArray, FloatArray
from core.simulation.patient import Patient

CLOCK_HZ = 20.0
"""Everything slower than a heartbeat is worked out at this rate."""

_STANDARD_RR_S = 0.9
_QT_MEMORY_S = 40.0
_ECTOPIC_EVERY_S = 200.0
_ECTOPIC_COUPLING = 0.62


@dataclass(frozen=True, eq=False)
class Rhythm:
    sinus_s: FloatArray
    """When the QRS of each sinus impulse is due. Its P wave appears even if an ectopic beat comes first."""
    onset_s: FloatArray
    ectopic: BoolArray
    stretch: FloatArray
    """Each beat's ST-T duration over that of the standard beat."""


def drift(rng: np.random.Generator, clock_s: FloatArray, low_hz: float, high_hz: float) -> FloatArray:
    """A smooth random course within a band, with an SD of 1 in the long run."""
    count = 12
    frequency_hz = low_hz * (high_hz / low_hz) ** ((np.arange(count) + rng.random(count)) / count)
    phase = 2 * np.pi * (np.outer(clock_s, frequency_hz) + rng.random(count))
    return np.sin(phase).sum(axis=1) * np.sqrt(2 / count)


def breathing(rng: np.random.Generator, clock_s: FloatArray, patient: Patient) -> FloatArray:
    """About -1 when breathed out and 1 when breathed in; no two breaths are alike."""
    rate_hz = (1 + 0.12 * drift(rng, clock_s, 0.01, 0.1)) / patient.breath_s
    depth = 1 + 0.2 * drift(rng, clock_s, 0.01, 0.1)
    return depth * np.sin(2 * np.pi * (np.cumsum(rate_hz) / CLOCK_HZ + rng.random()))


def draw_rhythm(
    rng: np.random.Generator, clock_s: FloatArray, patient: Patient, breath: FloatArray, rr_factor: FloatArray
) -> Rhythm:
    sway = 0.012 * drift(rng, clock_s, 0.06, 0.13) + 0.016 * drift(rng, clock_s, 0.004, 0.04)
    rr_s = patient.rr_s * rr_factor * (1 + patient.restlessness * sway - 0.022 * breath)
    beats_so_far = np.cumsum(1 / rr_s) / CLOCK_HZ + rng.random()
    sinus_s = np.interp(np.arange(np.ceil(beats_so_far[0]), beats_so_far[-1]), beats_so_far, clock_s)

    ectopic = _draw_ectopics(rng, len(sinus_s), clock_s[-1] - clock_s[0])
    previous_rr_s = np.diff(sinus_s, prepend=sinus_s[0])
    onset_s = sinus_s - ectopic * (1 - _ECTOPIC_COUPLING) * previous_rr_s

    # Repolarization follows the rate with a lag, and autonomic tone of its own accord.
    forgetting = 1 / (_QT_MEMORY_S * CLOCK_HZ)
    remembered_s = patient.rr_s + lfilter([forgetting], [1, forgetting - 1], rr_s - patient.rr_s)
    tone = 0.015 * patient.restlessness * drift(rng, clock_s, 0.003, 0.03)
    stretch = ((0.85 * remembered_s + 0.15 * rr_s) / _STANDARD_RR_S) ** 0.45 * (1 + tone)
    jitter = 1 + 0.004 * rng.standard_normal(len(onset_s))
    return Rhythm(sinus_s, onset_s, ectopic, np.interp(onset_s, clock_s, stretch) * jitter)


def _draw_ectopics(rng: np.random.Generator, beat_count: int, duration_s: float) -> BoolArray:
    """One in each equal part of the recording, away from the part's ends; none in a short one."""
    ectopic = np.zeros(beat_count, bool)
    count = round(duration_s / _ECTOPIC_EVERY_S + 0.2)
    for part in range(count):
        ectopic[int((part + rng.uniform(0.2, 0.8)) * beat_count / count)] = True
    return ectopic
