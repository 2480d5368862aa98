"""The standard beat against the textbook, and the model's physics."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.simulation import ARTERIES
from core.simulation.beat import FOUR_MARKERS, TIME_MS, against_standard, standard_beat
from core.simulation.cells import sinus_cells
from core.simulation.geometry import ventricles
from core.simulation.occlusion import ischemic, territory, time_course
from core.simulation.scenario import RANGES, Scenario, twelve_leads
from core.simulation.torso import Build, transfer_matrix

QRS = (TIME_MS >= 0) & (TIME_MS < 100)
P_WAVE = (TIME_MS >= -160) & (TIME_MS < -40)
ST_POINT = np.searchsorted(TIME_MS, 150)


def test_the_surface_is_closed_and_has_257_distinct_nodes():
    heart = ventricles()
    assert len(np.unique(heart.node_mm, axis=0)) == 257
    assert heart.patch_area_mm2.sum(axis=0) == pytest.approx([0, 0, 0], abs=1e-6)


def test_a_heart_at_one_potential_gives_no_ecg():
    matrix = transfer_matrix(Build(tilt_deg=7, twist_deg=-5))
    assert matrix.shape == (8, 257)
    assert np.abs(matrix.sum(axis=1)).max() < 1e-12 < np.abs(matrix).sum(axis=1).min()


def test_the_action_potential_follows_the_published_formula():
    cells, node, time_ms = sinus_cells(), 100, np.array([-50.0, 40, 150, 290, 700])
    delta, rho = cells.depolarization_ms[node], cells.repolarization_ms[node]

    def sigma(x):
        return 1 / (1 + np.exp(-x))

    plateau = (1 - sigma(0.022 * (time_ms - rho))) * (1 - sigma(0.046 * (time_ms - rho)))
    assert cells.potentials_mv(time_ms)[node] == pytest.approx(
        100 * sigma(0.3 * (time_ms - delta)) * plateau - 85
    )


def test_r_waves_progress_with_the_transition_between_v2_and_v4():
    leads = twelve_leads(standard_beat())
    r_over_s = [leads[f"V{n}"][QRS].max() / -leads[f"V{n}"][QRS].min() for n in range(1, 7)]
    assert np.all(np.diff(r_over_s) > 0)
    assert r_over_s[1] < 1 < r_over_s[3]


def test_lateral_leads_have_a_small_q_wave():
    leads = twelve_leads(standard_beat())
    for name in ("I", "V5", "V6"):
        qrs = leads[name][QRS]
        assert 0.02 < -qrs[: qrs.argmax()].min() < 0.25 * qrs.max()


def test_intervals_and_axis_are_normal():
    beat = standard_beat()
    speed = np.linalg.norm(np.gradient(beat.leads_mv, axis=1), axis=0)
    assert 70 < np.ptp(TIME_MS[(speed > 0.03 * speed.max()) & (TIME_MS < 130)]) < 100
    assert 340 < beat.t_time_ms[-1] < 420
    leads = twelve_leads(beat)
    assert 20 < np.degrees(np.arctan2(leads["aVF"][QRS].sum(), leads["I"][QRS].sum())) < 75


def test_p_and_t_waves_are_upright_but_in_avr_and_t_rises_slower_than_it_falls():
    beat = standard_beat()
    leads = twelve_leads(beat)
    t_peak_ms = beat.t_time_ms[beat.t_wave_mv.argmax()]
    for name, sign in {"I": 1, "II": 1, "V4": 1, "V5": 1, "V6": 1, "aVR": -1}.items():
        assert 0.04 < (sign * leads[name][P_WAVE]).max() < 0.25
        assert 0.1 < sign * np.interp(t_peak_ms, TIME_MS, leads[name]) < 0.8
    slope = np.diff(beat.t_wave_mv)
    assert -slope.min() > 1.2 * slope.max()


def test_ischemia_shortens_lowers_and_delays_the_action_potential_and_raises_its_rest():
    degree, time_ms = territory("LAD"), np.arange(-50.0, 600)
    healthy, sick = (
        cells.potentials_mv(time_ms)[degree.argmax()]
        for cells in (sinus_cells(), ischemic(sinus_cells(), degree))
    )
    assert sick[0] > healthy[0] + 2
    assert sick.max() < healthy.max() - 1
    assert np.diff(sick).argmax() > np.diff(healthy).argmax()
    assert (sick > -35).sum() < (healthy > -35).sum() - 10


# The ranges seen in STAFF III, in mV.
ST_PATTERNS = {
    "LAD": {"V2": (0.1, 1.0), "V3": (0.1, 1.0), "III": (-0.3, -0.1)},
    "RCA": {
        "II": (0.1, 0.4),
        "III": (0.1, 0.4),
        "aVF": (0.1, 0.4),
        "aVL": (-0.4, -0.05),
        "V2": (-0.4, -0.05),
    },
    "LCX": {
        "V1": (-0.5, -0.05),
        "V2": (-0.5, -0.1),
        "V3": (-0.5, -0.1),
        "II": (0.1, 0.3),
        "V5": (0.1, 0.3),
        "V6": (0.1, 0.3),
    },
}


@pytest.mark.parametrize("artery", ARTERIES)
def test_each_artery_has_its_st_pattern(artery):
    rest, occluded = twelve_leads(standard_beat()), twelve_leads(Scenario(artery=artery, severity=1).beat())
    for lead, (low, high) in ST_PATTERNS[artery].items():
        assert low < occluded[lead][ST_POINT] - rest[lead][ST_POINT] < high, lead


def test_ischemia_is_mostly_there_after_a_minute_and_recovers():
    before, minute, end, after = time_course(np.array([29.0, 90, 210, 290]), 30, 210)
    assert before == 0
    assert 0.7 < minute / end < 0.9
    assert after < 0.01


def either_end_or_between(low, high):
    return st.sampled_from([low, high]) | st.floats(low, high)


@given(
    st.builds(
        Scenario,
        artery=st.sampled_from(ARTERIES),
        **{n: either_end_or_between(*r) for n, r in RANGES.items()},
    )
)
def test_every_scenario_has_a_t_wave_and_four_markers(scenario):
    beat = scenario.beat()
    assert 60 < np.ptp(beat.t_time_ms) < 450
    assert np.isfinite([getattr(against_standard(beat), name) for name in FOUR_MARKERS]).all()


@pytest.mark.parametrize("wrong", [{"artery": "aorta"}, {"severity": -1}, {"mean_ms": float("nan")}])
def test_a_scenario_outside_the_model_is_refused(wrong):
    with pytest.raises(InputError):
        Scenario(**wrong)
