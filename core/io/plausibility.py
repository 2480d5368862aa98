"""A quick look at samples: do they beat like an ECG, and at a believable size and rate?"""

import numpy as np

from core.arrays import FloatArray

EXCERPT_S = 30.0
_USUAL_SWING_MV = (0.05, 20.0)
_USUAL_RATE_BPM = (35.0, 170.0)
_USUAL_FS_HZ = (125.0, 2000.0)
_FEWEST_BEATS = 4


def heart_rate_bpm(signal: FloatArray, fs_hz: float) -> float | None:
    """The rate of sharp spikes with quiet between them, or None if the signal has none."""
    lag = max(round(0.012 * fs_hz), 1)
    values = signal[np.isfinite(signal)].astype(np.float64)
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


def doubts(signals_mv: FloatArray, fs_hz: float) -> list[str]:
    """Warnings that the unit or the rate may be wrong, from a few excerpts of each lead."""
    length = max(round(EXCERPT_S * fs_hz), 1)
    starts = np.unique(np.linspace(0, max(signals_mv.shape[1] - length, 0), 3).astype(int))
    excerpts = [lead[start : start + length] for lead in signals_mv for start in starts]
    excerpts = [excerpt[np.isfinite(excerpt)] for excerpt in excerpts]
    return [doubt for doubt in (_size_doubt(excerpts, fs_hz), _rate_doubt(excerpts, fs_hz)) if doubt]


def _size_doubt(excerpts: list[FloatArray], fs_hz: float) -> str | None:
    # Swings within two seconds leave out slow drift and single artefacts.
    swings = [
        np.median([np.ptp(part) for part in np.array_split(excerpt, max(int(len(excerpt) / fs_hz / 2), 1))])
        for excerpt in excerpts
        if len(excerpt) > max(fs_hz, 1) and fs_hz >= 1
    ]
    moving = [swing for swing in swings if swing > 0]
    if swings and not moving:
        return "The signal is flat. Check that these channels are the ECG."
    if not moving or _USUAL_SWING_MV[0] <= (swing_mv := np.median(moving)) <= _USUAL_SWING_MV[1]:
        return None
    return f"The signal swings by {swing_mv:.3g} mV, where an ECG has about 1 mV. Check the unit."


def _rate_doubt(excerpts: list[FloatArray], fs_hz: float) -> str | None:
    rates = [rate for excerpt in excerpts if (rate := heart_rate_bpm(excerpt, fs_hz))]
    if rates and not _USUAL_RATE_BPM[0] <= (rate_bpm := np.median(rates)) <= _USUAL_RATE_BPM[1]:
        return f"At {fs_hz:g} Hz the heart rate is about {rate_bpm:.0f} a minute. Check the sampling rate."
    if not _USUAL_FS_HZ[0] <= fs_hz <= _USUAL_FS_HZ[1]:
        return f"{fs_hz:g} Hz is outside the usual 125 to 2,000 Hz. Check the sampling rate."
    if not rates and max(map(len, excerpts)) >= 8 * fs_hz:
        return f"No clear heartbeats were seen at {fs_hz:g} Hz. Check the sampling rate and the channels."
    return None
