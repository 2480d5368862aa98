"""The importer on STAFF III's real headers and events. The signals are simulated."""

import numpy as np
import pandas as pd
import pytest

import ecg_dashboard as ecg
from core.errors import InputError
from ecg_dashboard.cli import main
from ecg_dashboard.cohort import jobs
from ecg_dashboard.cohort.importing import import_patient
from ecg_dashboard.cohort.run import run_cohort
from ecg_dashboard.cohort.staffiii import read_staffiii
from ecg_dashboard.cohort.staffiii_layout import URL_VARIABLE
from ecg_dashboard.pages.screen import CaseView
from ecg_dashboard.workspace import Workspace
from tests.cohort.lookup import row
from tests.cohort.staffiii_files import ROWS, serving, write_sheet
from tests.cohort.staffiii_records import LEADS, MISSING, UNITS_PER_MV, add_record


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


def imported(workspace, folder, number, cells):
    write_sheet(folder, {number: cells})
    (patient,) = read_staffiii(folder).patients
    return import_patient(workspace, patient)


def times(case):
    return case.inflation_s, case.deflation_s


def notes(case):
    return " ".join(case.study.notes)


def test_takes_the_first_of_two_inflations_in_sixteen_minutes(workspace, tmp_path):
    units = add_record(tmp_path, "007c")
    case = imported(workspace, tmp_path, 7, ROWS[7])
    study = workspace.recording(case)
    assert (study.leads, study.fs_hz, study.duration_s, times(case)) == (LEADS, 1000, 960, (15.001, 315))
    assert np.allclose(study.signals_mv, units.T / UNITS_PER_MV)
    assert (case.artery, case.segment, case.sex, case.age, case.prior_mi) == (
        "LAD",
        "proximal-mid",
        "male",
        66,
        False,
    )


def test_contrast_injections_reach_the_time_axis_and_the_header_fills_in_an_age(workspace, tmp_path):
    add_record(tmp_path, "063b")
    case = imported(workspace, tmp_path, 63, ROWS[63] | {"E": None, "J": "1;2"})
    assert CaseView(workspace, case, None, "PC1").contrast_s() == [342.001, 437.001]
    assert (times(case), case.sex, case.age) == ((0.001, 273), "female", 65)


def test_without_events_or_an_age_the_sheet_gives_what_it_has(workspace, tmp_path):
    add_record(tmp_path, "013c", events={}, length_s=60)
    header = tmp_path / "data" / "013c.hea"
    header.write_text(header.read_text().replace("# Age: 78\n", ""))
    case = imported(workspace, tmp_path, 13, {"B": "?", "G": "13c", "I": "5;40;999", "J": "50"})
    assert (times(case), case.age) == ((5, 45), None)
    assert CaseView(workspace, case, None, "PC1").contrast_s() == [50]


@pytest.mark.parametrize(
    ("events", "sheet", "expected", "warning"),
    [
        ({10: "inflation", 40: "deflation"}, "20;15;0", (10, 40), "the event's time is used"),
        ({10: "inflation"}, "10;30;0", (10, 40), "first deflation has no event"),
        ({10: "inflation"}, "10;?;0", (10, None), "last to its end"),
        ({10: "inflation"}, "10;90;0", (10, None), "last to its end"),
        (
            {10: "inflation", 45: "inflation", 55: "deflation"},
            "10;30;0",
            (10, 40),
            "first deflation has no event",
        ),
        (
            {30: "deflation", 45: "inflation", 55: "deflation"},
            "0;28;0",
            (0, 30),
            "first inflation has no event",
        ),
    ],
)
def test_events_outrank_the_sheet_which_fills_in_their_gaps(
    workspace, tmp_path, events, sheet, expected, warning
):
    add_record(tmp_path, "013c", events=events, length_s=60)
    case = imported(workspace, tmp_path, 13, {"G": "13c", "I": sheet})
    assert times(case) == expected and warning in notes(case)


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ({}, "time of inflation"),
        ({10: "inflation", 45: "inflation", 55: "deflation"}, "first inflation ends"),
    ],
)
def test_a_time_that_neither_gives_is_not_guessed(workspace, tmp_path, events, message):
    add_record(tmp_path, "013c", events=events, length_s=60)
    with pytest.raises(InputError, match=message):
        imported(workspace, tmp_path, 13, {"G": "13c"})


