"""Bursts of recorded noise on PTB records: is every window either right or flagged?"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import wfdb
from scipy import signal

import ecg_dashboard as ecg
from benchmarks.validation.common import long_ptb_headers, print_table

NOISES = {"bw": "Baseline wander", "em": "Electrode motion", "ma": "Muscle"}
LEVELS_MV = (0.05, 0.15, 0.4)
BURSTS_S = ((20.0, 30.0), (70.0, 85.0))
RIGHT_MS = 2.0
# A window is clean if its centre is this far from a burst: half a window, and the filters' reach.
CLEAN_S = 12.5


def with_bursts(recording: ecg.Recording, noise: np.ndarray, level_mv: float, seed: int) -> ecg.Recording:
    """Another stretch of the noise in each lead, at this RMS."""
    rng, signals_mv = np.random.default_rng(seed), np.array(recording.signals_mv)
    for start_s, end_s in BURSTS_S:
        first, count = round(start_s * recording.fs_hz), round((end_s - start_s) * recording.fs_hz)
        for lead in signals_mv:
            burst = noise[rng.integers(len(noise) - count) :][:count]
            burst = (burst - burst.mean()) * signal.windows.tukey(count, 0.1)
            lead[first : first + count] += level_mv * burst / burst.std()
    return replace(recording, signals_mv=signals_mv)


def read_noise(data: Path, name: str, fs_hz: float) -> np.ndarray:
    record = wfdb.rdrecord(str(data / "nstdb" / name), channels=[0])
    return signal.resample_poly(record.p_signal[:, 0], round(fs_hz), round(record.fs))


def measure(
    data: Path, headers: Sequence[Path] | None = None, levels_mv: Sequence[float] = LEVELS_MV
) -> pd.DataFrame:
    """One row per record, noise, level, lead and window that the clean record measures."""
    noises = {name: read_noise(data, name, 1000) for name in NOISES}
    tables = []
    for seed, header in enumerate(headers or long_ptb_headers(data)):
        recording = ecg.read_recording(header)
        clean = ecg.analyze(recording).windows
        for name, noise in noises.items():
            for level_mv in levels_mv:
                noisy = ecg.analyze(with_bursts(recording, noise, level_mv, seed)).windows
                tables.append(
                    _compared(clean, noisy).assign(record=header.stem, noise=name, level_mv=level_mv)
                )
    return pd.concat(tables, ignore_index=True)


def _compared(clean: pd.DataFrame, noisy: pd.DataFrame) -> pd.DataFrame:
    both = clean.merge(noisy, on=["lead", "time_s"], suffixes=("_clean", "")).dropna(subset="d_w_ms_clean")
    distance_s = np.min([np.abs(both["time_s"] - both["time_s"].clip(*burst)) for burst in BURSTS_S], axis=0)
    error_ms = (both["d_w_ms"] - both["d_w_ms_clean"]).abs()
    return both[["lead", "time_s", "quality"]].assign(
        error_ms=error_ms,
        sound=(error_ms <= RIGHT_MS) | (both["quality"] != "ok"),
        clean_stretch=(distance_s >= CLEAN_S) & (both["quality_clean"] == "ok"),
        flagged=both["quality"] != "ok",
        flagged_untouched=both["quality_clean"] != "ok",
    )


def main(data: Path) -> None:
    table = measure(data)
    rows = []
    for name, label in NOISES.items():
        own = table[table["noise"] == name]
        scopes = (own[own["lead"] == "PC1"], own)
        shares = [
            (scope["sound"].mean(), scope.loc[scope["clean_stretch"], "flagged"].mean()) for scope in scopes
        ]
        rows.append([label, *(f"{100 * share:.1f}" for pair in shares for share in pair)])
    titles = ("right or flagged, %", "clean windows flagged, %")
    print_table(["Noise", *(f"{scope}: {title}" for scope in ("PC1", "All leads") for title in titles)], rows)
    shares = [scope["flagged_untouched"].mean() for scope in (table[table["lead"] == "PC1"], table)]
    print(f"Flagged in the records as they are: {shares[0]:.1%} on PC1, {shares[1]:.1%} in all leads.\n")
