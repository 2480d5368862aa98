"""MATLAB and NumPy files, laid out as people lay them out."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import loadmat, matlab, savemat

from core.io import Limits
from core.io.mat5 import MatFile, byte_order
from tests.io.checks import asked, assert_same, marks, read, refusal, warned
from tests.io.writers import digital

TIMES_S = np.arange(5000) / 1000


def cells(texts):
    return np.array(texts, object)


def one_struct_a_lead(signals_mv, leads):
    rows = [(lead, values * 1000, "uV", 1000) for lead, values in zip(leads, signals_mv, strict=True)]
    return {"chan": np.array(rows, [(name, object) for name in ("name", "values", "units", "fs")])}


COMPLETE = {
    "loose variables": lambda x, leads: {"ECG": x.T, "Fs": 1000, "leads": cells(leads), "unit": "mV"},
    "names as a char matrix": lambda x, leads: {"sig": x, "fs": 1000, "names": list(leads), "units": "mV"},
    "names in one text": lambda x, leads: {"ecg_mV": x, "fs": "1 kHz", "channels": ",".join(leads)},
    "a unit for each lead": lambda x, leads: {
        "rec": {
            "data": x.T * [1, 1e3, 1e-3],
            "hdr": {"SampleRate": [1000] * 3, "label": cells(leads), "units": cells(["mV", "µV", "V"])},
        }
    },
    "a vector for each lead": lambda x, leads: dict(zip(leads, x, strict=True), t=TIMES_S, units="mV"),
    "a struct for each lead": one_struct_a_lead,
    "a heart rate beside the rate": lambda x, leads: {
        "rate": 130,
        "data": x,
        "fs": 1000,
        "leads": cells(leads),
        "units": "mV",
    },
    "AcqKnowledge": lambda x, leads: {
        "data": x.T,
        "labels": list(leads),
        "units": ["mV"] * 3,
        "isi": 1,
        "isi_units": "ms",
    },
    "FieldTrip": lambda x, leads: {"d": {"trial": x, "fsample": 1000, "label": cells(leads), "unit": "mV"}},
}


@pytest.mark.parametrize("layout", COMPLETE)
def test_matlab_files_that_say_everything(layout, three, tmp_path):
    savemat(tmp_path / "a.mat", COMPLETE[layout](*three))
    assert_same(read(tmp_path / "a.mat"), *three)


def assert_equal_values(ours, theirs):
    if isinstance(ours, dict):
        for name, value in ours.items():
            assert_equal_values(value, theirs[name])
    elif isinstance(ours, list):
        for value, other in zip(ours, np.ravel(theirs, order="F"), strict=True):
            assert_equal_values(value, other)
    elif ours is not None:
        assert np.array_equal(np.squeeze(ours), theirs)


@pytest.mark.parametrize(
    "kind",
    ["matrix", "3dmatrix", "string", "stringarray", "cell", "emptycell", "struct", "structnest", "structarr"],
)
def test_files_that_matlab_itself_wrote_agree_with_scipy(kind):
    """SciPy installs them: big- and little-endian, compressed and not."""
    paths = sorted(Path(matlab.__file__).parent.glob(f"tests/data/test{kind}_[67].[1-5]*_[SG]*.mat"))
    assert paths
    for path in paths:
        variables = MatFile(path, byte_order(path)).variables(Limits())
        assert variables[f"test{kind}"] is not None
        assert_equal_values(variables, loadmat(path, simplify_cells=True))


@pytest.mark.parametrize("turn", [np.asarray, np.transpose, np.asfortranarray, lambda x: x.astype(">f8")])
@pytest.mark.parametrize("name", ["a.npy", "4.mat", "5.mat", "a.h5"])
def test_a_bare_matrix_either_way_round(name, turn, three, tmp_path):
    path, matrix = tmp_path / name, turn(three[0])
    if name == "a.npy":
        np.save(path, matrix)
    elif name == "a.h5":
        with h5py.File(path, "w") as file:
            file["x"] = matrix
    else:
        savemat(path, {"x": matrix}, format=name[0])
    assert asked(path) == ["fs_hz", "units"]
    assert_same(read(path, fs_hz=1000, units="mV", leads=three[1]), *three)


@pytest.mark.parametrize("dtype", [np.int16, np.float64])
def test_physionets_mark_for_a_missing_sample(dtype, three, tmp_path):
    signals_mv = three[0].copy()
    signals_mv[0, 7] = np.nan
    savemat(tmp_path / "a.mat", {"val": digital(signals_mv).astype(dtype)})
    assert_same(read(tmp_path / "a.mat", fs_hz=1000, units=2000, leads=three[1]), signals_mv, three[1])


@pytest.mark.parametrize("place", [0, 3])
def test_a_column_of_times_gives_the_rate_and_the_gaps_and_is_no_lead(place, three, tmp_path):
    np.save(tmp_path / "a.npy", np.delete(np.insert(three[0], place, TIMES_S, 0), np.s_[2000:2100], 1).T)
    expected_mv = three[0].copy()
    expected_mv[:, 2000:2100] = np.nan
    reading = read(tmp_path / "a.npy", units="mV", leads=three[1])
    assert_same(reading, expected_mv, three[1])
    assert warned(reading, "100 samples are missing")


@pytest.mark.parametrize(
    ("beside", "topics"),
    [
        ({"fs": 500, "t": TIMES_S, "units": "mV"}, ["fs_hz"]),
        ({"rate": 72, "units": "mV"}, ["fs_hz"]),
        ({"fs": [500, 1000, 1000], "units": "mV"}, ["fs_hz"]),
        ({"resp": {"fs": 250, "units": "V"}}, ["fs_hz", "units"]),
        ({"fs": 1000, "units": "mV", "gain": 200}, ["units"]),
        ({"ecg_filtered": np.zeros((3, 5000))}, ["part"]),
    ],
)
def test_what_is_doubtful_is_asked(beside, topics, three, tmp_path):
    savemat(tmp_path / "a.mat", {"ecg": three[0], **beside})
    assert asked(tmp_path / "a.mat") == topics


def test_a_lone_x_is_no_frank_lead(three, tmp_path):
    np.savez(tmp_path / "a.npz", x=three[0][0], fs=1000, units="mV", inflation_s=1, deflation_s=4)
    reading = read(tmp_path / "a.npz")
    assert_same(reading, three[0][:1], ["ECG"])
    assert marks(reading) == [(1, "inflation"), (4, "deflation")]


def test_a_structured_array_names_its_leads(three, tmp_path):
    np.save(tmp_path / "a.npy", np.rec.fromarrays([TIMES_S * 1000, *three[0]], names=["time_ms", *three[1]]))
    assert_same(read(tmp_path / "a.npy", units="mV"), *three)


def test_a_cut_off_array_opens_only_if_it_holds_every_lead(three, tmp_path):
    path, answers = tmp_path / "a.npy", {"fs_hz": 1000, "units": "mV", "leads": three[1]}
    np.save(path, np.ascontiguousarray(three[0].T))
    path.write_bytes(path.read_bytes()[: -24 * 1000 + 5])
    assert_same(read(path, **answers), three[0][:, :4000], three[1])
    np.save(path, np.ascontiguousarray(three[0]))
    path.write_bytes(path.read_bytes()[: -24 * 1000])
    assert "whole leads are missing" in refusal(path, **answers)
