"""A real PTB record, written in each format, reads back the same."""

import zipfile

import numpy as np
import pytest

from tests.io import writers
from tests.io.checks import asked, assert_same, marks, read, warned


@pytest.mark.parametrize("name", writers.WRITERS)
def test_each_format_plain_zipped_and_in_a_folder(name, twelve, tmp_path):
    (folder := tmp_path / "saved").mkdir()
    reading = read(writers.WRITERS[name](folder / name, *twelve))
    assert_same(reading, *twelve)
    assert reading.warnings == ()
    with zipfile.ZipFile(tmp_path / "packed.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in folder.iterdir():
            archive.write(path, f"Export 10:30/{path.name}")
        archive.writestr("__MACOSX/._a.csv", "litter")
        archive.writestr("README.txt", "Recorded at rest.")
    assert_same(read(tmp_path / "packed.zip"), *twelve)
    assert_same(read(folder), *twelve)


@pytest.mark.parametrize("name", ["a.edf", "a.mat", "v73.mat", "a.npz", "a.csv", "a.xlsx", "a.ecg", "a.dcm"])
def test_the_content_tells_the_format_not_the_name(name, three, tmp_path):
    assert_same(read(writers.WRITERS[name](tmp_path / name, *three).rename(tmp_path / "Müller 1")), *three)


@pytest.mark.parametrize("name", ["a.hea", "a.mat", "v73.mat", "a.npz", "a.csv", "a.ecg", "a.dcm"])
def test_missing_samples_stay_missing(name, three, tmp_path):
    signals_mv = three[0].copy()
    signals_mv[1, 1000:1200] = signals_mv[:, 4000] = np.nan
    assert_same(read(writers.WRITERS[name](tmp_path / name, signals_mv, three[1])), signals_mv, three[1])


@pytest.mark.parametrize("name", ["a.acq", "packed.acq", "a.dcm"])
def test_markers_become_events(name, three, tmp_path):
    assert marks(read(writers.WRITERS[name](tmp_path / name, *three))) == [(1.5, "inflation")]


@pytest.mark.parametrize("name", ["a.hea", "a.edf", "a.bdf", "a.mat", "plain.mat", "a.ecg", "a.acq", "a.dcm"])
def test_a_cut_off_file_opens_as_far_as_it_goes(name, three, tmp_path):
    path = writers.WRITERS[name](tmp_path / name, *three)
    samples = path.with_suffix(".dat") if name == "a.hea" else path
    content = samples.read_bytes()
    samples.write_bytes(content[: len(content) * 2 // 3 + 1])
    reading = read(path)
    n_samples = reading.recording.signals_mv.shape[1]
    assert 3000 <= n_samples < 3400
    assert_same(reading, three[0][:, :n_samples], three[1])
    assert warned(reading, "is cut off")


def test_a_zip_of_several_recordings_asks_which(three, tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        for name, scale in (("rest.csv", 1), ("balloon.csv", 2)):
            archive.write(writers.write_csv(tmp_path / name, three[0] * scale, three[1]), name)
    assert asked(tmp_path / "both.zip") == asked(tmp_path / "both.zip", part="other") == ["part"]
    assert_same(read(tmp_path / "both.zip", part="balloon"), three[0] * 2, three[1])


def test_aecg_leads_recorded_in_turn_keep_their_times(three, tmp_path):
    signals_mv, leads = three
    sets = writers.aecg_set(signals_mv[:1, :2500], leads[:1])
    sets += writers.aecg_set(signals_mv[1:, 2500:], leads[1:], start_s=2.5)
    (tmp_path / "a.xml").write_text(writers.aecg_document(sets))
    expected_mv = signals_mv.copy()
    expected_mv[0, 2500:] = expected_mv[1:, :2500] = np.nan
    assert_same(read(tmp_path / "a.xml"), expected_mv, leads)


def test_ishne_with_the_samples_of_all_leads_counted_together(three, tmp_path):
    reading = read(writers.write_ishne(tmp_path / "a.ecg", *three, promised=3 * 5000))
    assert_same(reading, *three)
    assert (reading.warnings, reading.recording.age_years, reading.recording.sex) == ((), 59, "female")
