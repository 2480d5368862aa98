"""The end of the dominant T wave: each lead set on PTB, and eight leads against LUDB's cardiologists."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.validation.common import load_tool, print_table
from core.dominant_table import dominant_t
from core.io import read_recording
from core.markers.dominant_t import LEAD_SETS, MarkedBeats

# By the headers' reason for admission: the medians in ms, and the correlations with DTW15.
PUBLISHED = {
    "Healthy control": ((330, 345, 340, 335, 340), (0.83, 0.95, 0.97, 0.98)),
    "Myocardial infarction": ((320, 335, 325, 320, 320), (0.64, 0.78, 0.88, 0.87)),
}
_FEWEST_MARKED_LEADS = 6


def measure(data: Path, group: str = "Healthy control") -> pd.DataFrame:
    """Records x lead sets: the median R peak to T end in ms."""
    medians = {}
    for header in sorted(data.glob("ptbdb/**/*.hea")):
        if f"Reason for admission: {group}" in header.read_text(encoding="latin-1"):
            marked = MarkedBeats.of(read_recording(header))
            medians[header.stem] = [np.nanmedian(marked.end_ms(size)) for size in LEAD_SETS]
    return pd.DataFrame(medians, list(LEAD_SETS)).T


def ludb_errors_ms(data: Path, every: int = 1) -> pd.Series:
    """DTW8's end less the median of the leads' manual T ends, for each normal beat; NaN where it has none."""
    manual_marks, errors_ms = load_tool(data, "score_delineation").manual_marks, []
    for header in sorted(data.glob("ludb/*.hea"))[::every]:
        recording = read_recording(header)
        manual_s = np.concatenate([manual_marks(header, lead.lower())["t_end"] for lead in recording.leads])
        for beat in dominant_t(recording).itertuples():
            own_s = manual_s[(manual_s > beat.time_s + 0.15) & (manual_s < beat.time_s + 0.6)]
            if len(own_s) >= _FEWEST_MARKED_LEADS:
                errors_ms.append(1000 * (beat.t_end_s - np.median(own_s)))
    return pd.Series(errors_ms)


def main(data: Path) -> None:
    rows = []
    for group, (medians_ms, correlations) in PUBLISHED.items():
        ends_ms = measure(data, group)
        medians = zip(ends_ms.median(), medians_ms, strict=True)
        pairs = zip(ends_ms.corr()[15].drop(15), correlations, strict=True)
        rows += [
            [f"{group}, median of {len(ends_ms)}, ms", *(f"{own:.0f} ({theirs})" for own, theirs in medians)],
            ["Correlation with DTW15", *(f"{own:.3f} ({theirs})" for own, theirs in pairs), ""],
        ]
    print_table(["Ours (published)", *(f"DTW{size}" for size in LEAD_SETS)], rows)
    errors_ms = ludb_errors_ms(data)
    figures = (100 * errors_ms.notna().mean(), errors_ms.mean(), errors_ms.std(), errors_ms.abs().mean())
    print_table(
        ["LUDB beats", "With an end, %", "Mean error, ms", "SD, ms", "Mean absolute error, ms"],
        [[len(errors_ms), *map("{:.1f}".format, figures)]],
    )
