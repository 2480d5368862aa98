"""One small analysis, which compiles the kernels or loads them from disk."""

import numpy as np

from core.recording import Recording

RATE_HZ = 500
LENGTH_S = 75
LEADS = ("I", "II", "III", "V1", "V2", "V3", "V4", "V5", "V6")


def rehearse() -> None:
    from core.analysis import analyze
    from core.storage import engine_version, to_arrays

    engine_version()
    recording = _pulses()
    to_arrays(analyze(recording, control=recording, inflation_s=30, deflation_s=60))


def _pulses() -> Recording:
    """Enough like an ECG to reach every stage."""
    random = np.random.default_rng(0)
    phase_s = np.arange(LENGTH_S * RATE_HZ) / RATE_HZ % 0.9
    # Centre, width and height of Q, R, S and T.
    waves = [(0.27, 0.008, -0.1), (0.3, 0.011, 1.0), (0.33, 0.009, -0.3), (0.58, 0.045, 0.3)]
    shapes = np.array([mv * np.exp(-0.5 * ((phase_s - at_s) / width_s) ** 2) for at_s, width_s, mv in waves])
    signals = random.uniform(0.6, 1.4, (len(LEADS), len(waves))) @ shapes
    # A small extra QRS complex leaves the beat detector in doubt, which takes other kernels.
    signals[:, 9365:9415] += 0.5 * signals[:, 125:175]
    signals = (signals + random.normal(0, 0.005, signals.shape)).astype(np.float32)
    signals.flags.writeable = False  # as stored signals are: numba compiles for each kind of array
    return Recording(signals, RATE_HZ, LEADS, simulated=True)
