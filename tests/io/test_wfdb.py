import shutil

import numpy as np
import pytest
import wfdb
from scipy.io import savemat

from core.io.wfdb import samples
from core.io.wfdb.annotations import read_events
from core.signal.leads import CHEST
from tests.io.checks import asked, assert_same, marks, read, refusal, warned
from tests.io.writers import digital, write_wfdb
from tests.shared_data import data_path

BITS = {8: 8, 16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12, 310: 10, 311: 10}


def header(folder, *lines, name="a"):
    (folder / f"{name}.hea").write_text("\n".join(lines) + "\n")
    return folder / f"{name}.hea"


@pytest.mark.parametrize("storage", BITS)
def test_random_bytes_in_each_storage_format_agree_with_the_wfdb_package(storage, tmp_path, monkeypatch):
    monkeypatch.setattr(samples, "PIECE_VALUES", 500)  # so that blocks meet inside the file
    content = np.random.default_rng(storage).integers(0, 256, 12_000, np.uint8)
    if storage == 311:
        content[3::4] &= 63  # its two spare bits are always zero
    (tmp_path / "a.dat").write_bytes(b"a title" + content.tobytes())
    signals = [f"a.dat {storage}+7 100(3)/mV {BITS[storage]} 0 5 0 0 {lead}" for lead in CHEST[:5]]
    path = header(tmp_path, "a 5 360 599", *signals)
    assert_same(read(path), wfdb.rdrecord(str(tmp_path / "a")).p_signal.T, CHEST[:5], 360, atol=1e-6)


@pytest.mark.parametrize("storage", ["16", "24", "32", "212", "516", "524"])
def test_what_the_wfdb_package_writes_reads_back(storage, three, tmp_path):
    signals_mv = np.round(three[0] * 500) / 500
    signals_mv[1, 100:110] = np.nan
    scale = {"fmt": [storage] * 3, "adc_gain": [500, 0.5, 500_000], "baseline": [0, 100, -7]}
    in_units = signals_mv.T * [1, 1000, 0.001]
    wfdb.wrsamp("a", 1000, ["mV", "uV", "V"], [*three[1]], in_units, write_dir=str(tmp_path), **scale)
    reading = read(tmp_path / "a.dat")
    assert_same(reading, signals_mv, three[1])
    assert reading.warnings == ()


@pytest.mark.parametrize(
    "first_line",
    [
        "a 3 1000 5000 25:61:00 00/00/0000",
        "a 3 1000 5000 0:0:0 1995-10-06",
        "a 3 1000 5000 05-Feb-2020 11:39:16",
        "a.mat 3 1000/360(12) 5000",
        "a\t3\t1e3",
        "\ufeff# a comment comes first\r\n\r\na 3 1000 0\r",
    ],
)
def test_odd_record_lines(first_line, three, tmp_path):
    path = write_wfdb(tmp_path / "a", *three)
    path.write_bytes("\n".join([first_line, *path.read_text().splitlines()[1:]]).encode())
    assert_same(read(path), *three)


def test_a_header_without_a_rate_asks_for_it(three, tmp_path):
    path = write_wfdb(tmp_path / "a", *three)
    path.write_text(path.read_text().replace(" 1000 5000", ""))
    wfdb.wrann("a", "event", np.array([1500]), ['"'], aux_note=["balloon inflation"], write_dir=str(tmp_path))
    assert asked(path) == ["fs_hz"]
    assert marks(read(path, fs_hz=1000)) == [(1.5, "inflation")]


def test_file_names_in_another_letter_case(three, tmp_path):
    write_wfdb(tmp_path / "a", *three).rename(tmp_path / "A.HEA")
    assert_same(read((tmp_path / "a.dat").rename(tmp_path / "A.DAT")), *three)


def test_a_matlab_file_with_a_header_is_a_signal_file(three, tmp_path):
    savemat(tmp_path / "a.mat", {"val": digital(three[0])}, format="4")
    header(tmp_path, "a 3 1000 5000", *(f"a.mat 16+24 2000/mV 16 0 0 0 0 {lead}" for lead in three[1]))
    assert_same(read(tmp_path / "a.mat"), *three)


