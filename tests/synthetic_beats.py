"""ECGs built from Gaussian waves in three dimensions, so that every beat's time and shape is known."""

import numpy as np

from core.delineation.beats import find_beats
from core.recording import Recording
from core.settings import Settings
from core.signal.filters import prepare
from core.signal.leads import INDEPENDENT
from core.signal.vcg import INVERSE_DOWER

LEAD_VECTORS = np.linalg.pinv(INVERSE_DOWER)

# Each wave is its time after the beat's in s, its SD in s, and its X, Y and Z in mV.
P = (-0.17, 0.022, (0.06, 0.1, -0.02))
QRS = [(-0.022, 0.007, (-0.1, -0.05, -0.2)), (0, 0.01, (1.1, 0.7, 0.2)), (0.022, 0.009, (-0.15, -0.1, 0.6))]
T = (0.26, 0.045, (0.25, 0.18, -0.15))
NORMAL = [P, *QRS, T]
WIDE_QRS = [(-0.03, 0.02, (0.7, 0.1, 0.9)), (0.03, 0.02, (0.8, 0.2, 0.7))]
VENTRICULAR = [
    (0, 0.024, (-0.9, 1.3, -0.9)),
    (0.045, 0.02, (0.3, 0.2, -0.5)),
    (0.28, 0.055, (0.3, -0.45, 0.3)),
]


def rhythm(rate_bpm=70, duration_s=40, seed=0):
    """Beat times with a little sinus variation, none of them on a sample."""
    rr_s = (
        60
        / rate_bpm
        * (1 + 0.01 * np.random.default_rng(seed).standard_normal(round(duration_s * rate_bpm / 50)))
    )
    time_s = 0.5 + np.cumsum(rr_s) - rr_s[0]
    return time_s[time_s < duration_s - 0.6]


def ecg(time_s, shapes=None, *, fs_hz=500, leads=INDEPENDENT, noise_mv=0.008, duration_s=None, seed=0):
    """`shapes` holds the waves of each beat; by default all are NORMAL."""
    t = np.arange(round((duration_s or time_s[-1] + 0.7) * fs_hz)) / fs_hz
    vector = np.zeros((3, len(t)))
    for beat_s, waves in zip(time_s, shapes or [NORMAL] * len(time_s), strict=True):
        near = slice(*np.searchsorted(t, [beat_s - 0.4, beat_s + 0.8]))
        for delay_s, width_s, size_mv in waves:
            vector[:, near] += np.outer(size_mv, np.exp(-0.5 * ((t[near] - beat_s - delay_s) / width_s) ** 2))
    signals = LEAD_VECTORS[[INDEPENDENT.index(lead) for lead in leads]] @ vector
    return Recording(
        signals + noise_mv * np.random.default_rng(seed).standard_normal(signals.shape), fs_hz, leads
    )


def beats_of(recording, **settings):
    chosen = Settings(**settings)
    return find_beats(recording, prepare(recording, chosen), chosen)