@pytest.mark.parametrize(("record", "held_s", "read_s"), [("089d", 200, 200), ("089e", 400, 340.599)])
def test_a_signal_file_may_be_shorter_or_longer_than_its_header(workspace, tmp_path, record, held_s, read_s):
    add_record(tmp_path, "013c", record, edit=lambda units: np.resize(units, (1000 * held_s, len(LEADS))))
    case = imported(workspace, tmp_path, 89, {"G": record[1:], "I": "0;170;1"})
    assert (case.study.duration_s, times(case)) == (read_s, (0.001, 170))
    assert "leads may be reversed" in notes(case)
    assert held_s > read_s or f"{record}.dat" in notes(case)


def with_gap_and_flat_v6(units):
    units[60_000:62_000] = MISSING
    units[:, LEADS.index("V6")] = 0
    return units


def test_from_the_download_to_the_published_figures(workspace, tmp_path, monkeypatch, capsys):
    """Patient 16 has missing samples, a flat V6 and no room baseline. Patient 63 lacks a file."""
    mirror = tmp_path / "mirror"
    for record in ("013a", "013b", "013c", "063a"):
        add_record(mirror, record)
    add_record(mirror, "013b", "016b", length_s=120)
    add_record(mirror, "013c", "016f", edit=with_gap_and_flat_v6)
    write_sheet(mirror, ROWS | {16: {"E": "16b", "G": "16f", "H": "left main", "I": "0;170;1", "AC": "no"}})
    files = {path.relative_to(mirror).as_posix(): path.read_bytes() for path in mirror.rglob("*.*")}
    with serving(files) as server:
        monkeypatch.setenv(URL_VARIABLE, server.url)
        cohort_id = jobs.fetch_staffiii(workspace, {"patients": "", "baseline": "room"}, lambda *_: None)
    run_cohort(workspace, cohort_id, processes=0)
    flags = ["--out", str(tmp_path / "out"), "--workspace", str(workspace.root), "--jobs", "1"]
    assert main(["cohort", str(workspace.folder("staffiii")), *flags]) == 0

    tables = {path.stem: pd.read_csv(path) for path in (tmp_path / "out").glob("*.csv")}
    whole, damaged, lacking = (row(tables["patients"], id=number) for number in (13, 16, 63))
    assert (whole.artery, whole.occlusion_s, whole.prior_mi) == ("LCX", pytest.approx(169.999), "yes")
    study, control = (ecg.read_recording(mirror / "data" / name) for name in ("013c.hea", "013a.hea"))
    assert whole.r_d == pytest.approx(
        row(ecg.analyze(study, control=control).summary, lead="PC1", marker="d_w_ms").r
    )
    assert damaged.r_st_mv > 5 and np.isfinite(damaged.r_d)
    assert "no room baseline" in damaged.warnings and "V6" in damaged.warnings
    assert lacking.status == "failed" and "063b.hea" in lacking.reason
    assert row(tables["lead_shares"], artery="all", lead="V6", threshold=2).n == 1
    assert row(tables["d_w_course"], artery="all", recording="occlusion", time_s=170).n_occluded == 2
    assert row(tables["slope_two_controls"], marker="i_ds_norm_uv_ms", lead="V3").n == 1
    median = row(tables["published"], figure="Occlusion R_d, median")
    assert (median.ours, median.n) == (pytest.approx((whole.r_d + damaged.r_d) / 2), 2)
    assert (median.published, median.preset) == (9.44, "robust")
    assert tables["published"].ours.notna().mean() > 0.8
    told = capsys.readouterr().out
    assert "no recordings of them: 28" in told and "not downloaded: 7" in told
