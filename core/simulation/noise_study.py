"""How much noise the four whole-T markers stand, on beats of known variation made from one T wave."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from core.arrays import FloatArray
from core.errors import InputError
from core.markers.lead import POINTS
from core.markers.tpe import overlays
from core.markers.whole_t import aligned, whole_t_markers
from core.results import Analysis
from core.settings import Settings
from core.simulation.beat import FOUR_MARKERS, standard_beat, t_band
from core.simulation.case import check_range, check_seed
from core.warping.mean import mean_waves
from core.warping.sampling import rows_at

BEATS = 300
REPEATS = 50
MOST_REPEATS = 1000
SNRS_DB = (5, 10, 15, 20, 25, 30, 35)
STRETCHES = {"large": (0.7, 1.3), "small": (0.9, 1.1)}
PUBLISHED_SNR_DB, PUBLISHED_ERROR_PCT = 20, 20
"""Published: at this signal-to-noise ratio every marker's error is under this."""
WHY_MISSED = (
    "The level that a T wave stands on counts as signal but tells nothing of its timing, "
    "so a wave on a raised ST segment needs a few dB more."
)

_ADDED_MV, _SCALING, _WARP_MS = 0.15, 0.15, 15.0
# In a shorter wave the published warp would make time run backwards.
_SHORTEST_MS = 140
_MARGIN_MS = 150


def model_t_wave() -> FloatArray:
    """The standard beat's T wave on PC1, in mV at 1 kHz."""
    beat = standard_beat()
    return _at_1_khz(beat.t_time_ms, beat.t_wave_mv)


def reference_t_wave(analysis: Analysis) -> FloatArray:
    """The mean T wave of the reference window on PC1, in mV at 1 kHz."""
    waves = analysis.overlays("PC1", part="whole_t")
    if waves.reference is None or np.isnan(waves.wave_mv[waves.reference]).any():
        raise InputError(
            "The recording has no reference T wave on PC1. Choose one with at least 15 s of clean beats."
        )
    wave_mv = waves.wave_mv[waves.reference]
    return _at_1_khz(np.linspace(0, waves.duration_ms[waves.reference], len(wave_mv)), wave_mv)


def noise_study(
    t_wave_mv: FloatArray,
    *,
    repeats: int = REPEATS,
    snrs_db: Sequence[float] = SNRS_DB,
    variations: Sequence[str] = tuple(STRETCHES),
    seed: int = 0,
    progress: Callable[[str, float], None] | None = None,
) -> pd.DataFrame:
    """One row per variation, SNR and marker: the mean and SD over the repeats of the error in %.

    The SNR is the T wave's power over that of white Laplacian noise, before the filters.
    """
    check_range("The number of repeats", repeats, 1, MOST_REPEATS)
    rng, rms_mv = np.random.default_rng(check_seed(seed)), np.sqrt(np.mean(t_wave_mv**2))
    rows: list[tuple[str, float, str, float, float]] = []
    done, total = 0, len(variations) * len(snrs_db) * repeats
    for variation in variations:
        beats_mv, lengths = varied_beats(t_wave_mv, *STRETCHES[variation])
        clean = markers_against_mean(beats_mv, lengths)
        for snr_db in snrs_db:
            scale_mv = rms_mv * 10 ** (-snr_db / 20) / np.sqrt(2)
            errors_pct = np.empty((repeats, len(FOUR_MARKERS)))
            for repeat in range(repeats):
                noisy = markers_against_mean(beats_mv + rng.laplace(0, scale_mv, beats_mv.shape), lengths)
                errors_pct[repeat] = (
                    100 * np.linalg.norm(noisy - clean, axis=1) / np.linalg.norm(clean, axis=1)
                )
                done += 1
                if progress:
                    progress(f"Noise at {snr_db:g} dB, {variation} variation", done / total)
            for name, errors in zip(FOUR_MARKERS, errors_pct.T, strict=True):
                rows.append((variation, snr_db, name, errors.mean(), pd.Series(errors).std()))
    return pd.DataFrame(rows, columns=["variation", "snr_db", "marker", "error_pct", "error_sd_pct"])


def varied_beats(t_wave_mv: FloatArray, shortest: float, longest: float) -> tuple[FloatArray, FloatArray]:
    """Beats x samples at 1 kHz, each wave starting after a level margin; and the waves' lengths in ms."""
    length_ms = len(t_wave_mv) - 1
    if length_ms < _SHORTEST_MS:
        raise InputError(
            f"The T wave lasts {length_ms} ms, but the noise study needs at least {_SHORTEST_MS} ms. "
            "Choose another recording."
        )
    phase = np.linspace(0, 2 * np.pi, len(t_wave_mv))
    modulation = np.sin(np.pi * (BEATS / 2 + np.arange(BEATS)) / BEATS)[:, None]
    waves_mv = (t_wave_mv + _ADDED_MV * modulation * np.sin(phase / 4)) * (1 + _SCALING * modulation)
    stretch, warp_ms = np.linspace(shortest, longest, BEATS), np.linspace(-_WARP_MS, _WARP_MS, BEATS)
    moved_ms = np.outer(stretch, np.arange(len(t_wave_mv))) + np.outer(warp_ms, np.sin(phase))
    time_ms = np.arange(-_MARGIN_MS, longest * length_ms + _MARGIN_MS)
    beats_mv = [np.interp(time_ms, moved, wave) for moved, wave in zip(moved_ms, waves_mv, strict=True)]
    return np.array(beats_mv), stretch * length_ms


def markers_against_mean(beats_mv: FloatArray, lengths_ms: FloatArray) -> FloatArray:
    """Filter, cut at the known limits and compare with the mean warped wave: FOUR_MARKERS x beats."""
    settings = Settings()
    waves = rows_at(t_band(beats_mv), _MARGIN_MS + np.outer(lengths_ms, np.linspace(0, 1, POINTS)))
    mean = mean_waves(waves, lengths_ms, np.arange(BEATS), np.array([0, BEATS]), settings.reversal_share)
    # The same code that compares a recording's windows with its reference, here the mean in row 0.
    rows = replace(mean, wave=np.vstack([mean.wave, waves]), duration=np.append(mean.duration, lengths_ms))
    compared = aligned(overlays(np.zeros(BEATS + 1), rows, np.ones(BEATS + 1, bool), 0, settings))
    markers = whole_t_markers(compared)
    return np.array([markers[marker.column][1:] for marker in FOUR_MARKERS.values()])


def _at_1_khz(time_ms: FloatArray, wave_mv: FloatArray) -> FloatArray:
    return CubicSpline(time_ms, wave_mv)(np.arange(time_ms[0], time_ms[-1]))
