"""A large, true ischemic change must never pass for a fault or for ectopic beats."""

from dataclasses import replace

import pytest

from benchmarks.validation import ischemia
from core.analysis import analyze
from core.delineation.table import delineate
from core.io import read_recording
from core.signal.leads import INDEPENDENT
from core.simulation.case import MOST_SEVERE, simulate_case
from tests.shared_data import data_path, tool

FAULTS = "noisy|clipped|lead_off|gap"


def leaves_a_lead_out_of_pc1(analysis):
    return any(note.text.startswith("PC1 is formed without") for note in analysis.notes)


def test_real_st_changes_have_their_size_and_a_d_w():
    table = ischemia.measure(data_path())
    assert table.loc[("e0103m", "second"), "st_change_mv"] == pytest.approx(0.25, abs=0.05)
    assert -0.35 < table.loc[("e1304m", "second"), "st_change_mv"] < -0.15
    assert table["r_d"].notna().all()
    assert table.drop(index="first", level=1)["d_w_ms"].notna().all()
    assert not table["quality"].str.contains("clipped|lead_off|gap").any()


@pytest.mark.parametrize("name", ischemia.EPISODES)
def test_real_ischemia_is_no_fault(name):
    analysis, episode = ischemia.analyzed(data_path(), name), ischemia.EPISODES[name]
    end_s = ischemia.MARGIN_S + episode.end_s - episode.onset_s
    beats = analysis.beats[(analysis.beats["recording"] == "study") & (analysis.beats["lead"] == "second")]
    at_peak = beats[beats["time_s"].between(end_s - 20, end_s + 20)]
    assert at_peak["normal"].mean() > 0.95
    assert at_peak["quality"].str.contains(FAULTS).mean() < 0.1
    assert not leaves_a_lead_out_of_pc1(analysis)


@pytest.mark.parametrize("artery", ["LAD", "RCA", "LCX"])
def test_the_severest_simulated_occlusion_is_no_fault(artery):
    case = simulate_case(artery, 1, severity=MOST_SEVERE, control_s=60, fs_hz=500, leads=INDEPENDENT)
    analysis = analyze(case.study)
    stored = analysis.beats[analysis.beats["lead"].isin(INDEPENDENT)]
    assert stored["normal"].mean() > 0.98
    assert stored["quality"].str.contains(FAULTS).groupby(stored["lead"], observed=True).mean().max() < 0.01
    assert not leaves_a_lead_out_of_pc1(analysis)


@pytest.mark.parametrize("record", ["s0022lre", "s0287lre", "s0467_re"])
def test_a_sudden_st_shift_of_one_millivolt_is_no_fault(record):
    rest = read_recording(data_path(f"ptbdb/{record}.hea")).span(0, 70)
    raised_mv = tool("induce").raise_st(rest.signals_mv, rest.fs_hz, 1.0, 15, 20)
    shift_mv = raised_mv - rest.signals_mv
    raised = replace(rest, signals_mv=rest.signals_mv + shift_mv / abs(shift_mv).max())
    # The tool leaves the last second as it was.
    before, after = delineate(rest.span(0, 68)), delineate(raised.span(0, 68))
    assert after["normal"].equals(before["normal"])
    assert (after["quality"] != "ok").mean() <= (before["quality"] != "ok").mean() + 0.005
