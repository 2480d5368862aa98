import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import ecg_dashboard as ecg
from ecg_dashboard.cli import COMMANDS, main
from ecg_dashboard.commands import info, serve
from tests.io import writers
from tests.shared_data import data_path

HEAVY = {"numpy", "pandas", "scipy", "numba", "dash", "flask", "plotly", "wfdb", "fdasrsf", "requests"}


def run(capsys, *words):
    status = main([str(word) for word in words])
    return status, *capsys.readouterr()


def test_help_lists_every_command_and_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "ecg_dashboard", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported and not HEAVY & imported
    assert all(name in done.stdout for name in COMMANDS)


@pytest.mark.parametrize("words", [["--version"], *([name, "--help"] for name in COMMANDS)])
def test_each_command_has_help(words, capsys):
    with pytest.raises(SystemExit) as stopped:
        main(words)
    assert stopped.value.code == 0
    assert "ecg-dashboard" in capsys.readouterr().out


def test_the_default_command_is_serve(monkeypatch):
    calls = []
    monkeypatch.setattr(serve, "run", calls.append)
    assert main([]) == main(["--port", "8123"]) == 0
    assert len(calls) == 2 and calls[1].port == 8123


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["inof"], "invalid choice: 'inof'"),
        (["info"], "required: FILE"),
        (["info", "a", "--rate", "5"], "--rate"),
        (["info", "a", "--fs", "fast"], '"fast" is not a sampling rate'),
        (["info", "a", "--units", "mmHg"], '"mmHg" is not a unit'),
        (["analyze", "a", "--out", "b", "--inflation", "1,500"], "could mean 1500 or 1.500"),
    ],
)
def test_a_wrong_word_gets_one_line_and_status_2(words, cause, capsys):
    status, out, err = run(capsys, *words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [(KeyboardInterrupt(), 130, "Interrupted."), (OSError(28, "No space left"), 1, "No space left.")],
)
def test_an_interruption_or_a_full_disk_ends_without_a_traceback(fault, status, message, capsys, monkeypatch):
    def fail(args):
        raise fault

    monkeypatch.setattr(info, "run", fail)
    assert run(capsys, "info", "a") == (status, "", f"ecg-dashboard: {message}\n")


def test_info_says_what_a_file_holds_and_what_was_set_aside(capsys):
    status, out, err = run(capsys, "info", data_path("formats/041s.hea"))
    assert (status, err) == (0, "")
    for words in ("WFDB", "500 Hz", "16 s", "III, I, V", "0.084, 0.084, 0.083", "ABP was set aside"):
        assert words in out


def test_info_names_the_flags_that_a_file_needs_and_takes_them(capsys):
    path = data_path("formats/e0103.csv")
    status, _, err = run(capsys, "info", path)
    assert status == 2 and "--fs" in err and "--units" in err
    status, out, err = run(capsys, "info", path, "--fs", "250 Hz", "--units", "mv", "--leads", "v4")
    assert (status, err) == (0, "")
    assert "V4" in out and "0.455, 0.46, 0.45" in out
    assert run(capsys, "info", path, "--fs", "250", "--units", "V")[2].startswith("Warning: e0103.csv: ")


def test_a_files_own_text_cannot_steer_the_terminal(three, tmp_path, capsys):
    path = writers.write_edf(tmp_path / "a.edf", *three, annotations=[(1.5, None, "inflation\x1b[2J")])
    out = run(capsys, "info", path)[1]
    assert "1.500 s  inflation" in out and "\x1b" not in out
    path = writers.write_wfdb(tmp_path / "a", three[0], ["II", "V2", "ECG\x1b[2J"])
    path.write_text(path.read_text().replace("16 2000 16 0 0 0 0 ECG", "16 2000/\x1b[2J 16 0 0 0 0 ECG"))
    assert "\x1b" not in "".join(run(capsys, "info", path)[1:])


def test_a_terminal_gets_a_progress_bar(three, tmp_path, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    assert main(["info", str(writers.write_csv(tmp_path / "a.csv", *three))]) == 0
    assert "Reading a.csv" in sys.stderr.getvalue()


def test_a_10_second_ecg_gives_its_beats_and_says_what_d_w_needs(tmp_path, capsys):
    path = data_path("formats/Example.dcm")
    status, _, err = run(capsys, "analyze", path, "--out", tmp_path)
    assert status == 0 and "too short for d_w" in err
    beats = pd.read_csv(tmp_path / "beats.csv").query("lead == 'V6'")
    assert len(beats) == 12
    assert beats[["qt_ms", "st_mv", "ta_mv", "tpe_ms", "i_us_uv_ms"]].notna().mean().min() > 0.7
    assert pd.read_csv(tmp_path / "windows.csv").d_w_ms.isna().all()
    assert "too short" in json.dumps(json.loads((tmp_path / "provenance.json").read_text()))
    assert ecg.dominant_t(ecg.read_recording(path)).r_tend_ms.between(250, 450).mean() > 0.7


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--inflation", "8", "--deflation", "0:03"], "not before deflation"),
        (["--inflation", "1:30"], "outside"),
    ],
)
def test_impossible_times_are_refused(flags, cause, tmp_path, capsys):
    status, _, err = run(
        capsys, "analyze", data_path("formats/Example.dcm"), "--out", tmp_path / "out", *flags
    )
    assert (status, err.count("\n")) == (2, 1) and cause in err
    assert not (tmp_path / "out").exists()


def test_a_control_with_other_leads_uses_the_common_ones_and_says_so(twelve, tmp_path, capsys):
    study = writers.write_wfdb(tmp_path / "study", twelve[0][6:9], twelve[1][6:9])
    control = writers.write_csv(tmp_path / "control.csv", twelve[0][7:10], twelve[1][7:10])
    status, _, err = run(capsys, "analyze", study, "--control", control, "--out", tmp_path / "out")
    assert status == 0 and "left out: V1, V4" in err
    assert set(pd.read_csv(tmp_path / "out" / "beats.csv").lead) - {"PC1"} == {"V2", "V3"}


def test_spans_give_the_same_numbers_from_python_and_from_the_command_line(tmp_path, capsys):
    path = data_path("edb/e0103m.mat")
    flags = ["--fs", "250", "--units", "200", "--leads", "V4,MLIII", "--span", "13:00-16:40"]
    flags += ["--control-span", "400-780", "--inflation", "790 s", "--deflation", "16:15"]
    assert run(capsys, "analyze", path, *flags, "--out", tmp_path)[0] == 0
    hour = ecg.read_recording(path, fs_hz=250, units=200, leads=["V4", "MLIII"])
    analysis = ecg.analyze(hour.span(780, 1000), control=hour.span(400, 780), inflation_s=10, deflation_s=195)
    assert analysis.windows.r_d.notna().any()
    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "windows.csv").d_w_ms, analysis.windows.d_w_ms, atol=1e-3
    )
