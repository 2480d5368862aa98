import errno
import hashlib
import json
import re
import shutil
import sys

import numpy as np
import pandas as pd
import pytest

from ecg_dashboard.cli import main
from ecg_dashboard.exports.case_files import CaseFiles
from ecg_dashboard.workspace import archive
from ecg_dashboard.workspace.portable import from_workspace
from tests.cases import ptb_recordings
from tests.shared_data import DATA, data_path

ALWAYS = ["beats.csv", "provenance.json", "summary.csv", "windows.csv"]
# Without the recordings there is one case, which skips.
PTB_RECORDS = sorted(path.name for path in DATA.glob("ptbdb/*.hea")) or ["s0010_re.hea"]


@pytest.fixture
def short_record():
    return data_path("ptbdb/s0010_re.hea")


def analyze(*words):
    return main(["analyze", *map(str, words)])


def provenance_in(folder):
    return json.loads((folder / "provenance.json").read_text("utf-8"))


@pytest.mark.parametrize("record", PTB_RECORDS)
def test_it_runs_on_every_ptb_record(record, tmp_path):
    assert analyze(data_path(f"ptbdb/{record}"), "--out", tmp_path) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ALWAYS
    windows = pd.read_csv(tmp_path / "windows.csv").query("lead == 'PC1'")
    assert windows.is_reference.sum() == 1
    assert windows.d_w_ms.notna().mean() > 0.8


def test_every_output_and_the_checksums_of_the_inputs(short_record, tmp_path, capsys):
    flags = ["--report", "--xlsx", "--annotations", "--archive", "--name", "<b>x</b>", "--inflation", "0:05"]
    assert analyze(short_record, *flags, "--out", tmp_path / "a" / "b") == 0
    out = tmp_path / "a" / "b"
    more = ["case.ecgcase", "report.html", "results.xlsx", "study.beats", "study.marks"]
    assert sorted(path.name for path in out.iterdir()) == sorted(ALWAYS + more)
    report = (out / "report.html").read_text("utf-8")
    assert "&lt;b&gt;x&lt;/b&gt;" in report and "<b>x</b>" not in report
    provenance = provenance_in(out)
    assert provenance["inflation_s"] == 5
    assert {given["file"]: given["sha256"] for given in provenance["inputs"]} == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest()
        for path in short_record.parent.glob("s0010_re.*")
    }
    assert "Warning: There is no R_d" in capsys.readouterr().err

    assert analyze(short_record, "--no-names", "--out", out) == 0
    assert "s0010" not in (out / "provenance.json").read_text("utf-8")
    assert (
        "From an earlier run, and not brought up to date: case.ecgcase, report.html"
        in capsys.readouterr().err
    )


