"""Each bad input gets one message with the file, the cause and the remedy, and leaves nothing behind."""

import gzip
import pickle
import stat
import tempfile
import zipfile

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from ecg_dashboard.cli import main
from tests.io import writers
from tests.io.checks import refusal


def holding(content):
    return lambda path, *signal: path.write_bytes(content)


def packed(*members):
    def write(path, *signal):
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in members:
                archive.writestr(name, content)

    return write


def record(change, leads=None):
    def write(path, signals_mv, own_leads):
        change(writers.write_wfdb(path.with_suffix(""), signals_mv, leads or own_leads))

    return write


def cut(write, size):
    return lambda path, *signal: path.write_bytes(write(path, *signal).read_bytes()[:size])


def link():
    member = zipfile.ZipInfo("a.csv")
    member.external_attr = (stat.S_IFLNK | 0o777) << 16
    return member


def hdf5_link(path, *signal):
    with h5py.File(path, "w") as file:
        file["ecg"] = h5py.ExternalLink("other.h5", "/ecg")


BAD = {
    "alone.hea": (record(lambda header: header.with_suffix(".dat").unlink()), '"alone.dat"', "together"),
    "alone.dat": (record(lambda header: header.unlink()), "alone.hea is missing", "together"),
    "hollow.dat": (record(lambda h: h.with_suffix(".dat").write_bytes(b"")), "no samples", "Copy"),
    "marks.event": (record(lambda h: h.with_suffix(".event").write_bytes(b"\1\4\1")), "break off", "Copy"),
    "pressure.hea": (record(str, ["ABP", "RESP", "PLETH"]), "no ECG channel", "--channels"),
    "twice.hea": (record(str, ["II", "V1", "ii"]), "II more than once", "--leads"),
    "fast.hea": (record(lambda h: h.write_text(h.read_text().replace("1000", "1e30"))), "1e+30 Hz", "--fs"),
    "prose.hea": (holding(b"Dear colleague,\n"), "does not describe a WFDB record", "Copy"),
    "absent.csv": (lambda *given: None, "does not exist", "Check"),
    "empty.csv": (holding(b""), "is empty", "export"),
    "empty.hea": (holding(b""), "is empty", "export"),
    "blank.csv": (holding(b"\xef\xbb\xbf\r\n,,\r\n"), "is empty", "export"),
    "header.csv": (holding(b"time,I,II\n"), "no columns of numbers", "Choose"),
    "times.csv": (holding(b"time\n0\n0.001\n0.002\n"), "no ECG channel", "Export"),
    "gaps.csv": (holding(b"t,I (mV)\n0,nan\n0.001,nan\n0.002,nan\n"), "every sample is missing", "Export"),
    "letter.txt": (holding(b"Dear colleague,\nhere is the ECG.\n"), "no columns of numbers", "Choose"),
    "scan.png": (holding(b"\x89PNG\r\n\x1a\n" + bytes(99)), "a picture", "Export the signal"),
    "photo.csv": (holding(b"\xff\xd8\xff\xe0" + bytes(99)), "a picture", "Export the signal"),
    "report.pdf": (record(lambda h: h.with_suffix(".pdf").write_bytes(b"%PDF-1.7")), "a PDF", "Export"),
    "noise.bin": (holding(bytes(range(256)) * 9), "no format that can be read", "Export it as"),
    "chart.adicht": (holding(bytes(range(256))), "LabChart's own format", "LabChart text"),
    "a.csv.gz": (holding(gzip.compress(b"1,2\n")), "not a zip", "Unpack"),
    "pointer.edf": (holding(b"version https://git-lfs.github.com/spec/v1\n"), "Git LFS", "Fetch"),
    "list.json": (holding(b'{"fs": 500, "ecg": [0.1, 0.2]}'), "is JSON", "Save"),
    "muse.xml": (holding(b"<RestingECG></RestingECG>"), "no HL7 aECG", "Export"),
    "text.mat": (lambda path, *signal: savemat(path, {"note": "rest"}), "no ECG channel", "Save"),
    "linked.h5": (hdf5_link, "links to data elsewhere", "Save"),
    "half.edf": (cut(writers.write_edf, 600), "header is incomplete", "Copy"),
    "half.mat": (cut(writers.write_mat, 140), "cut off", "Copy"),
    "half.xml": (cut(writers.write_aecg, 600), "not well-formed", "Copy"),
    "half.npz": (cut(writers.write_npz, 600), "incomplete zip", "Copy"),
    "nothing.zip": (packed(), "holds no files", "Choose"),
    "up.zip": (packed(("../a.csv", "1\n2\n")), "outside the archive", "Pack"),
    "back.zip": (packed(("..\\a.csv", "1\n2\n")), "outside the archive", "Pack"),
    "root.zip": (packed(("/a.csv", "1\n2\n")), "outside the archive", "Pack"),
    "drive.zip": (packed(("C:/a.csv", "1\n2\n")), "outside the archive", "Pack"),
    "link.zip": (packed((link(), "../other.csv")), "outside the archive", "without links"),
    "long.zip": (packed(("a" * 300 + ".csv", "1\n2\n")), "damaged", "pack it again"),
}


@pytest.mark.parametrize("name", BAD)
@pytest.mark.parametrize("command", ["info", "analyze"])
def test_one_message_status_2_and_nothing_left(command, name, three, tmp_path, capsys, monkeypatch):
    write, cause, remedy = BAD[name]
    write(tmp_path / name, *three)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    before = set(tmp_path.rglob("*"))
    out = ["--out", str(tmp_path / "out")] if command == "analyze" else []
    assert main([command, str(tmp_path / name), *out]) == 2
    printed = capsys.readouterr()
    (message,) = printed.err.splitlines()
    assert all(words in message for words in (name, cause, remedy)), message
    assert (printed.out, set(tmp_path.rglob("*"))) == ("", before)


class LeavesATrace:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize("name", ["a.npy", "a.npz", "a.pkl", "renamed.npy"])
def test_nothing_is_unpickled(name, three, tmp_path):
    path, objects = tmp_path / name, np.array([LeavesATrace(tmp_path / "trace")])
    if name == "a.npy":
        np.save(path, objects)
    elif name == "a.npz":
        np.savez(path, ecg=three[0], fs=1000, units="mV", leads=objects)
    else:
        path.write_bytes(pickle.dumps(objects))
    assert "pickle" in refusal(path)
    assert not (tmp_path / "trace").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("entity", ['"1 2 3 "', 'SYSTEM "digits.txt"'])
def test_xml_entities_are_not_expanded(entity, encoding, three, tmp_path):
    (tmp_path / "digits.txt").write_text("1 2 3 ")
    document = writers.aecg_document(writers.aecg_set(*three)).replace("<digits>", "<digits>&more;")
    (tmp_path / "a.xml").write_text(f"<!DOCTYPE AnnotatedECG [<!ENTITY more {entity}>]>{document}", encoding)
    assert "entities, which are never expanded" in refusal(tmp_path / "a.xml")


def test_a_zip_in_a_zip_is_not_opened(tmp_path):
    packed(("a.csv", "1\n2\n"))(tmp_path / "inner.zip")
    packed(("inner.zip", (tmp_path / "inner.zip").read_bytes()))(tmp_path / "outer.zip")
    assert "Unpack the outer one" in refusal(tmp_path / "outer.zip")
