"""A quick look at samples: do they beat like an ECG, and at a believable size and rate?"""

from collections.abc import Mapping

import numpy as np

from core.arrays import FloatArray, release
from core.io.request import listed

EXCERPT_S = 30.0
_USUAL_SWING_MV = (0.05, 20.0)
_USUAL_RATE_BPM = (35.0, 170.0)
_USUAL_FS_HZ = (125.0, 2000.0)
_FEWEST_BEATS = 4
_FEWEST_LEVELS = 10
_MOST_EXCERPTS = 3
_LOOKING_HZ = 250  # enough to see a QRS


def heart_rate_bpm(signal: FloatArray, fs_hz: float) -> float | None:
    """The rate of sharp spikes with quiet between them, or None if the signal has none."""
    values = signal[np.isfinite(signal)].astype(np.float64)
    if len(np.unique(values)) < _FEWEST_LEVELS:
        return None  # a trigger, or a column that flags the beats
    if 2 * _LOOKING_HZ <= fs_hz < _LOOKING_HZ * len(values):
        factor = int(fs_hz // _LOOKING_HZ)
        values, fs_hz = (
            np.add.reduceat(values, np.arange(0, len(values) + 1, factor)[:-1])[:-1],
            fs_hz / factor,
        )
    lag = max(round(0.012 * fs_hz), 1)
    if len(values) < 20 * lag:
        return None
    smooth = np.convolve(values, np.ones(lag) / lag, "valid")
    slope = np.abs(smooth[lag:] - smooth[:-lag])
    steep = np.percentile(slope, 99)
    if steep <= 6 * np.median(slope):
        return None
    above = np.flatnonzero(slope > 0.55 * steep)
    onsets = above[np.diff(above, prepend=-np.inf) > 0.14 * fs_hz]
    if len(onsets) < _FEWEST_BEATS:
        return None
    return float(60 * fs_hz / np.median(np.diff(onsets)))


def is_empty(lead_mv: FloatArray) -> bool:
    has_samples = np.isfinite(lead_mv[:1000]).any() or not np.isnan(np.fmax.reduce(lead_mv))
    release(lead_mv)
    return not has_samples


def doubts(signals_mv: FloatArray, fs_hz: float, unnamed: Mapping[int, str]) -> list[str]:
    """Warnings that the unit, the rate or a channel may be wrong, from a few excerpts of each lead.

    `unnamed` gives the rows whose names do not say that they are ECG.
    """
    length = max(round(EXCERPT_S * fs_hz), 1)
    n_excerpts = min(-(-signals_mv.shape[1] // length), _MOST_EXCERPTS)
    starts = np.linspace(0, max(signals_mv.shape[1] - length, 0), n_excerpts).astype(int)
    by_lead = [[lead[start : start + length] for start in starts] for lead in signals_mv]
    rates = [[rate for excerpt in own if (rate := heart_rate_bpm(excerpt, fs_hz))] for own in by_lead]
    excerpts = [excerpt[np.isfinite(excerpt)] for own in by_lead for excerpt in own]
    found = [
        _size_doubt(excerpts, fs_hz),
        _rate_doubt([rate for own in rates for rate in own], fs_hz, max(map(len, excerpts)) / fs_hz),
    ]
    if any(rates) and (quiet := [name for row, name in unnamed.items() if not rates[row]]):
        found.append(f"No clear heartbeats were seen in {listed(quiet)}. Set aside what is not ECG.")
    return [doubt for doubt in found if doubt]


def _size_doubt(excerpts: list[FloatArray], fs_hz: float) -> str | None:
    # Swings within two seconds leave out slow drift and single artefacts.
    swings = [
        _usual_swing(excerpt, min(int(2 * fs_hz), len(excerpt)))
        for excerpt in excerpts
        if len(excerpt) > max(fs_hz, 1) and fs_hz >= 1
    ]
    moving = [swing for swing in swings if swing > 0]
    if swings and not moving:
        return "The signal is flat. Check that these channels are the ECG."
    if not moving or _USUAL_SWING_MV[0] <= (swing_mv := np.median(moving)) <= _USUAL_SWING_MV[1]:
        return None
    return f"The signal swings by {swing_mv:.3g} mV, where an ECG has about 1 mV. Check the unit."


def _usual_swing(excerpt: FloatArray, length: int) -> float:
    parts = excerpt[: len(excerpt) // length * length].reshape(-1, length)
    return float(np.median(np.ptp(parts, axis=1)))


def _rate_doubt(rates: list[float], fs_hz: float, seen_s: float) -> str | None:
    if rates and not _USUAL_RATE_BPM[0] <= (rate_bpm := np.median(rates)) <= _USUAL_RATE_BPM[1]:
        return f"At {fs_hz:g} Hz the heart rate is about {rate_bpm:.0f} a minute. Check the sampling rate."
    if not _USUAL_FS_HZ[0] <= fs_hz <= _USUAL_FS_HZ[1]:
        return f"{fs_hz:g} Hz is outside the usual 125 to 2,000 Hz. Check the sampling rate."
    if not rates and seen_s >= 8:
        return f"No clear heartbeats were seen at {fs_hz:g} Hz. Check the sampling rate and the channels."
    return None
