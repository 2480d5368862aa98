"""d_w on PC1 in real resting ECGs: at rest, and with a T-wave stretch or an ST shift of known size put in."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd

import ecg_dashboard as ecg
from benchmarks.validation.common import load_tool, long_ptb_headers, pc1_windows, print_table
from core.settings import PRESETS

STRETCH = 1.3
ST_SHIFT_MV = 0.2
INFLATION_S = 20.0
STEP_S = (50.0, 10.0)
"""Start and length of the ramp of a change that then holds. It starts after the reference window."""
FIGURES = {
    "rest_sd_ms": "SD at rest, ms",
    "stretch_share": "30 % stretch: d_w over the truth",
    "st_d_w_ms": "0.2 mV ST shift: d_w, ms",
    "r_d": "Growing stretch: R_d",
}


def measure(data: Path, preset: str = "robust", headers: Sequence[Path] | None = None) -> pd.DataFrame:
    """FIGURES for each long PTB record."""
    induce, settings = load_tool(data, "induce"), ecg.Settings(preset=preset)
    rows = {
        header.stem: _figures(ecg.read_recording(header), induce, settings)
        for header in headers or long_ptb_headers(data)
    }
    return pd.DataFrame(rows).T


def _figures(rest: ecg.Recording, induce: ModuleType, settings: ecg.Settings) -> dict[str, float]:
    def analyzed(signals_mv: np.ndarray, control: ecg.Recording | None = None) -> ecg.Analysis:
        study = replace(rest, signals_mv=signals_mv)
        return ecg.analyze(study, control=control, inflation_s=INFLATION_S, settings=settings)

    def held_d_w_ms(windows: pd.DataFrame) -> float:
        return windows.loc[windows["time_s"] >= sum(STEP_S) + settings.window_s / 2, "d_w_ms"].median()

    signals = (rest.signals_mv, rest.fs_hz)
    stretched = pc1_windows(analyzed(induce.stretch_tpe(*signals, STRETCH, *STEP_S)))
    raised = pc1_windows(analyzed(induce.raise_st(*signals, ST_SHIFT_MV, *STEP_S)))
    growing = analyzed(
        induce.stretch_tpe(*signals, STRETCH, INFLATION_S, rest.duration_s - INFLATION_S), rest
    )
    summary = growing.summary.set_index(["lead", "marker"]).loc["PC1", "d_w_ms"]
    true_ms = (STRETCH - 1) * stretched.loc[stretched["is_reference"], "tpe_ms"].mean() / 2
    return {
        "rest_sd_ms": pc1_windows(growing, "control")["d_w_ms"].std(),
        "stretch_share": held_d_w_ms(stretched) / true_ms,
        "st_d_w_ms": held_d_w_ms(raised),
        "r_d": summary["r"],
    }


def main(data: Path) -> None:
    for preset in PRESETS:
        table = measure(data, preset)
        table = pd.concat([table, table.agg(["min", "median", "max"])])
        rows = [[name, *(f"{row[figure]:.2f}" for figure in FIGURES)] for name, row in table.iterrows()]
        print_table([f"Record, preset {preset}", *FIGURES.values()], rows)
