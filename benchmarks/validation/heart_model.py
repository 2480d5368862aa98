"""The four model experiments, and the simulated cohort beside the published one."""

from pathlib import Path

import pandas as pd

from benchmarks.validation.common import print_table
from core.analysis import analyze
from core.simulation.beat import FOUR_MARKERS
from core.simulation.cohort import simulate_patient
from core.simulation.experiments import EXPERIMENTS, run_experiments

PATIENTS = 45
PUBLISHED_MEDIANS = {
    "r": ("R_d at deflation", 9.44),
    "r_control": ("R at rest", 1.00),
    "sigma_control": ("σ at rest, ms", 0.54),
    "time_to_r2_s": ("Time to R_d > 2, s", 15),
}


def measure(data: Path, patients: int = PATIENTS) -> pd.DataFrame:
    """The summary of d_w on PC1 for each simulated patient. No recordings are needed."""
    rows = []
    for patient in map(simulate_patient, range(patients)):
        summary = analyze(patient.study, control=patient.control).summary
        rows.append(summary[(summary.lead == "PC1") & (summary.marker == "d_w_ms")])
    return pd.concat(rows)


def main(data: Path) -> None:
    results, rows = run_experiments(), []
    for experiment in EXPERIMENTS:
        steps = results[results.experiment == experiment.name]
        largest = [f"{max(steps[name], key=abs):z.1f}" for name in FOUR_MARKERS]
        rows.append([experiment.title, experiment.published, *largest])
    labels = [f"{marker.label}, {marker.unit}" for marker in FOUR_MARKERS.values()]
    print_table(["Experiment", "Published", *labels], rows)

    cohort = measure(data)
    print_table(
        ["Median, d_w on PC1", f"{PATIENTS} simulated patients", "Published, STAFF III"],
        [
            [label, f"{cohort[column].median():.3g}", value]
            for column, (label, value) in PUBLISHED_MEDIANS.items()
        ],
    )
