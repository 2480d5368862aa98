"""Files that other software wrote, against their known values and other readers."""

import edfio
import numpy as np
import pydicom
import pytest
import wfdb
from scipy.io import loadmat

import ecg_dashboard as ecg
from core.signal.leads import FRANK, TWELVE
from tests.io.checks import asked, assert_same, read, refusal, warned
from tests.shared_data import data_path

AECG_ORDER = (*TWELVE[:2], *TWELVE[6:], *TWELVE[2:6])
LISTED = {
    "03700181.hea": ({}, ("MCL1",), 500, 600, [0.022606] * 3),
    "041s.hea": ({}, ("III", "I", "V"), 500, 16, [0.084, 0.084, 0.083]),
    "supine_1min.edf": ({}, ("ECG",), 1000, 60, [-0.224805, -0.221216, -0.215653]),
    "12LECG.mat": ({"fs_hz": 500, "units": "uV", "leads": TWELVE}, TWELVE, 500, None, [0, 0.004, 0.009]),
    "e0103.csv": ({"fs_hz": 250, "units": "mV"}, ("ECG",), 250, None, [0.455, 0.46, 0.45]),
    "Example.dcm": ({}, TWELVE, 500, 10, [-0.005] * 3),
    "Example_aECG.xml": ({}, AECG_ORDER, 500, 10, [-0.005] * 3),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", LISTED)
def test_each_sample_gives_its_listed_values_without_a_warning(name):
    answers, leads, fs_hz, duration_s, first_mv = LISTED[name]
    recording = ecg.read_recording(data_path(f"formats/{name}"), **answers)
    assert (recording.leads, recording.fs_hz) == (leads, fs_hz)
    assert duration_s in (None, recording.duration_s)
    np.testing.assert_allclose(recording.signals_mv[0, :3], first_mv, rtol=0, atol=5e-7)


def test_generated_waves_are_no_ecg_unless_the_user_says_so():
    path = data_path("formats/test_generator.bdf")
    assert "test_generator.bdf has no ECG channel" in refusal(path)
    sine = edfio.read_bdf(path).signals[0]
    assert_same(read(path, channels=[1]), sine.data[None] / 1000, ["sine 5Hz"], sine.sampling_frequency)


@pytest.mark.parametrize("name", ["formats/12LECG.mat", "formats/e0103.csv", "edb/e0103m.mat"])
def test_neither_rate_nor_unit_is_guessed(name):
    path = data_path(name)
    assert asked(path) == ["fs_hz", "units"]
    assert asked(path, fs_hz=250) == ["units"]
    assert asked(path, units="mV") == ["fs_hz"]


def test_physionets_val_with_a_number_of_units_per_mv():
    path = data_path("edb/e0103m.mat")
    assert_same(read(path, fs_hz=250, units=200), loadmat(path)["val"] / 200, ["ECG1", "ECG2"], 250)


def test_dicom_and_aecg_of_one_recording_agree_with_pydicom_and_keep_their_zeros():
    expected_mv = pydicom.dcmread(data_path("formats/Example.dcm")).waveform_array(0).T / 1000
    assert (expected_mv == 0).any()
    assert_same(read(data_path("formats/Example.dcm")), expected_mv, TWELVE, 500)
    rows = [TWELVE.index(lead) for lead in AECG_ORDER]
    assert_same(read(data_path("formats/Example_aECG.xml")), expected_mv[rows], AECG_ORDER, 500)


def test_edf_agrees_with_edfio():
    path = data_path("formats/supine_1min.edf")
    assert_same(read(path), edfio.read_edf(path).signals[0].data[None], ["ECG"])


@pytest.mark.parametrize("database", ["ptbdb", "ludb", "qtdb", "mitdb", "nstdb"])
def test_records_agree_with_the_wfdb_package_and_raise_no_false_alarm(database):
    headers = sorted(data_path(database).glob("*.hea"))
    for header in headers[:: max(len(headers) // 4, 1)]:
        reading, expected = read(header), wfdb.rdrecord(str(header.with_suffix("")))
        assert reading.recording.fs_hz == expected.fs
        np.testing.assert_allclose(reading.recording.signals_mv, expected.p_signal.T, rtol=0, atol=1e-12)
        assert database == "nstdb" or all("gives no gain" in warning for warning in reading.warnings)


@pytest.mark.parametrize(("name", "n_leads"), [("03700181", 1), ("041s", 3)])
def test_fast_signals_keep_their_own_rate(name, n_leads):
    header = data_path(f"formats/{name}.hea")
    expected = wfdb.rdrecord(str(header.with_suffix("")), smooth_frames=False).e_p_signal[:n_leads]
    np.testing.assert_allclose(read(header).recording.signals_mv, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("name", ["s0010_re.hea", "s0010_re.dat", "s0010_re.xyz", "s0010_re"])
def test_any_file_of_a_record_may_be_named(name):
    recording = read(data_path("ptbdb") / name).recording
    assert (recording.leads, recording.name) == (TWELVE + FRANK, "s0010_re")
    assert (recording.age_years, recording.sex) == (81, "female")


def test_one_segment_opens_and_names_its_whole_record():
    reading = read(data_path("formats/041s02.dat"))
    assert reading.recording.duration_s == 8
    assert warned(reading, "Open 041s.hea")