def test_a_cut_off_file_is_analyzed_with_one_warning(short_record, tmp_path, capsys):
    for path in short_record.parent.glob("s0010_re.*"):
        shutil.copy(path, tmp_path)
    signal_file = tmp_path / "s0010_re.dat"
    signal_file.write_bytes(signal_file.read_bytes()[: signal_file.stat().st_size // 2])
    assert analyze(tmp_path / short_record.name, "--out", tmp_path / "out") == 0
    assert sum("s0010_re.dat" in line for line in capsys.readouterr().err.splitlines()) == 1


def test_spans_of_one_file_as_study_and_control(tmp_path):
    reading = [data_path("edb/e0103m.mat"), "--fs", 250, "--units", 200, "--leads", "V4,III"]
    times = ["--span", "780-1000", "--control-span", "400-780", "--inflation", 790, "--deflation", 975]
    assert analyze(*reading, *times, "--out", tmp_path) == 0
    provenance = provenance_in(tmp_path)
    assert (provenance["inflation_s"], provenance["deflation_s"]) == (10, 195)
    assert provenance["recordings"]["control"]["duration_s"] == 380
    summary = pd.read_csv(tmp_path / "summary.csv").set_index(["lead", "marker"])
    assert 0.15 < summary.delta["III", "st_mv"] < 0.35


def test_settings_from_flags_and_from_an_earlier_run(short_record, tmp_path):
    chosen = ["--preset", "Published", "--set", "window_s=10 s", "--set", "step-s=2,5"]
    assert analyze(short_record, *chosen, "--out", tmp_path / "a") == 0
    assert (
        analyze(short_record, "--settings", tmp_path / "a" / "provenance.json", "--out", tmp_path / "b") == 0
    )
    settings = provenance_in(tmp_path / "b")["settings"]
    assert (settings["preset"], settings["window_s"], settings["step_s"]) == ("published", 10, 2.5)
    assert np.diff(pd.read_csv(tmp_path / "b" / "windows.csv").time_s[:3]).tolist() == [2.5, 2.5]


def test_an_archive_reproduces_the_dashboards_files_exactly(client, corrected_case, tmp_path, capsys):
    def download(name):
        return client.get(f"/api/export/{name}?case={corrected_case.id}", buffered=True).data

    (tmp_path / "case.ecgcase").write_bytes(download("case.ecgcase"))
    assert analyze(tmp_path / "case.ecgcase", "--out", tmp_path / "out") == 0
    assert "Reproduced the archive's numbers exactly." in capsys.readouterr().out
    for name in ("windows.csv", "beats.csv", "summary.csv"):
        assert (tmp_path / "out" / name).read_bytes() == download(name)
    assert analyze(tmp_path / "case.ecgcase", "--inflation", 5, "--out", tmp_path / "out") == 2
    assert "Leave out --inflation" in capsys.readouterr().err


def test_it_warns_when_an_archives_numbers_are_not_reproduced(workspace, corrected_case, tmp_path, capsys):
    other_numbers = workspace.result(corrected_case, corrected=False)
    archive.write_archive(from_workspace(workspace, corrected_case), other_numbers, tmp_path / "case.ecgcase")
    assert analyze(tmp_path / "case.ecgcase", "--out", tmp_path / "out") == 0
    printed = capsys.readouterr()
    assert "The numbers differ" in printed.err and "Reproduced" not in printed.out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--inflation", 20, "--deflation", 10], "deflation"),
        (["--inflation", 500], "outside the recording"),
        (["--span", "10-30", "--inflation", 5], "outside the span"),
        (["--span", "10-300"], "does not lie within"),
        (["--control", "absent.hea"], "absent.hea"),
        (["--preset", "best"], "robust or published"),
        (["--set", "window_s=1"], "from 5 to 60 s"),
        (["--set", "windows=20"], "The nearest is 'window_s'"),
        (["--set", "window_s"], "gives no value"),
        (["--settings", __file__], "holds no settings"),
        (["--out", __file__], "is a file"),
        (["--archive", "--name", "x" * 201], "1 to 200 characters"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(short_record, tmp_path, capsys, flags, cause):
    assert analyze(short_record, "--out", tmp_path / "out", *flags) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert not (tmp_path / "out").exists()


def test_no_result_replaces_an_input_or_a_folder(tmp_path, capsys):
    signal = "\n".join(f"{mv:.4f}" for mv in ptb_recordings()[1].signals_mv[8, :20_000:4])
    (tmp_path / "summary.csv").write_text(signal)
    words = [tmp_path / "summary.csv", "--fs", 250, "--units", "mV", "--leads", "V3", "--out"]
    assert analyze(*words, tmp_path) == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"summary.csv": signal}
    (tmp_path / "out" / "windows.csv").mkdir(parents=True)
    assert analyze(*words, tmp_path / "out") == 2
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["windows.csv"]
    first, second = capsys.readouterr().err.splitlines()
    assert "is an input" in first and "is a folder" in second


def test_a_terminal_shows_each_stage(short_record, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert analyze(short_record, "--out", tmp_path) == 0
    drawn = capsys.readouterr().err
    for stage in ("Reading s0010_re.hea", "Finding beats", "Marking waves", "Warping T waves", "Writing"):
        assert re.search(rf"\d+% \|.*{stage}", drawn)


def test_a_failure_while_writing_leaves_earlier_results_as_they_were(short_record, tmp_path, monkeypatch):
    def fill_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(CaseFiles, "write_provenance", fill_disk)
    (tmp_path / "beats.csv").write_text("earlier")
    assert analyze(short_record, "--out", tmp_path) == 1
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"beats.csv": "earlier"}
