"""One real beat repeated in white noise, so that the true d_w is 0: how often does the band hold it?"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import ecg_dashboard as ecg
from benchmarks.validation.common import long_ptb_headers, print_table
from core.pipeline.inputs import with_leads
from core.settings import PRESETS
from core.signal.leads import INDEPENDENT

NOISE_MV = 0.03
REPEATS = 150


def repeated_beat(recording: ecg.Recording, seed: int) -> ecg.Recording:
    beat_s = ecg.delineate(recording).query("normal")["time_s"].unique()
    first = np.abs(np.diff(beat_s) - np.median(np.diff(beat_s))).argmin()
    start, end = (round((time_s - 0.25) * recording.fs_hz) for time_s in beat_s[first : first + 2])
    beat_mv = recording.signals_mv[:, start:end]
    clean_mv = np.tile(beat_mv - np.linspace(beat_mv[:, 0], beat_mv[:, -1], end - start, axis=1), REPEATS)
    noise_mv = np.random.default_rng(seed).normal(0, NOISE_MV, clean_mv.shape)
    return ecg.Recording(clean_mv + noise_mv, recording.fs_hz, recording.leads)


def measure(data: Path, headers: Sequence[Path] | None = None, preset: str = "robust") -> pd.DataFrame:
    """One row per record, lead and window other than the reference."""
    tables = []
    for seed, header in enumerate(headers or long_ptb_headers(data)):
        recording = with_leads(ecg.read_recording(header).span(0, 30), INDEPENDENT)
        windows = ecg.analyze(repeated_beat(recording, seed), settings=ecg.Settings(preset=preset)).windows
        windows = windows[windows["d_w_ms"].notna() & ~windows["is_reference"]]
        tables.append(
            windows[["lead", "d_w_ms"]].assign(
                record=header.stem,
                held=windows["d_w_low_ms"] == 0,
                reach_ms=windows["d_w_high_ms"] - windows["d_w_ms"],
            )
        )
    return pd.concat(tables, ignore_index=True)


def main(data: Path) -> None:
    rows = []
    for preset in PRESETS:
        table = measure(data, preset=preset)
        for name, own in (("PC1", table[table["lead"] == "PC1"]), ("All", table)):
            medians = (f"{own[column].median():.2f}" for column in ("d_w_ms", "reach_ms"))
            rows.append((f"`{preset}`", name, f"{100 * own['held'].mean():.1f}", *medians))
    print_table(["Preset", "Leads", "Band holds the truth, %", "Median error, ms", "Median reach, ms"], rows)
