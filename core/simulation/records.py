"""Simulated cases as WFDB records, with inflation marks in the form that STAFF III uses."""

import csv
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import wfdb

from core.recording import Recording
from core.simulation.case import UNITS_PER_MV, SimulatedCase
from core.simulation.cohort import CohortPatient

MANIFEST_COLUMNS = (
    *("id", "recording", "control", "inflation_s", "deflation_s", "artery"),
    *("control2", "segment", "sex", "age", "prior_mi", "simulated"),
)
_LARGEST_UNIT = 2**15 - 1
_COMMENT_SYMBOL = '"'


def write_case(folder: Path, case: SimulatedCase | CohortPatient) -> None:
    """The records `control` and `study`."""
    for recording in (case.control, case.study):
        write_record(folder, recording, case.description)


def write_cohort(folder: Path, patients: Iterable[CohortPatient]) -> Path:
    """One folder per patient, and the manifest that lists them, which is returned."""
    rows = []
    for patient in patients:
        write_case(folder / patient.id, patient)
        write_record(folder / patient.id, patient.control2, patient.description)
        rows.append(_manifest_row(patient))
    manifest = folder / "manifest.csv"
    with manifest.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([MANIFEST_COLUMNS, *rows])
    return manifest


def write_record(folder: Path, recording: Recording, description: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    count = len(recording.leads)
    units = np.rint(recording.signals_mv.T * UNITS_PER_MV).clip(-_LARGEST_UNIT, _LARGEST_UNIT)
    wfdb.wrsamp(
        recording.name,
        fs=recording.fs_hz,
        units=["mV"] * count,
        sig_name=list(recording.leads),
        d_signal=units.astype(np.int32),
        fmt=["16"] * count,
        adc_gain=[UNITS_PER_MV] * count,
        baseline=[0] * count,
        comments=[
            f"Simulated: {description}. Made by the heart model of ecg-dashboard; not a patient.",
            f"Age: {recording.age_years:g}",
            f"Sex: {'F' if recording.sex == 'female' else 'M'}",
        ],
        write_dir=str(folder),
    )
    if recording.events:
        samples = [min(round(event.time_s * recording.fs_hz), len(units) - 1) for event in recording.events]
        wfdb.wrann(
            recording.name,
            "event",
            # Readers take a comment at sample 0 for a definition and drop it, so STAFF III starts at 1.
            np.maximum(samples, 1),
            symbol=[_COMMENT_SYMBOL] * len(samples),
            aux_note=[event.text for event in recording.events],
            fs=recording.fs_hz,
            write_dir=str(folder),
        )


def _manifest_row(patient: CohortPatient) -> tuple[object, ...]:
    study, control, control2 = (
        f"{patient.id}/{recording.name}.hea"
        for recording in (patient.study, patient.control, patient.control2)
    )
    return (
        *(patient.id, study, control, patient.inflation_s, patient.deflation_s, patient.artery),
        *(control2, patient.segment, patient.sex, patient.age, "yes" if patient.prior_mi else "no", "yes"),
    )
