"""Spontaneous ischemia in the European ST-T Database, analyzed as if it were an occlusion."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd
from scipy import io

import ecg_dashboard as ecg
from benchmarks.validation.common import print_table

FS_HZ = 250
UNITS_PER_MV = 200
LEADS = ("first", "second")
MARGIN_S = 10
"""The study starts this long before the onset, where the control ends."""


class Episode(NamedTuple):
    """Read from the ST trend: the files carry no annotation."""

    quiet_from_s: int
    onset_s: int
    end_s: int


EPISODES = {"e0103m": Episode(400, 790, 975), "e1304m": Episode(1660, 2050, 2350)}


def analyzed(data: Path, name: str) -> ecg.Analysis:
    quiet_from_s, onset_s, end_s = EPISODES[name]
    whole = io.loadmat(data / "edb" / f"{name}.mat")["val"] / UNITS_PER_MV
    control, study = (
        ecg.Recording(whole[:, first_s * FS_HZ : last_s * FS_HZ], FS_HZ, LEADS)
        for first_s, last_s in ((quiet_from_s, onset_s - MARGIN_S), (onset_s - MARGIN_S, end_s + 120))
    )
    return ecg.analyze(study, control=control, inflation_s=MARGIN_S, deflation_s=MARGIN_S + end_s - onset_s)


def measure(data: Path) -> pd.DataFrame:
    """One row per record and lead. The ST change and d_w are those of the episode's last 15 s."""
    rows = {}
    for name, episode in EPISODES.items():
        analysis, end_s = analyzed(data, name), MARGIN_S + episode.end_s - episode.onset_s
        summary = analysis.summary.set_index(["lead", "marker"])
        for lead in (*LEADS, "PC1"):
            beats, windows = (table[table["lead"] == lead] for table in (analysis.beats, analysis.windows))
            last = beats[(beats["recording"] == "study") & beats["time_s"].between(end_s - 15, end_s)]
            window = windows[(windows["recording"] == "study") & (windows["time_s"] <= end_s - 7.5)].iloc[-1]
            at_rest_mv = beats.loc[beats["recording"] == "control", "st_mv"].median()
            rows[name, lead] = {
                "st_change_mv": last["st_mv"].median() - at_rest_mv,
                "d_w_ms": window["d_w_ms"],
                "sigma_ms": summary.loc[(lead, "d_w_ms"), "sigma_control"],
                "r_d": summary.loc[(lead, "d_w_ms"), "r"],
                "quality": window["quality"],
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def main(data: Path) -> None:
    rows = [
        [
            *row.Index,
            f"{row.st_change_mv:+.2f}",
            f"{row.d_w_ms:.1f}",
            f"{row.sigma_ms:.2f}",
            f"{row.r_d:.1f}",
            row.quality,
        ]
        for row in measure(data).itertuples()
    ]
    print_table(["Record", "Lead", "ST change, mV", "d_w, ms", "σ, ms", "R_d", "Window's flags"], rows)
