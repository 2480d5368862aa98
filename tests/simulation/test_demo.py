"""The demo cases, as the engine sees them."""

import pytest

from core.analysis import analyze
from core.simulation import simulate_case
from ecg_dashboard.demo import add_demo_cases
from ecg_dashboard.workspace import Workspace

ELEVATED_AND_DEPRESSED = {"LAD": ("V3", "III"), "RCA": ("III", "aVL"), "LCX": ("V6", "V2")}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    made = Workspace(tmp_path_factory.mktemp("demo"))
    add_demo_cases(made)
    return made


def d_w_summary(analysis):
    return analysis.summary.set_index(["lead", "marker"]).loc["PC1", "d_w_ms"]


def test_there_is_one_labelled_case_per_artery_however_often_they_are_added(workspace):
    again = add_demo_cases(workspace)
    assert [case.artery for case in again] == ["LAD", "RCA", "LCX"]
    assert {case.id for case in again} == {case.id for case in workspace.cases()}
    assert all(case.simulated and case.control and "Simulated" in case.name for case in again)


@pytest.mark.parametrize("artery", ELEVATED_AND_DEPRESSED)
def test_each_demo_shows_its_occlusion_and_recovers(workspace, artery):
    case = workspace.case_from(f"demo:{artery}")
    analysis = workspace.analyze(case)
    summary = d_w_summary(analysis)
    assert summary.r > 5 and summary.r_control < 3 and 0.1 < summary.sigma_control < 1

    study = analysis.windows[analysis.windows.recording == "study"].set_index(["time_s", "lead"])
    occluded, recovered = study.loc[case.deflation_s - 10], study.loc[case.deflation_s + 75]
    elevated, depressed = ELEVATED_AND_DEPRESSED[artery]
    assert occluded.st_change_mv[elevated] > 0.1 and occluded.st_change_mv[depressed] < -0.1
    assert recovered.st_change_mv.abs().max() < 0.05
    assert recovered.d_w_ms["PC1"] < 0.5 * occluded.d_w_ms["PC1"]

    beats = analysis.beats[(analysis.beats.lead == "PC1") & (analysis.beats.recording == "study")]
    assert (beats.kind == "ventricular").sum() == 2


def test_a_balloon_without_ischemia_leaves_d_w_as_at_rest():
    case = simulate_case("LAD", 0, severity=0, after_s=0, fs_hz=250)
    assert d_w_summary(analyze(case.study, control=case.control)).r < 3
