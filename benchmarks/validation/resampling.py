"""d_w on PC1 of PTB records that are resampled, or given another gain, offset and lead order."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal

import ecg_dashboard as ecg
from benchmarks.validation.common import long_ptb_headers, pc1_windows, print_table

RATES_HZ = (250, 360, 500, 2000)
REARRANGED = "Gain, offset and lead order"


def resampled(fs_hz: int, recording: ecg.Recording) -> ecg.Recording:
    signals_mv = signal.resample_poly(recording.signals_mv, fs_hz, round(recording.fs_hz), 1, padtype="line")
    return replace(recording, signals_mv=signals_mv, fs_hz=fs_hz)


def rearranged(recording: ecg.Recording) -> ecg.Recording:
    rng = np.random.default_rng(0)
    order = rng.permutation(len(recording.leads))
    signals_mv = 0.37 * recording.signals_mv[order] + rng.uniform(-5, 5, (len(order), 1))
    return replace(recording, signals_mv=signals_mv, leads=[recording.leads[row] for row in order])


CHANGES: dict[str, Callable[[ecg.Recording], ecg.Recording]] = {
    **{f"{fs_hz:,} Hz": partial(resampled, fs_hz) for fs_hz in RATES_HZ},
    REARRANGED: rearranged,
}


def measure(data: Path, headers: Sequence[Path] | None = None) -> pd.DataFrame:
    """Records x changes: how far d_w moves in the median window, in ms. A lost window is infinitely far."""
    rows = {}
    for header in headers or long_ptb_headers(data):
        recording = ecg.read_recording(header)
        original = _d_w_ms(recording)
        rows[header.stem] = {
            name: (_d_w_ms(change(recording)) - original).abs().fillna(np.inf).median()
            for name, change in CHANGES.items()
        }
    return pd.DataFrame(rows).T


def _d_w_ms(recording: ecg.Recording) -> "pd.Series[float]":
    return pc1_windows(ecg.analyze(recording)).set_index("time_s")["d_w_ms"]


def main(data: Path) -> None:
    rows = [[name, f"{own.median():.3f}", f"{own.max():.3f}"] for name, own in measure(data).items()]
    print_table(["Change", "Median record, ms", "Worst record, ms"], rows)
