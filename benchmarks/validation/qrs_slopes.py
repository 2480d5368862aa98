"""QRS slopes on waves of known slope, normalization at rest, and the derived VCG against the recorded one."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.validation.common import long_ptb_headers, print_table
from core.analysis import analyze
from core.io import read_recording
from core.markers.qrs_slopes import NORMALIZED, PLAIN
from core.qrs_inspection import QrsInspection, Span
from core.recording import Recording
from core.results import Analysis
from core.settings import Settings
from core.signal.leads import FRANK, INDEPENDENT, PCA_LOOP, TWELVE, VCG_LOOP

RATES_HZ = (250, 360, 500, 1000, 2000)
# QRS onset, Q, R, S and QRS end.
CORNERS_MS = np.array([0, 12, 42, 66, 96])
CORNERS_MV = np.array([0, -0.1, 1.1, -0.6, 0])
KNOWN_UV_MS = dict(zip(PLAIN, (1000 * np.diff(CORNERS_MV) / np.diff(CORNERS_MS))[1:], strict=True))
GAINS = dict(zip(INDEPENDENT, (0.5, 1.5, 2.0, 1.7, 1.2, 0.9, 0.6, 1.0), strict=True))


def straight_flanks(fs_hz: float, *, disturbed: bool = False, duration_s: float = 20.0) -> Recording:
    """Beats whose QRS is drawn with a ruler, in each lead times its gain. No two fall alike on the samples.

    If `disturbed`, with 0.5 mV of wander at 0.15 Hz and 0.05 mV of mains hum.
    """
    time_s = np.arange(round(duration_s * fs_hz)) / fs_hz
    since_onset_ms = (1000 * time_s) % 857.3 - 250
    wave_mv = np.interp(since_onset_ms, CORNERS_MS, CORNERS_MV)
    for peak_ms, width_ms, height_mv in ((-120, 20, 0.1), (300, 45, 0.3)):
        wave_mv += height_mv * np.exp(-0.5 * ((since_onset_ms - peak_ms) / width_ms) ** 2)
    added_mv = 0.5 * np.sin(2 * np.pi * 0.15 * time_s) + 0.05 * np.sin(2 * np.pi * 50 * time_s)
    return Recording(np.outer(list(GAINS.values()), wave_mv) + disturbed * added_mv, fs_hz, list(GAINS))


def slope_errors_pct(recording: Recording) -> pd.DataFrame:
    """Of every stored lead's beats but those at the ends, where the baseline has no knot beyond."""
    beats = analyze(recording).beats
    beats = beats[beats.lead.isin(list(GAINS)) & beats.beat.between(1, beats.beat.max() - 2)]
    gains = beats.lead.astype(str).map(GAINS)
    errors = {column: 100 * (beats[column] / gains / known - 1) for column, known in KNOWN_UV_MS.items()}
    return pd.DataFrame(errors).set_index(beats.lead)


def resting_sds(analysis: Analysis) -> pd.DataFrame:
    """Leads x slopes, for the standard and the loop leads in which most beats have slopes."""
    beats = analysis.beats[analysis.beats.normal & analysis.beats.lead.isin([*TWELVE, VCG_LOOP, PCA_LOOP])]
    by_lead = beats.groupby("lead", observed=True)[[*PLAIN, *NORMALIZED]]
    return by_lead.std().where(by_lead.count().gt(by_lead.size() / 2, axis=0))


def vcg_agreement(recording: Recording, analysis: Analysis) -> dict[str, float]:
    """The mean QRS loop from the inverse Dower transform against that of the recorded Frank leads."""
    inspection, span = QrsInspection(recording, analysis, "study"), Span("study", 0, recording.duration_s)
    frank = np.eye(len(recording.leads))[[recording.leads.index(lead) for lead in FRANK]]
    derived, recorded = (inspection.mean_loop(axes, span) for axes in (inspection.loop_axes[VCG_LOOP], frank))
    assert derived is not None and recorded is not None
    correlations = {
        lead: np.corrcoef(derived.mv[row], recorded.mv[row])[0, 1] for row, lead in enumerate(FRANK)
    }
    return correlations | {
        "angle_deg": derived.angle_deg(recorded),
        "size": derived.size_mv / recorded.size_mv,
    }


def measure(data: Path, preset: str = "robust") -> tuple[pd.DataFrame, pd.DataFrame]:
    """The resting SDs of each long PTB record and lead, and each record's VCG agreement."""
    sds, agreements = {}, {}
    for header in long_ptb_headers(data):
        recording = read_recording(header)
        analysis = analyze(recording, settings=Settings(preset=preset))
        sds[header.stem], agreements[header.stem] = resting_sds(analysis), vcg_agreement(recording, analysis)
    return pd.concat(sds, names=["record"]), pd.DataFrame(agreements).T


def sd_fall_pct(sds: pd.DataFrame, leads: Sequence[str] = TWELVE) -> pd.Series:
    """How far normalization lowers each slope's mean SD."""
    means = sds[sds.index.isin(leads, level="lead")].mean()
    return pd.Series(100 * (1 - means[list(NORMALIZED)].to_numpy() / means[list(PLAIN)].to_numpy()), PLAIN)


def main(data: Path) -> None:
    def largest(fs_hz: float, disturbed: bool) -> str:
        errors = slope_errors_pct(straight_flanks(fs_hz, disturbed=disturbed))
        return " / ".join(f"{error:.2f}" for error in errors.abs().max())

    print_table(
        ["Rate, Hz", "Largest error of I_US / I_DS / I_TS, %", "With wander and hum"],
        [(fs_hz, largest(fs_hz, False), largest(fs_hz, True)) for fs_hz in RATES_HZ],
    )
    sds, agreements = measure(data)
    falls = {
        "12 leads": sd_fall_pct(sds),
        "12 leads, preset `published`": sd_fall_pct(measure(data, "published")[0]),
        "Loop leads": sd_fall_pct(sds, [VCG_LOOP, PCA_LOOP]),
    }
    print_table(
        ["Fall of the resting SD, %", "I_US", "I_DS", "I_TS"],
        [
            *(
                [name, *("" if np.isnan(value) else f"{value:.1f}" for value in fall)]
                for name, fall in falls.items()
            ),
            ["Published, STAFF III", "", 20.3, ""],
        ],
    )
    spread = agreements.quantile([0.5, 0, 1]).set_axis(["Median", "Least", "Greatest"])
    print_table(
        [
            f"{len(agreements)} records",
            "r, X",
            "r, Y",
            "r, Z",
            "Angle between dominant directions, °",
            "Size ratio",
        ],
        [
            [name, *map("{:.2f}".format, row[:3]), f"{row.angle_deg:.0f}", f"{row['size']:.2f}"]
            for name, row in spread.iterrows()
        ],
    )
