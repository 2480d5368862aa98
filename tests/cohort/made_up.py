"""Patients whose measures are drawn at random, to test the tables without any signal."""

import numpy as np
import pandas as pd

from core.cohort.pool import COLUMNS, COMPARED_MARKERS, Patient, measure_table

SLOPE = "i_ds_norm_uv_ms"
PERIODS = (("start", "occlusion"), ("start", "recovery"))


def only_r_d(r_d, r_control):
    summary = [{"lead": "PC1", "marker": "d_w_ms", "r": r_d, "r_control": r_control}]
    return {name: measure_table(name, summary if name == "summary" else ()) for name in COLUMNS}


def drawn_measures(rng, occlusion_s, missing_share=0.0):
    """The slope changes after 20 s, and the T wave of eight leads ends 10 ms before that of twelve."""

    def draw(middle=5.0, spread=1.0):
        return np.nan if rng.random() < missing_share else middle + spread * rng.standard_normal()

    def drawn(*columns):
        return {column: abs(draw()) for column in columns}

    end_ms = 330 + 20 * rng.standard_normal()
    steps_s = np.arange(0, occlusion_s + 1, 5)
    rows = {
        "case": [{"occlusion_s": occlusion_s, "sigma_source": "control"}],
        "summary": [
            {"lead": lead, "marker": marker} | drawn(*COLUMNS["summary"][2:-2])
            for lead in ("PC1", "V3")
            for marker in (*COMPARED_MARKERS, SLOPE, "st_j_mv")
        ],
        "largest": [{"lead": lead} | drawn("largest_d_w_ms") for lead in ("PC1", "V3")],
        "courses": [{"recording": "occlusion", "time_s": t} | drawn("d_w_ms", "r_d") for t in steps_s],
        "matched": [{"marker": "d_w_ms", "r_control": draw(4), "r_occlusion": draw()}],
        "slope_changes": [
            {"lead": "V3", "time_s": t, SLOPE: draw(10 * (t > 20))} for t in np.arange(8, occlusion_s, 3)
        ],
        "dominant_t": [
            {"lead_set": size, "r_tend_ms": draw(end_ms - early_ms, 3), "derived_xyz": False}
            for size, early_ms in ((8, 10), (12, 0))
        ],
        "long_term": [
            {"first": first, "second": second, "marker": marker, "value": draw(1)}
            for first, second in PERIODS
            for marker in ("t_d_w_ms", "qt_ms")
        ],
        "short_term": [{"period": "start", "marker": "t_d_w_ms", "value": draw()}],
    }
    return {name: measure_table(name, own) for name, own in rows.items()}


def drawn_patients(count, seed=0, *, failing_share=0.0, missing_share=0.0):
    rng, patients = np.random.default_rng(seed), []
    for index in range(count):
        choices = (["LAD", "RCA", "LCX", None], ["mid", "distal", None], ["male", "female", None])
        described = [options[rng.integers(len(options))] for options in choices]
        measures = drawn_measures(rng, 10.0 * rng.integers(5, 14), missing_share)
        outcome = {"failure": "Lost."} if rng.random() < failing_share else {"measures": measures}
        patients.append(Patient(f"p{index}", *described, prior_mi=bool(index % 2), **outcome))
    return patients


def values(patients, table, column, **where):
    """One value for each patient."""
    tables = (patient.measures[table] for patient in patients)
    return np.array(
        [own.loc[(own[list(where)] == pd.Series(where)).all(axis=1), column].item() for own in tables]
    )
