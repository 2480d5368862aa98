"""The noise study on the T waves of the healthy PTB records, at the published 20 dB."""

from pathlib import Path

import numpy as np
import pandas as pd
import wfdb

from benchmarks.validation.common import long_ptb_headers, print_table
from core.analysis import analyze
from core.arrays import FloatArray
from core.io import read_recording
from core.simulation.beat import FOUR_MARKERS
from core.simulation.noise_study import PUBLISHED_SNR_DB, REPEATS, STRETCHES, noise_study, reference_t_wave


def healthy_t_waves(data: Path) -> dict[str, FloatArray]:
    """The reference window's mean T wave on PC1, from each record's first 30 s."""
    return {
        header.stem: reference_t_wave(analyze(read_recording(header).span(0, 30)))
        for header in long_ptb_headers(data)
        if any("Healthy control" in line for line in wfdb.rdheader(str(header.with_suffix(""))).comments)
    }


def measure(data: Path, repeats: int = REPEATS) -> pd.DataFrame:
    return errors_of(healthy_t_waves(data), repeats)


def errors_of(t_waves_mv: dict[str, FloatArray], repeats: int = REPEATS) -> pd.DataFrame:
    """Error in %: records x (marker, variation)."""
    tables = [
        noise_study(wave, repeats=repeats, snrs_db=[PUBLISHED_SNR_DB]).assign(record=name)
        for name, wave in t_waves_mv.items()
    ]
    return pd.concat(tables).pivot_table("error_pct", "record", ["marker", "variation"])


def main(data: Path) -> None:
    waves = healthy_t_waves(data)
    errors = errors_of(waves)
    # Shows how much of the error is owed to the ST level that a T wave stands on.
    level = errors_of(
        {name: wave - np.linspace(wave[0], wave[-1], len(wave)) for name, wave in waves.items()}
    )

    def cells(row: pd.Series) -> list[str]:
        return [" / ".join(f"{row[name, variation]:.1f}" for variation in STRETCHES) for name in FOUR_MARKERS]

    rows = [[name, f"{waves[name].max():.2f}", *cells(row)] for name, row in errors.iterrows()]
    rows += [
        ["Median", "", *cells(errors.median())],
        ["Worst, each wave's ends set to 0", "", *cells(level.max())],
    ]
    print_table(["Record", "Ta, mV", *(marker.label for marker in FOUR_MARKERS.values())], rows)
