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


def errors_of(
    t_waves_mv: dict[str, FloatArray], repeats: int = REPEATS, *, above_ends: bool = False
) -> pd.DataFrame:
    """Error in %: records x (marker, variation).

    With `above_ends`, only what rises above the line between a wave's ends counts as its signal.
    """
    tables = [
        noise_study(wave, repeats=repeats, snrs_db=[PUBLISHED_SNR_DB + above_ends * level_db(wave)]).assign(
            record=name
        )
        for name, wave in t_waves_mv.items()
    ]
    return pd.concat(tables).pivot_table("error_pct", "record", ["marker", "variation"])


def level_db(wave_mv: FloatArray) -> float:
    """How much the level that a wave stands on adds to its power."""
    above_mv = wave_mv - np.linspace(wave_mv[0], wave_mv[-1], len(wave_mv))
    return float(10 * np.log10(np.mean(wave_mv**2) / np.mean(above_mv**2)))


def main(data: Path) -> None:
    waves = healthy_t_waves(data)
    errors = errors_of(waves)

    def cells(row: pd.Series) -> list[str]:
        return [" / ".join(f"{row[name, variation]:.1f}" for variation in STRETCHES) for name in FOUR_MARKERS]

    rows = [[name, f"{level_db(waves[name]):.1f}", *cells(row)] for name, row in errors.iterrows()]
    rows += [
        ["Median", "", *cells(errors.median())],
        ["Worst, the level not counted as signal", "", *cells(errors_of(waves, above_ends=True).max())],
    ]
    print_table(["Record", "Level, dB", *(marker.label for marker in FOUR_MARKERS.values())], rows)
