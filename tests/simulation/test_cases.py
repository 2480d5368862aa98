"""Simulated recordings, and the command that writes them."""

import numpy as np
import pandas as pd
import pytest
import wfdb
from scipy import signal

from core.errors import InputError
from core.io import read_recording
from core.signal.leads import TWELVE
from core.simulation import simulate_case
from core.simulation.cohort import simulate_patient
from ecg_dashboard.cli import main

SHORT = {"before_s": 4, "occlusion_s": 6, "after_s": 2, "control_s": 6}
SHORT_FLAGS = [word for name, value in SHORT.items() for word in (f"--{name.replace('_', '-')}", str(value))]


def lead(recording, name):
    return recording.signals_mv[recording.leads.index(name)]


def test_a_case_is_twelve_labelled_leads_with_its_events():
    case = simulate_case("rca", 1, **SHORT, fs_hz=500)
    assert (case.study.duration_s, case.control.duration_s) == (12, 6)
    assert case.study.leads == case.control.leads == TWELVE
    assert case.study.simulated and case.control.simulated
    assert (case.study.occlusions(), case.control.occlusions()) == ([(4, 10)], [])
    assert lead(case.study, "III") == pytest.approx(lead(case.study, "II") - lead(case.study, "I"), abs=1e-6)


def test_the_seed_decides_every_sample():
    first, again, other = (simulate_case("LAD", seed, **SHORT).study.signals_mv for seed in (5, 5, 6))
    assert np.array_equal(first, again)
    assert np.abs(first - other).max() > 0.5


def test_nothing_of_the_occlusion_shows_before_inflation():
    times = {"before_s": 10, "occlusion_s": 30, "after_s": 0, "control_s": 5, "fs_hz": 250}
    spared, struck = (simulate_case("LAD", 2, severity=s, **times).study.signals_mv for s in (0, 2))
    assert np.abs(struck - spared)[:, :2500].max() < 0.001
    assert np.abs(struck - spared)[:, -500:].max() > 0.3


def test_the_rhythm_varies_and_has_premature_beats_with_a_full_pause():
    case = simulate_case("LAD", 1, **SHORT | {"control_s": 300}, fs_hz=250)
    band = signal.sosfiltfilt(
        signal.butter(2, (4, 25), "bandpass", fs=250, output="sos"), case.control.signals_mv
    )
    energy = np.convolve((band**2).sum(axis=0), np.hanning(41), "same")
    rr_s = np.diff(signal.find_peaks(energy, height=0.3 * np.percentile(energy, 97), distance=100)[0]) / 250
    usual_s = np.median(rr_s)
    assert usual_s == pytest.approx(case.patient.rr_s, rel=0.03)
    premature = np.flatnonzero(rr_s < 0.8 * usual_s)
    assert len(premature) == 2
    assert rr_s[premature] + rr_s[premature + 1] == pytest.approx(2 * usual_s, rel=0.1)
    assert 0.01 < np.delete(rr_s, [*premature, *premature + 1]).std() < 0.06


@pytest.mark.parametrize(
    ("wrong", "named"),
    [
        ({"artery": "aorta"}, "LAD, RCA, LCX"),
        ({"segment": "top"}, "proximal"),
        ({"seed": -1}, "seed"),
        ({"seed": 1.5}, "seed"),
        ({"severity": 3}, "severity"),
        ({"noise": float("nan")}, "noise"),
        ({"occlusion_s": 0}, "occlusion"),
        ({"control_s": 1e9}, "control"),
        ({"fs_hz": 10}, "sampling rate"),
        ({"leads": ["X"]}, "leads"),
    ],
)
def test_values_outside_the_model_are_refused_by_name(wrong, named):
    with pytest.raises(InputError, match=named):
        simulate_case(**SHORT | wrong)


def test_a_cohort_is_varied_and_its_controls_differ():
    patients = [simulate_patient(index, 0, **SHORT, fs_hz=125) for index in range(9)]
    for label, kinds in {"artery": 3, "segment": 3, "sex": 2, "prior_mi": 2, "id": 9}.items():
        assert len({getattr(patient, label) for patient in patients}) == kinds, label
    assert not np.array_equal(patients[0].control.signals_mv, patients[0].control2.signals_mv)


def test_the_command_writes_records_that_read_back_the_same(tmp_path):
    assert main(["simulate", "--artery", "LCX", "--seed", "3", "--out", str(tmp_path), *SHORT_FLAGS]) == 0
    case = simulate_case("LCX", 3, **SHORT)
    for made in (case.study, case.control):
        read = read_recording(tmp_path / f"{made.name}.hea")
        np.testing.assert_allclose(read.signals_mv, made.signals_mv, atol=1e-6)
        assert (read.simulated, read.sex, read.age_years) == (True, made.sex, made.age_years)
        assert read.occlusions() == made.occlusions()
    marks = wfdb.rdann(str(tmp_path / "study"), "event")
    assert (marks.sample.tolist(), marks.aux_note) == (
        [4000, 10000],
        ["balloon inflation", "balloon deflation"],
    )


def test_marks_at_both_ends_of_a_record_survive(tmp_path):
    assert main(["simulate", "--out", str(tmp_path), *SHORT_FLAGS, "--before-s", "0", "--after-s", "0"]) == 0
    assert read_recording(tmp_path / "study.hea").occlusions() == [pytest.approx((0, 6), abs=0.002)]


def test_the_command_writes_a_cohort_with_its_manifest(tmp_path):
    assert main(["simulate", "--patients", "2", "--out", str(tmp_path), *SHORT_FLAGS]) == 0
    manifest = pd.read_csv(tmp_path / "manifest.csv")
    assert manifest.artery.tolist() == ["LAD", "RCA"]
    for row in manifest.itertuples():
        study, *controls = (
            read_recording(tmp_path / path) for path in (row.recording, row.control, row.control2)
        )
        assert study.occlusions() == [(row.inflation_s, row.deflation_s)]
        assert (study.sex, study.age_years) == (row.sex, row.age)
        assert all(recording.simulated for recording in (study, *controls))


@pytest.mark.parametrize(
    "flags",
    [
        "--artery aorta",
        "--seed -1",
        "--patients 0",
        "--patients 2 --artery LAD",
        "--patients 2 --control-s 1",
    ],
)
def test_bad_flags_get_one_message_and_nothing_is_written(flags, tmp_path, capsys):
    assert main(["simulate", "--out", str(tmp_path / "out"), *flags.split()]) == 2
    assert capsys.readouterr().err.count("\n") == 1
    assert not (tmp_path / "out").exists()
