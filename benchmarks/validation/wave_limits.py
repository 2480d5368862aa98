"""Wave limits against cardiologists' marks in LUDB and the QT Database."""

import warnings
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path

import numpy as np

import ecg_dashboard as ecg
from benchmarks.validation.common import load_tool, print_table
from core.settings import PRESETS

KINDS = {"qrs_on": "QRS onset", "qrs_end": "QRS end", "t_on": "T onset", "t_peak": "T peak", "t_end": "T end"}
SETS = {"ludb": "LUDB", "qtdb": "QT Database, first lead"}

Scores = dict[str, dict[str, dict[str, float]]]
"""Set -> kind of mark -> figure, such as `mae` and `found_%`."""


def measure(data: Path, presets: Sequence[str] = PRESETS) -> dict[str, Scores]:
    scorer = load_tool(data, "score_delineation")
    vars(scorer)["manual_marks"] = cache(scorer.manual_marks)  # reading them takes longer than marking
    return {preset: scorer.score(data, partial(_marks, ecg.Settings(preset=preset))) for preset in presets}


def _marks(settings: ecg.Settings, header: Path) -> list[dict[str, np.ndarray]]:
    with warnings.catch_warnings(action="ignore"):  # some headers give no gain, which moves no mark
        recording = ecg.read_recording(header)
    table = ecg.delineate(recording, settings)
    marks = {kind: table[f"{kind}_s"].to_numpy() for kind in KINDS}
    rows = [(table["lead"] == lead).to_numpy() for lead in recording.leads]
    return [{kind: marks[kind][own] for kind in KINDS} for own in rows]


def main(data: Path) -> None:
    scores = measure(data)
    print("Mean absolute error in ms (marks found, %)\n")
    for name, title in SETS.items():
        rows = [
            [preset, *(f"{own[name][kind]['mae']:.1f} ({own[name][kind]['found_%']:.1f})" for kind in KINDS)]
            for preset, own in scores.items()
        ]
        print_table([title, *KINDS.values()], rows)
    print("Mean ± SD in ms\n")
    nearer = {preset: own["qtdb_best"] for preset, own in scores.items()}
    rows = [
        [preset, *(f"{own[kind]['mean']:.1f} ± {own[kind]['sd']:.1f}" for kind in KINDS)]
        for preset, own in nearer.items()
    ]
    print_table(["QT Database, nearer lead", *KINDS.values()], rows)
