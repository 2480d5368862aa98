import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.corrections import ExcludeSpan
from core.errors import InputError
from core.recording import Event, Recording
from core.settings import Settings
from ecg_dashboard.workspace import Workspace, archive, corrections
from ecg_dashboard.workspace.corrections import LogEntry, ReviewedWindow
from ecg_dashboard.workspace.portable import InputFile, PortableCase, from_workspace


@pytest.fixture(scope="module")
def small_archive(tmp_path_factory):
    signals = np.random.default_rng(0).normal(0, 0.01, (2, 750))
    signals[0, 5] = np.nan
    case = PortableCase(
        name="Small",
        study=Recording(signals, 125, ["I", "V2"], events=[Event(1.0, "inflation", "up")], sex="female"),
        settings=Settings(window_s=10),
        inputs=(InputFile("study", "small.csv", "0" * 64),),
        log=(LogEntry(1, "", "correct", ExcludeSpan("study", 1.0, 2.0)), LogEntry(2, "", "undo", target=1)),
        reviewed=(ReviewedWindow("study", "I", 5.0),),
    )
    path = tmp_path_factory.mktemp("archive") / "small.ecgcase"
    archive.write_archive(case, case.analyze(), path)
    return path


@pytest.fixture(scope="module")
def elsewhere(tmp_path_factory):
    return Workspace(tmp_path_factory.mktemp("elsewhere"))


def members_of(path):
    with zipfile.ZipFile(path) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def repacked(path, members):
    with zipfile.ZipFile(path.with_name("odd.ecgcase"), "w") as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return path.with_name("odd.ecgcase")


def with_description(path, change):
    members = members_of(path)
    description = json.loads(members[archive.DESCRIPTION])
    change(description)
    return repacked(path, members | {archive.DESCRIPTION: json.dumps(description)})


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def refusal(workspace, path):
    """The message with which an import fails, or None. A failure must leave nothing behind."""
    before = workspace.cases(), sorted(workspace.root.rglob("*.npy"))
    try:
        archive.import_case(workspace, path)
    except InputError as error:
        assert (workspace.cases(), sorted(workspace.root.rglob("*.npy"))) == before
        return str(error)
    return None


def test_a_case_imports_whole_elsewhere_and_gives_the_same_numbers(workspace, corrected_case, tmp_path):
    path, original = tmp_path / "renamed.zip", workspace.result(corrected_case)
    archive.write_archive(from_workspace(workspace, corrected_case), original, path)
    assert archive.is_archive(path)
    other = Workspace(tmp_path / "other")
    case = archive.import_case(other, path)

    for name in ("name", "inflation_s", "deflation_s", "settings", "artery", "age", "sex"):
        assert getattr(case, name) == getattr(corrected_case, name)
    assert case.study.checksums == corrected_case.study.checksums
    assert corrections.log(other, case.id) == corrections.log(workspace, corrected_case.id)
    assert corrections.reviewed(other, case.id) == [("study", "PC1", 90.0)]
    again = other.analyze(case)
    for name in ("windows", "beats", "summary"):
        pd.testing.assert_frame_equal(getattr(again, name), getattr(original, name), check_exact=True)


def test_gaps_events_and_settings_come_through(small_archive, tmp_path):
    case = archive.read_archive(small_archive, tmp_path).case
    assert np.argwhere(np.isnan(case.study.signals_mv)).tolist() == [[0, 5]]
    assert (case.study.events, case.study.sex) == ((Event(1.0, "inflation", "up"),), "female")
    assert case.settings == replace(Settings(), window_s=10)


def test_another_zip_is_no_archive(small_archive):
    path = repacked(small_archive, {"100.hea": "100 2 360"})
    assert not archive.is_archive(path.rename(path.with_suffix(".zip")))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda described: described.update(format=2), "Upgrade ecg-dashboard"),
        (lambda described: described.update(inflation_s="soon"), "'inflation_s' is missing or not valid"),
        (lambda described: described.update(inflation_s=500), "Inflation at 500 s lies outside"),
        (lambda described: described["settings"].update(window_s=-1), "window_s is -1"),
        (lambda described: described["log"].pop(0), "entry 1 of its log is missing"),
        (lambda described: described["log"][1].update(target=7), "refers to no earlier correction"),
        (lambda described: described["recordings"]["study"].update(leads=["I"]), "1 lead names"),
        (lambda described: described["recordings"]["study"].update(fs_hz=0.001), "over the limit of 24"),
    ],
)
def test_an_odd_description_is_refused_with_its_cause(small_archive, elsewhere, change, cause):
    message = refusal(elsewhere, with_description(small_archive, change))
    assert message.startswith("odd.ecgcase") and cause in message


@pytest.mark.parametrize(
    "content", [npy(np.array([{}], object)), npy(np.zeros((2, 750), int)), npy(np.zeros((2, 750)))[:900], b""]
)
def test_odd_signals_are_refused(small_archive, elsewhere, content):
    path = repacked(small_archive, members_of(small_archive) | {"study.npy": content})
    assert "cannot be read as a case archive" in refusal(elsewhere, path)


def test_the_unpacked_size_is_limited(small_archive, elsewhere, monkeypatch):
    monkeypatch.setenv("ECG_DASHBOARD_MAX_UNPACKED_GB", "0.00001")
    assert "over the limit" in refusal(elsewhere, small_archive)


@given(st.floats(0, 0.999), st.integers(1, 255), st.booleans())
def test_a_damaged_file_is_refused_or_reads_the_same(small_archive, elsewhere, where, bits, is_cut):
    content = bytearray(small_archive.read_bytes())
    position = int(where * len(content))
    content[position] ^= bits
    path = small_archive.with_name("damaged.ecgcase")
    path.write_bytes(content[:position] if is_cut else content)
    if refusal(elsewhere, path) is None:
        whole = np.load(io.BytesIO(members_of(small_archive)["study.npy"]))
        np.testing.assert_array_equal(elsewhere.recording(elsewhere.cases()[0]).signals_mv, whole)


@given(st.data(), st.sampled_from([None, True, -1, 1e400, 10**400, "", "\ud800", [], [1], {}, {"a": 1}]))
def test_any_odd_value_is_refused_or_gives_a_case_that_loads(small_archive, elsewhere, data, value):
    def change(branch):
        key = data.draw(st.sampled_from(list(branch) if isinstance(branch, dict) else range(len(branch))))
        if isinstance(branch[key], dict | list) and branch[key] and data.draw(st.integers(0, 3)):
            return change(branch[key])
        branch[key] = value
        return None

    if refusal(elsewhere, with_description(small_archive, change)) is None:
        assert from_workspace(elsewhere, elsewhere.cases()[0]).study.signals_mv.shape == (2, 750)
