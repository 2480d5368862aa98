"""The dominant T wave's end: known corners, the published figures, cardiologists' marks, awkward input."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

import ecg_dashboard as ecg
from benchmarks.validation.dominant_t import ludb_errors_ms, measure
from core.markers.dominant_t import LeadSet, MarkedBeats
from core.markers.wings import WINGS_RATE_HZ, wings_marks
from core.pipeline.inputs import with_leads
from core.signal.leads import CHEST, FRANK, INDEPENDENT, TWELVE
from tests import synthetic_beats
from tests.shared_data import data_path

TIME_MS = np.arange(0, 500, 1000 / WINGS_RATE_HZ)


@pytest.fixture(scope="module")
def healthy():
    return ecg.read_recording(data_path("ptbdb/s0303lre.hea")).span(0, 30)


def peak_and_end_ms(wave_mv):
    return wings_marks(wave_mv[None], np.array([len(wave_mv)]), ecg.Settings())[:2, 0] * 1000 / WINGS_RATE_HZ


@given(st.floats(0.1, 2), st.sampled_from([1, -1]), st.integers(120, 170))
def test_the_wings_find_the_corner_of_a_triangle_of_any_height_and_sign(height_mv, sign, end):
    wave_mv = sign * np.interp(TIME_MS, (60, 160, 2 * end), (0, height_mv, 0))
    assert peak_and_end_ms(wave_mv) == pytest.approx((160, 2 * end), abs=2)


def test_a_t_wave_that_runs_into_a_sloping_tail_ends_at_the_shoulder():
    wave_mv = np.interp(TIME_MS, (60, 160, 260, 290, 450), (0, 0.5, 0.12, 0.11, 0))
    assert peak_and_end_ms(wave_mv)[1] == pytest.approx(260, abs=2)


@pytest.mark.parametrize(
    "wave_mv", [0 * TIME_MS, TIME_MS / 500, np.interp(TIME_MS, (0, 400, 500), (0, 1, 0.6))]
)
def test_a_wave_that_is_flat_or_cut_off_has_no_end(wave_mv):
    assert np.isnan(peak_and_end_ms(wave_mv)).all()


def test_the_wave_is_the_mean_of_the_leads_weighted_by_their_integrals(healthy):
    marked = MarkedBeats.of(healthy)
    waves = marked.waves(LeadSet.of(healthy.leads, 12), marked.measurable()[5:6])
    leads_mv = waves.lead_mv[:, 0, : waves.lengths[0] // 2]
    integrals = leads_mv.sum(axis=1)
    assert integrals[TWELVE.index("aVR")] < 0
    expected = integrals @ leads_mv / np.abs(integrals).sum()
    assert waves.dominant_mv[0, ::2][: len(expected)] == pytest.approx(expected, abs=0.003)


def test_a_later_t_wave_moves_the_end_as_far_and_a_ventricular_beat_has_no_row():
    time_s = synthetic_beats.rhythm(60, 60)
    delay_s, width_s, size_mv = synthetic_beats.T
    later = [*synthetic_beats.NORMAL[:-1], (delay_s + 0.03, width_s, size_mv)]
    shapes = [synthetic_beats.NORMAL if at_s < 30 else later for at_s in time_s]
    shapes[10] = synthetic_beats.VENTRICULAR
    table = ecg.dominant_t(synthetic_beats.ecg(time_s, shapes, noise_mv=0.002))
    assert table.beat.tolist() == [beat for beat in range(len(time_s)) if beat != 10]
    assert table.r_peak_s.to_numpy() == pytest.approx(time_s[table.beat], abs=0.003)
    early, late = table.r_tend_ms.groupby(table.time_s > 30).median()
    assert late - early == pytest.approx(30, abs=2)
    assert 2 < (early / 1000 - delay_s) / width_s < 3


def test_healthy_ptb_records_give_the_published_figures():
    ends_ms = measure(data_path("ptbdb").parent)
    assert len(ends_ms) >= 8
    assert 320 < ends_ms[8].median() < 365
    assert ends_ms[8].corr(ends_ms[15]) > 0.93


def test_the_end_agrees_with_cardiologists():
    errors_ms = ludb_errors_ms(data_path("ludb").parent, every=3)
    assert errors_ms.notna().mean() > 0.9 and errors_ms.abs().mean() < 16


def test_all_lead_sets_agree_where_a_u_wave_follows():
    marked = MarkedBeats.of(ecg.read_recording(data_path("ptbdb/s0010_re.hea")))
    ends_ms = np.array([marked.end_ms(size) for size in (3, 6, 8, 12, 15)])
    assert np.ptp(np.nanmedian(ends_ms, axis=1)) < 25 and np.nanstd(ends_ms, axis=1).max() < 20


def test_the_table_equals_the_analysis(healthy):
    table, beats = ecg.dominant_t(healthy), ecg.analyze(healthy).beats.query("lead == 'PC1' and normal")
    columns = ["beat", "time_s", "r_tend_ms"]
    np.testing.assert_allclose(table[columns], beats[columns], atol=1e-3)


@pytest.mark.parametrize(("down", "gain"), [(4, 1), (8, 1), (1, 0.5), (1, 3)])
def test_rate_and_gain_hardly_move_the_end(healthy, down, gain):
    changed = ecg.Recording(
        gain * resample_poly(healthy.signals_mv, 1, down, axis=1), 1000 / down, healthy.leads
    )
    found, expected = (ecg.dominant_t(recording).r_tend_ms.median() for recording in (changed, healthy))
    assert found == pytest.approx(expected, abs=2)


def test_derived_frank_leads_are_said_to_be_derived(healthy):
    recorded, derived = (ecg.dominant_t(own, 3) for own in (healthy, with_leads(healthy, INDEPENDENT)))
    assert derived.derived_xyz.all() and not recorded.derived_xyz.any()
    assert derived.r_tend_ms.median() == pytest.approx(recorded.r_tend_ms.median(), abs=10)


def test_beats_with_too_few_clean_leads_are_missing_with_their_reason(healthy):
    signals_mv = healthy.signals_mv.copy()
    signals_mv[6:10, 10_000:20_000] = np.nan
    table = ecg.dominant_t(replace(healthy, signals_mv=signals_mv))
    assert set(table.reason[table.time_s.between(10, 20)]) == {"faulty_leads"}
    assert (table.r_tend_ms.isna() == (table.reason != "")).all()
    assert table.r_tend_ms[table.time_s.between(1, 8)].notna().all()


@pytest.mark.parametrize("level", [0.0, np.nan])
def test_a_recording_without_beats_has_no_rows(level):
    table = ecg.dominant_t(ecg.Recording(np.full((8, 5000), level), 500, INDEPENDENT))
    assert table.empty and {"beat", "time_s", "r_tend_ms"} <= set(table)


@pytest.mark.parametrize(
    ("changed", "lead_set", "cause"),
    [
        (lambda r: r, 9, "3, 6, 8, 12, 15"),
        (lambda r: r, "8", "lead_set is '8'"),
        (lambda r: with_leads(r, CHEST), 8, "needs I, II,"),
        (lambda r: with_leads(r, CHEST), 3, "Deriving X, Y and Z would need I, II"),
        (lambda r: with_leads(r, FRANK), 6, "needs V1, V2"),
        (lambda r: r.span(0, 1), 8, "too short"),
        (lambda r: replace(r, fs_hz=20), 8, "20 Hz"),
        (lambda r: r.signals_mv, 8, "must be a Recording"),
    ],
)
def test_bad_input_names_its_cause(healthy, changed, lead_set, cause):
    with pytest.raises(ecg.InputError, match=cause):
        ecg.dominant_t(changed(healthy), lead_set)
