import random
import socket

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from ecg_dashboard.cli import main
from ecg_dashboard.cohort import download
from ecg_dashboard.cohort.download import download_staffiii
from ecg_dashboard.cohort.staffiii_layout import SHEET_NAME, URL_VARIABLE, format_patients, parse_patients
from tests.cohort.staffiii_files import serving

SIGNAL = "data/001a.dat"
FILES = {
    SHEET_NAME: b"sheet",
    "RECORDS": b"data/001a\n",
    SIGNAL: random.Random(0).randbytes(500_000),
    "data/001a.hea": b"first header",
    "data/002c.hea": b"second header",
    "data/002c.event": b"events",
    "data/029a.hea": b"third header",
    "../outside.txt": b"not asked for",
}


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(download, "FIRST_PAUSE_S", 0)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with serving(FILES) as server:
        monkeypatch.setenv(URL_VARIABLE, server.url)
        yield server


def offsets(server):
    return [start for name, start in server.requests if name == SIGNAL]


def test_fetches_the_chosen_patients_with_progress(server, tmp_path):
    fractions = []
    found = download_staffiii(tmp_path, [1, 2, 28], progress=lambda _, fraction: fractions.append(fraction))
    assert found == [1, 2]
    records = {f"data/{path.name}": path.read_bytes() for path in tmp_path.glob("data/*")}
    assert records == {name: content for name, content in FILES.items() if name.startswith("data/00")}
    assert (tmp_path / SHEET_NAME).read_bytes() == b"sheet"
    assert fractions == pytest.approx(sorted(fractions))
    assert fractions[-1] == 1 and len(set(fractions)) > 8


def test_fetches_everyone_and_only_the_database(server, tmp_path, capsys):
    assert not main(["download", "staffiii", "--out", str(tmp_path / "staff")])
    assert "1-2, 29" in capsys.readouterr().out
    assert not (tmp_path / "outside.txt").exists()


def test_a_second_run_fetches_only_what_is_damaged(server, tmp_path):
    download_staffiii(tmp_path)
    (tmp_path / "data/002c.hea").write_bytes(b"damaged")
    server.requests.clear()
    download_staffiii(tmp_path)
    assert [name for name, _ in server.requests] == ["SHA256SUMS.txt", "data/002c.hea"]
    assert (tmp_path / "data/002c.hea").read_bytes() == b"second header"


def test_a_line_that_keeps_breaking_still_delivers(server, tmp_path):
    server.faults[SIGNAL] = ["cut"] * 6
    download_staffiii(tmp_path, [1])
    assert (tmp_path / SIGNAL).read_bytes() == FILES[SIGNAL]
    assert len(set(offsets(server))) == 7


@pytest.mark.parametrize(
    "faults", [[503, 429], ["wrong"], ["cut", "no ranges"], ["cut", "wrong"], ["nothing"]]
)
def test_passing_faults_are_retried(server, tmp_path, faults):
    server.faults[SIGNAL], server.faults["SHA256SUMS.txt"] = list(faults), [503, "nothing"]
    download_staffiii(tmp_path, [1])
    assert (tmp_path / SIGNAL).read_bytes() == FILES[SIGNAL]


def test_a_later_run_resumes_where_a_failed_one_stopped(server, tmp_path):
    server.faults[SIGNAL] = ["cut", *["nothing"] * download.ATTEMPTS]
    with pytest.raises(InputError, match=r"stopped at 001a\.dat.*Download again"):
        download_staffiii(tmp_path, [1])
    assert not (tmp_path / SIGNAL).exists()
    server.requests.clear()
    download_staffiii(tmp_path, [1])
    assert offsets(server)[0] > 0
    assert (tmp_path / SIGNAL).read_bytes() == FILES[SIGNAL]


def test_a_whole_file_that_was_not_yet_renamed_is_kept(server, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / f"{SIGNAL}.part").write_bytes(FILES[SIGNAL])
    download_staffiii(tmp_path, [1])
    assert offsets(server) == [len(FILES[SIGNAL])]


def test_a_wrong_checksum_leaves_no_file_and_spares_the_others(server, tmp_path):
    server.files[SIGNAL] = b"another signal"
    del server.files["data/002c.event"]
    with pytest.raises(
        InputError, match=r"001a\.dat does not match its checksum.*002c\.event is not available"
    ):
        download_staffiii(tmp_path)
    assert sorted(path.name for path in tmp_path.glob("data/*")) == ["001a.hea", "002c.hea", "029a.hea"]


def test_offline_says_how_to_import_a_folder(server, tmp_path, capsys):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        status = main(["download", "staffiii", "--base-url", url, "--out", str(tmp_path / "staff")])
    message = capsys.readouterr().err
    assert status == 2 and "offline" in message and "ecg-dashboard cohort FOLDER" in message
    assert not (tmp_path / "staff").exists()


@pytest.mark.parametrize(("patients", "message"), [([1, 200], "no patient 200"), ([28], "no recordings")])
def test_patients_who_do_not_exist_are_refused(server, tmp_path, patients, message):
    with pytest.raises(InputError, match=message):
        download_staffiii(tmp_path, patients)


def test_a_login_page_is_not_taken_for_the_list(server, tmp_path):
    server.files["SHA256SUMS.txt"] = b"<html>Log in</html>"
    with pytest.raises(InputError, match="does not list the files"):
        download_staffiii(tmp_path)


@given(st.sets(st.integers(1, 108), min_size=1))
def test_patient_lists_round_trip(numbers):
    assert parse_patients(format_patients(numbers)) == sorted(numbers)


@pytest.mark.parametrize("text", ["10-1", "0", "one", "1-", "1..3", "1-99999999", ","])
def test_bad_patient_lists_are_refused(text):
    with pytest.raises(InputError, match="such as 1-10"):
        parse_patients(text)
