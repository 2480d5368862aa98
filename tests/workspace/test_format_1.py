"""Users' workspaces outlive versions. If one of these fails, add a migration to workspace/schema.py."""

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from core import corrections as made
from core.recording import Event
from ecg_dashboard import jobs
from ecg_dashboard.cohort.patient import stored
from ecg_dashboard.workspace import Workspace, cohorts, corrections

RAMP_MV = np.arange(5000, dtype="<f4").reshape(2, -1) / 4096


@pytest.fixture
def workspace(tmp_path):
    (tmp_path / "recordings").mkdir()
    with closing(sqlite3.connect(tmp_path / "workspace.sqlite")) as database:
        database.executescript(Path(__file__).with_name("format_1.sql").read_text("utf-8"))
        for (name,) in database.execute("SELECT id FROM recordings"):
            np.save(tmp_path / "recordings" / f"{name}.npy", RAMP_MV)
    opened = Workspace(tmp_path)
    opened.sweep()
    return opened


def test_its_case_and_signals(workspace):
    (case,) = workspace.cases()
    assert (case.name, case.inflation_s, case.deflation_s, case.simulated) == ("Ramp é", 2.5, 7.5, True)
    assert (case.artery, case.segment, case.prior_mi) == ("LAD", "proximal", False)
    assert (case.settings.preset, case.settings.window_s) == ("published", 20)
    assert case.study.checksums == {"study.dat": "ab" * 32}
    study, control = (workspace.recording(case, role) for role in ("study", "control"))
    assert (study.fs_hz, study.leads, study.sex, study.age_years) == (250, ("I", "V2"), "female", 61)
    assert study.events == (Event(2, "inflation", "balloon"), Event(8, "deflation"))
    np.testing.assert_array_equal([study.signals_mv, control.signals_mv], [RAMP_MV] * 2)


def test_its_review(workspace):
    (case,) = workspace.cases()
    assert corrections.redo(workspace, case.id, 6)
    assert corrections.active(workspace, case.id) == (
        made.MoveMark("study", "V2", "t_end", 3, 3.4, (1, 9)),
        made.AddBeat("study", 4),
        made.RemoveBeat("control", 5),
        made.RelabelBeat("study", 6, False),
        made.ExcludeSpan("study", 1, 2, "I"),
        made.ExcludeLead("I"),
        made.ChooseReference("control", 5),
        made.SetOcclusion(3, None),
    )
    assert corrections.reviewed(workspace, case.id) == [("study", "V2", 7.5)]


def test_its_cohort_and_queue(workspace):
    (cohort,) = cohorts.every(workspace)
    first, second = (stored(workspace, member) for member in cohorts.members(workspace, cohort.id))
    assert (cohort.name, cohort.notes) == ("Two", ("A note.",))
    assert (first.case, first.source.artery) == (workspace.cases()[0], "LAD")
    assert (second.case, second.failure) == (None, "2.hea is missing.")
    assert [job.case_id for job in jobs.unfinished(workspace)] == [first.case.id]


def test_it_ends_up_with_the_tables_of_a_new_workspace(workspace, tmp_path_factory):
    def definitions(of):
        with of.reading() as database:
            return {row["name"]: row["sql"] for row in database.execute("SELECT * FROM sqlite_master")}

    assert definitions(workspace) == definitions(Workspace(tmp_path_factory.mktemp("new")))
