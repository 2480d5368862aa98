"""Limits refuse before the memory is taken, and long recordings are not held in memory."""

import struct
import tracemalloc
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest

from core import arrays
from core.errors import InputError
from core.io import Limits, assemble
from core.io.wfdb import samples
from core.signal.leads import TWELVE
from tests.io import writers
from tests.io.checks import assert_same, read, refusal

MB = 2**20


def peak_bytes(work):
    work()  # the first run also imports the format's library
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def sparse(path, *signal):
    with path.open("wb") as file:
        file.truncate(2 * 2**30 + 1)


def header_with(old, new):
    def write(path, *signal):
        path.write_text(writers.write_wfdb(path.with_suffix(""), *signal).read_text().replace(old, new))

    return write


def null_segment(path, *signal):
    writers.write_wfdb(path.with_name("part"), *signal)
    path.write_text("a/3 3 1000\npart 5000\n~ 80000000\npart 5000\n")


def edf_records(path, *signal):
    content = writers.write_edf(path, *signal).read_bytes()
    path.write_bytes(content[:236] + b"99999999" + content[244:])


def npy_shape(path, *signal):
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**10, 12)}
        )
        file.write(bytes(9600))


def mat_size(path, *signal):
    variable = zlib.compress(struct.pack("<2I", 14, 2**32 - 8) + bytes(64))
    tagged = struct.pack("<2I", 15, len(variable)) + variable
    path.write_bytes(b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + tagged * 2)


def hdf5_shape(path, *signal):
    with h5py.File(path, "w") as file:
        file.create_dataset("ecg", (12, 10**10), "f8", chunks=(1, 1000))


def far_cell(path, *signal):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(path)


def time_jump(to_s):
    def write(path, *signal):
        path.write_text(writers.write_csv(path, *signal).read_text() + f"{to_s},0,0,0\n")

    return write


def many_leads(write):
    return lambda path, signals_mv, leads: write(
        path, np.tile(signals_mv, (11, 1)), [f"E{k}" for k in range(33)]
    )


HUGE = {
    "large.csv": (sparse, "MAX_FILE_GB"),
    "long.hea": (header_with("1000 5000", "1000 999999999999"), "MAX_HOURS"),
    "slow.hea": (header_with("1000 5000", "0.001"), "MAX_HOURS"),
    "hollow.hea": (null_segment, "far too small"),
    "long.edf": (edf_records, "MAX_HOURS"),
    "long.ecg": (lambda *given: writers.write_ishne(*given, promised=2**31 - 1), "MAX_HOURS"),
    "long.npy": (npy_shape, "MAX_FILE_GB"),
    "long.mat": (mat_size, "MAX_UNPACKED_GB"),
    "long.h5": (hdf5_shape, "MAX_UNPACKED_GB"),
    "far.xlsx": (far_cell, "too large to load"),
    "year.csv": (time_jump(3 * 10**7), "MAX_HOURS"),
    "day.csv": (time_jump(80_000), "far too small"),
    **{
        f"wide{name[1:]}": (many_leads(writers.WRITERS[name]), "MAX_CHANNELS")
        for name in ("a.hea", "a.edf", "a.npz", "a.csv")
    },
}


@pytest.mark.parametrize("name", HUGE)
def test_a_small_file_that_promises_too_much_is_refused_in_little_memory(name, three, tmp_path, monkeypatch):
    write, cause = HUGE[name]
    write(tmp_path / name, *three)
    monkeypatch.setattr(assemble, "work_array", lambda *given: pytest.fail("Room for the signal was taken."))
    message, peak = peak_bytes(lambda: refusal(tmp_path / name))
    assert name in message and cause in message
    assert peak < 20 * MB


def test_a_zip_is_refused_by_what_it_would_unpack_to(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("a.csv", "b.csv"):
            archive.writestr(name, bytes(MB))
    monkeypatch.setattr(zipfile.ZipFile, "open", lambda *given: pytest.fail("A member was unpacked."))
    assert "unpacks to 2 MB" in refusal(tmp_path / "a.zip", Limits(max_unpacked_gb=0.001))
    assert "a.csv in a.zip holds 1 MB" in refusal(tmp_path / "a.zip", Limits(max_file_gb=0.0005))


@pytest.mark.parametrize(
    ("limit", "low", "enough"),
    [("FILE_GB", "0,00001", "1"), ("HOURS", "0.001", "0.002"), ("CHANNELS", "2", "3")],
)
def test_each_limit_is_set_by_the_variable_that_its_message_names(
    limit, low, enough, three, tmp_path, monkeypatch
):
    path, variable = writers.write_wfdb(tmp_path / "a", *three), f"ECG_DASHBOARD_MAX_{limit}"
    for value in (low, "0", "plenty"):
        monkeypatch.setenv(variable, value)
        assert variable in refusal(path)
    monkeypatch.setenv(variable, enough)
    assert_same(read(path), *three)


def test_by_default_a_day_of_12_leads_at_1_khz_fits_and_no_more():
    limits = Limits()
    limits.check_file("a", 86_400 * 1000 * 12 * 2)
    limits.check_duration("a", 86_400)
    limits.check_channels("a", 32)
    with pytest.raises(InputError):
        limits.check_duration("a", 86_401)


def test_a_long_recording_is_read_in_pieces_into_a_file(twelve, tmp_path, monkeypatch):
    monkeypatch.setattr(arrays, "LARGEST_IN_MEMORY_BYTES", MB)
    monkeypatch.setattr(assemble, "_MOST_DOUBLES", MB)
    monkeypatch.setattr(samples, "PIECE_VALUES", 2**16)
    signals_mv = np.tile(twelve[0], 200)
    path = writers.write_wfdb(tmp_path / "a", signals_mv, TWELVE)
    reading, peak = peak_bytes(lambda: read(path))
    assert peak < reading.recording.signals_mv.nbytes / 4
    assert np.array_equal(reading.recording.signals_mv, signals_mv.astype(np.float32))