def test_a_skewed_signal_is_moved_into_step(three, tmp_path):
    path = write_wfdb(tmp_path / "a", *three)
    path.write_text(path.read_text().replace(".dat 16 2000 16 0 0 0 0 V2", ".dat 16:4 2000 16 0 0 0 0 V2"))
    assert_same(read(path), wfdb.rdrecord(str(tmp_path / "a")).p_signal.T, three[1])


def test_a_slower_lead_is_interpolated_with_a_warning(tmp_path):
    wave = np.sin(2 * np.pi * 5 * np.arange(4000) / 1000)
    (tmp_path / "a.dat").write_bytes(digital(np.column_stack([wave[::2], wave[1::2], wave[::2]])).tobytes())
    reading = read(header(tmp_path, "a 2 500", "a.dat 16x2 2000 16 0 0 0 0 I", "a.dat 16 2000 16 0 0 0 0 II"))
    np.testing.assert_allclose(reading.recording.signals_mv[:, 2:-4], [wave[2:-4]] * 2, atol=5e-4)
    assert warned(reading, "interpolated to 1000 Hz: II")


def test_segments_that_differ_in_leads_and_gain_with_a_gap_between(three, tmp_path):
    signals_mv, leads = three
    write_wfdb(tmp_path / "a_1", signals_mv[:, :2000], leads)
    second = write_wfdb(tmp_path / "a_2", 2 * signals_mv[[2, 0], 3000:], ["V2", "II"])
    second.write_text(second.read_text().replace("16 2000 ", "16 4/uV "))
    header(tmp_path, "a_0 3 1000 0", *(f"~ 0 1/mV 16 0 0 0 0 {lead}" for lead in leads), name="a_0")
    path = header(tmp_path, "a/4 3 1000 5000", "a_0 0", "a_1 2000", "~ 1000", "a_2 2000")
    expected_mv = signals_mv.copy()
    expected_mv[:, 2000:3000] = expected_mv[1, 3000:] = np.nan
    assert_same(read(path), expected_mv, leads)
    assert_same(read(tmp_path), expected_mv, leads)


def test_a_signal_file_of_another_record_fails_its_checksums(tmp_path):
    shutil.copy(data_path("ludb/1.hea"), tmp_path)
    shutil.copy(sorted(data_path("ludb").glob("*.dat"))[1], tmp_path / "1.dat")
    assert warned(read(tmp_path / "1.hea"), "does not match the checksums")


def test_staff_iii_events_agree_with_the_wfdb_package():
    for path in sorted(data_path("staffiii").glob("*.event")):
        expected = wfdb.rdann(str(path.with_suffix("")), "event")
        events = read_events(path, 1000)
        assert [event.time_s for event in events] == list(expected.sample / 1000)
        assert all(event.kind in note for event, note in zip(events, expected.aux_note, strict=True))


@pytest.mark.parametrize(("spare_s", "warning"), [(0, None), (-20, "is cut off"), (20, "20 s more than")])
def test_a_staff_iii_header_over_a_signal_file_of_its_length_or_not(spare_s, warning, twelve, tmp_path):
    for path in data_path("staffiii").glob("063b.*"):
        shutil.copy(path, tmp_path)
    promised = wfdb.rdheader(str(tmp_path / "063b")).sig_len
    stored = np.resize(digital(twelve[0][[6, 7, 8, 9, 10, 11, 0, 1, 2]]).T, (promised + 1000 * spare_s, 9))
    (tmp_path / "063b.dat").write_bytes(b"\x7f" * 512 + stored.tobytes())
    reading = read(tmp_path / "063b.event")
    assert reading.recording.leads == (*CHEST, "I", "II", "III")
    assert np.array_equal(reading.recording.signals_mv, stored[:promised].T / 1600)
    assert reading.recording.occlusions()
    assert warned(reading, warning) if warning else reading.warnings == ()


@pytest.mark.parametrize(
    "name", ["../secret.dat", "..\\secret.dat", "{outside}/secret.dat", "C:\\secret.dat"]
)
def test_a_header_may_not_name_a_file_outside_its_folder(name, three, tmp_path):
    write_wfdb(tmp_path / "secret", *three)
    (upload := tmp_path / "upload").mkdir()
    name = name.format(outside=tmp_path)
    assert "outside its own folder" in refusal(header(upload, "a 1 1000", f"{name} 16 2000 16 0 0 0 0 II"))
    segments = header(upload, "a/1 3 1000 5000", f"{name.removesuffix('.dat')} 5000")
    assert "outside its own folder" in refusal(segments)
