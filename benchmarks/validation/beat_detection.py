"""Beats and their kinds against the labels of the MIT-BIH Arrhythmia Database."""

from pathlib import Path

import numpy as np
import pandas as pd
import wfdb

import ecg_dashboard as ecg
from benchmarks.validation.common import print_table

WINDOW_S = 0.15
BEAT_LABELS = tuple("NLRBAaJSVrFejnE/fQ")
NORMAL_LABELS = tuple("NLR")
"""Sinus beats, with or without a bundle branch block."""
VENTRICULAR_LABELS = tuple("VE")
SHARES = {
    "Sensitivity": ("matched", "labelled"),
    "Positive predictivity": ("matched", "detected"),
    "Ventricular beats not normal": ("ventricular_left_out", "ventricular"),
    "Normal beats kept": ("normal_kept", "normal"),
}


def measure(data: Path) -> pd.DataFrame:
    """Each of SHARES in per cent, for each record and for `all` beats together."""
    counts = pd.DataFrame({header.stem: _counts(header) for header in sorted(data.glob("mitdb/*.hea"))}).T
    counts.loc["all"] = counts.sum()
    shares = {title: 100 * counts[part] / counts[whole] for title, (part, whole) in SHARES.items()}
    return pd.DataFrame({"Beats": counts["labelled"], **shares})


def _counts(header: Path) -> dict[str, int]:
    recording = ecg.read_recording(header)
    beats = ecg.delineate(recording).drop_duplicates("beat")
    time_s, normal = beats["time_s"].to_numpy(), beats["normal"].to_numpy()
    notes = wfdb.rdann(str(header.with_suffix("")), "atr")
    is_beat = np.isin(notes.symbol, BEAT_LABELS)
    labels, label_s = np.array(notes.symbol)[is_beat], notes.sample[is_beat] / recording.fs_hz
    nearest = np.rint(np.interp(label_s, time_s, np.arange(len(time_s)))).astype(int)
    found = np.abs(time_s[nearest] - label_s) <= WINDOW_S
    kept = found & normal[nearest]
    is_normal, is_ventricular = np.isin(labels, NORMAL_LABELS), np.isin(labels, VENTRICULAR_LABELS)
    return {
        "labelled": len(labels),
        "detected": len(time_s),
        "matched": len(set(nearest[found])),
        "ventricular": int(is_ventricular.sum()),
        "ventricular_left_out": int((is_ventricular & ~kept).sum()),
        "normal": int(is_normal.sum()),
        "normal_kept": int((is_normal & kept).sum()),
    }


def main(data: Path) -> None:
    table = measure(data)
    rows = [
        [record, f"{row['Beats']:,.0f}", *(f"{row[title]:.2f}" for title in SHARES)]
        for record, row in table.iterrows()
    ]
    print_table(["Record", "Beats", *(f"{title}, %" for title in SHARES)], rows)
