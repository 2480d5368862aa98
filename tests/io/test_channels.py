"""Lead names, units, what is set aside, and the doubts about unit and rate."""

import numpy as np
import pandas as pd
import pytest

import ecg_dashboard as ecg
from core.io.labels import parse_label
from tests.io.checks import asked, assert_same, read, refusal, warned
from tests.io.writers import write_wfdb
from tests.shared_data import data_path


@pytest.mark.parametrize(
    ("text", "name", "unit", "sign"),
    [
        ("Lead II", "II", "", 1),
        ("ECG v2 [µV]", "V2", "μV", 1),
        ("MLII", "MLII", "", 1),
        ("mlii (mV)", "MLII", "mV", 1),
        ("-aVR", "aVR", "", -1),
        ("Lead −AVR", "aVR", "", -1),
        ("ECG-aVR", "aVR", "", 1),
        ("ECG - III", "III", "", 1),
        ("DII", "II", "", 1),
        ("lead_V1_uV", "V1", "uV", 1),
        ("ECG (V5)", "V5", "", 1),
        ("V1 (V)", "V1", "V", 1),
        ("ECG V", "ECG V", "", 1),
        ("V4r", "V4R", "", 1),
        ("V1-V2", "V1-V2", "", 1),
        ("vx", "X", "", 1),
        ("Lead I (Einthoven)", "I", "", 1),
        ("Patient ECG", "Patient ECG", "", 1),
    ],
)
def test_names_of_leads(text, name, unit, sign):
    label = parse_label(text)
    assert (label.name, label.unit, label.sign, label.kind) == (name, unit, sign, "ecg")


@pytest.mark.parametrize(
    "text", ["ABP", "Ao pressure", "RESP", "SpO2", "Pleth", "EEG Fp1", "ECG rate", "acc_x"]
)
def test_names_of_other_signals(text):
    assert parse_label(text).kind == "other"


@pytest.fixture
def with_pressure(three, tmp_path):
    wave = np.sin(np.arange(5000) / 150).round(4)
    columns = {"II (mV)": three[0][0], "Ao": wave, "P2 (mmHg)": wave, "Belt": wave, "Probe": three[0][2]}
    pd.DataFrame(columns).to_csv(tmp_path / "a.csv", index=False)
    return tmp_path / "a.csv"


def test_other_channels_are_set_aside_by_name_unit_and_look(with_pressure, three):
    reading = read(with_pressure, fs_hz=1000, units="mV")
    assert_same(reading, three[0][[0, 2]], ["II", "Probe"])
    for use, reason in zip(
        reading.channels[1:4], ("another signal", "not a voltage", "no heartbeats"), strict=True
    ):
        assert reason in use.set_aside
        assert f"{use.lead} was set aside: {use.set_aside}." in reading.recording.notes


def test_a_column_that_flags_the_beats_is_no_lead(three, tmp_path):
    columns = {"II": three[0][0], "R_Peaks": np.arange(5000) % 730 == 0}
    pd.DataFrame(columns).astype(float).to_csv(tmp_path / "a.csv", index=False)
    assert_same(read(tmp_path / "a.csv", fs_hz=1000, units="mV"), three[0][:1], ["II"])


def test_the_user_overrules_what_is_set_aside(with_pressure):
    assert read(with_pressure, fs_hz=1000, units="mV", channels=["ao", 1]).recording.leads == ("II", "Ao")
    assert asked(with_pressure, fs_hz=1000, channels="P2") == ["units"]
    assert 'no channel "V9"' in refusal(with_pressure, channels="V9")


def test_a_given_unit_fills_in_only_where_the_file_has_none(with_pressure, three):
    assert asked(with_pressure, fs_hz=1000) == ["units"]
    assert_same(
        read(with_pressure, fs_hz=1000, units="uV"), three[0][[0, 2]] / [[1], [1000]], ["II", "Probe"]
    )


def test_names_that_the_file_has_choose_leads_and_never_swap_them(three, tmp_path):
    path = write_wfdb(tmp_path / "a", *three)
    assert_same(read(path, leads=["v2", "II", "aVR"]), *three)
    assert_same(read(path, leads=["V2"]), three[0][2:], ["V2"])
    assert_same(read(path, leads=["I", "-aVR", "V3"]), three[0] * [[1], [-1], [1]], ["I", "aVR", "V3"])
    assert asked(path, leads=["A", "B"]) == ["leads"]


def test_duplicate_leads_open_once_they_are_named_or_chosen(three, tmp_path):
    path = write_wfdb(tmp_path / "a", three[0], ["II", "ii", "V2"])
    assert asked(path) == ["leads"]
    assert_same(read(path, leads=three[1]), *three)
    assert_same(read(path, channels=[1, 3]), three[0][[0, 2]], ["II", "V2"])


def test_overruling_the_files_rate_or_unit_is_never_silent(three, tmp_path):
    path = write_wfdb(tmp_path / "a", *three)
    assert read(path, fs_hz=1000, units="mV").warnings == read(path, units=2000).warnings == ()
    with pytest.warns(UserWarning, match="a.hea: The file says 1000 Hz, but 900 Hz was used"):
        assert ecg.read_recording(path, fs_hz=900).fs_hz == 900
    reading = read(path, units=1000)
    assert_same(reading, 2 * three[0], three[1])
    assert warned(reading, "states another unit")


@pytest.mark.parametrize(
    ("fs_hz", "units", "doubt"),
    [(250, "uV", "unit"), (250, "V", "unit"), (250, 200, "unit"), (1000, "mV", "rate"), (125, "mV", "rate")],
)
def test_a_wrong_unit_or_rate_is_doubted(fs_hz, units, doubt):
    (warning,) = read(data_path("formats/e0103.csv"), fs_hz=fs_hz, units=units).warnings
    assert warning.endswith("Check the unit." if doubt == "unit" else "Check the sampling rate.")


def test_an_unnamed_channel_without_beats_and_an_empty_lead_are_doubted(three, tmp_path):
    signals_mv = np.vstack([three[0][2], np.sin(np.arange(5000) / 150), np.full(5000, np.nan)])
    reading = read(write_wfdb(tmp_path / "a", signals_mv[:2], ["Channel 1", "Channel 2"]))
    assert warned(reading, "No clear heartbeats were seen in Channel 2.")
    assert warned(read(write_wfdb(tmp_path / "a", signals_mv[::2], ["I", "II"])), "missing in II")
