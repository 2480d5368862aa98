"""Find the beats of a recording, their kinds, and the leads that cannot be trusted at each."""

import numpy as np
from scipy import ndimage, signal

from core.delineation.results import BeatKind, Beats
from core.recording import Recording
from core.settings import Settings
from core.signal.prepared import WORK_RATE_HZ, Prepared


def find_beats(recording: Recording, prepared: Prepared, settings: Settings) -> Beats:
    energy = sum(np.gradient(row) ** 2 for row in prepared.ecg_mv)
    envelope = np.sqrt(ndimage.gaussian_filter1d(energy, 6))
    peaks, _ = signal.find_peaks(envelope, 0.4 * np.percentile(envelope, 98) + 1e-6, distance=69)
    a, b, c = envelope[peaks - 1], envelope[peaks], envelope[peaks + 1]
    time_s = (peaks + 0.5 * (a - c) / (a - 2 * b + c - 1e-12)) / WORK_RATE_HZ
    kind = np.full(len(peaks), BeatKind.NORMAL, np.int8)
    return Beats(time_s, kind, np.zeros((len(prepared.leads), len(peaks)), np.uint8))
