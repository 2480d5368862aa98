"""QRS slopes against waves of known slope and against NumPy's and pandas' own fits and medians."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecg_dashboard as ecg
from benchmarks.validation import qrs_slopes as known
from core.markers import dominant_t, qrs_slopes
from core.markers.neighbours import median_around
from core.markers.qrs_slopes import NORMALIZED, PLAIN
from core.markers.slope_fits import fit_slopes
from tests.shared_data import data_path

TIME_MS = np.arange(-20.0, 130)


def slopes_of(wave_mv, end_ms=100):
    """I_US, I_DS and I_TS of one beat at 1 kHz whose QRS starts at 0 ms."""
    return fit_slopes(
        wave_mv[None], np.array([20.0]), np.array([20.0 + end_ms]), 1000, ecg.Settings()
    ).slope_uv_ms[:, 0]


def in_lead(analysis, lead):
    return analysis.beats[analysis.beats.lead == lead]


@pytest.mark.parametrize("fs_hz", known.RATES_HZ)
@pytest.mark.parametrize("disturbed", [False, True])
def test_straight_flanks_are_measured_within_1_percent(fs_hz, disturbed):
    errors = known.slope_errors_pct(known.straight_flanks(fs_hz, disturbed=disturbed))
    terminal = errors.index.isin(["V1", "V2", "V3"])
    assert len(errors) > 150
    assert (errors[["i_us_uv_ms", "i_ds_uv_ms"]].abs() < 1).all(axis=None)
    assert (errors.i_ts_uv_ms[terminal].abs() < 1).all() and errors.i_ts_uv_ms[~terminal].isna().all()


@given(st.floats(6, 12), st.floats(0.4, 3), st.floats(0.3, 2))
def test_a_curved_flank_has_the_slope_of_a_line_fitted_over_8_ms(width_ms, r_mv, s_mv):
    wave = r_mv * np.exp(-0.5 * ((TIME_MS - 35) / width_ms) ** 2)
    wave -= s_mv * np.exp(-0.5 * ((TIME_MS - 65) / width_ms) ** 2)
    lines = 1000 * np.polyfit(np.arange(9), np.lib.stride_tricks.sliding_window_view(wave, 9).T, 1)[0]
    r, s = wave.argmax() - 4, wave.argmin() - 4
    assert slopes_of(wave) == pytest.approx([lines[:r].max(), lines[r:s].min(), lines[s:].max()], rel=1e-4)


@pytest.mark.parametrize(
    ("corners_ms", "corners_mv", "expected"),
    [
        pytest.param((0, 40, 90), (0, 1, 0), (25, -20, np.nan), id="R alone"),
        pytest.param((0, 40, 90), (0, -1, 0), (np.nan,) * 3, id="QS"),
        pytest.param((0, 20, 50, 90), (0, 0.2, -1.3, 0), (10, -50, 32.5), id="rS"),
        pytest.param((0, 20, 50, 90), (0, 0.2, -0.7, 0.5), (10, -30, 30), id="J point above r"),
        pytest.param((0, 30, 60, 90), (0, 1.2, 0.3, 0.6), (40, -30, np.nan), id="S lifted off the baseline"),
    ],
)
def test_each_slope_needs_its_waves(corners_ms, corners_mv, expected):
    found = slopes_of(np.interp(TIME_MS, corners_ms, corners_mv))
    assert found == pytest.approx(expected, rel=1e-4, nan_ok=True)


@pytest.mark.parametrize("preset", ["robust", "published"])
def test_normalization_removes_breathing_and_keeps_a_slow_change(preset):
    recording = known.straight_flanks(500, duration_s=60)
    time_s = np.arange(30_000) / 500
    gain = (1 + 0.1 * np.sin(2 * np.pi * time_s / 3.75)) * (1 - time_s / 200)
    breathing = replace(recording, signals_mv=recording.signals_mv * gain)
    beats = in_lead(ecg.analyze(breathing, settings=ecg.Settings(preset=preset)), "V2").query(
        "8 < time_s < 52"
    )
    for plain, normalized in zip(PLAIN, NORMALIZED, strict=True):
        slow = known.KNOWN_UV_MS[plain] * known.GAINS["V2"] * (1 - beats.time_s / 200)
        assert (beats[plain] / slow).std() > 0.06 and (beats[normalized] / slow).std() < 0.02
        assert (beats[normalized] / slow).mean() == pytest.approx(1, abs=0.01)


@given(st.integers(0, 1000), st.floats(0.5, 30))
def test_the_median_around_each_beat_is_that_of_pandas(seed, span_s):
    rng = np.random.default_rng(seed)
    time_s = np.cumsum(rng.exponential(1, 60))
    values = np.where(rng.random((2, 60)) < 0.3, np.nan, rng.integers(0, 9, (2, 60)))
    table = pd.DataFrame(values.T, pd.to_timedelta(time_s, unit="s"))
    expected = table.rolling(pd.Timedelta(seconds=span_s), center=True, closed="both").median()
    np.testing.assert_array_equal(median_around(time_s, values, span_s), expected.T)


def test_on_ptb_normalization_steadies_i_ds_and_the_derived_vcg_follows_the_recorded_one():
    sds, agreements = known.measure(data_path("ptbdb").parent)
    assert len(agreements) >= 13
    assert known.sd_fall_pct(sds)["i_ds_uv_ms"] > 20
    assert (agreements[["X", "Y", "Z"]].median() > 0.9).all()
    assert agreements.angle_deg.median() < 25


def test_a_gap_costs_only_its_own_beats_and_leads(healthy, analysis):
    signals_mv = healthy.signals_mv.copy()
    signals_mv[healthy.leads.index("V4"), 15_000:20_000] = np.nan
    gapped = ecg.analyze(replace(healthy, signals_mv=signals_mv))
    for lead, lost in {"V4": True, "VCG-loop": True, "V5": False}.items():
        found, whole = in_lead(gapped, lead), in_lead(analysis, lead)
        assert found.i_ds_uv_ms[found.time_s.between(15, 20)].isna().all() == lost
        away = (~found.time_s.between(12, 23)).to_numpy()
        np.testing.assert_allclose(found.i_ds_uv_ms[away], whole.i_ds_uv_ms[away], rtol=0.01)


def test_a_lead_without_r_waves_is_named():
    analysis = ecg.analyze(ecg.read_recording(data_path("ptbdb/s0022lre.hea")).span(0, 20))
    (note,) = (note.text for note in analysis.notes if note.code == "no_r_wave")
    assert "V1" in note and "V5" not in note
    assert in_lead(analysis, "V1").i_ds_uv_ms.notna().mean() < 0.2


def test_a_recording_measured_in_pieces_gives_the_same_numbers(healthy, analysis, monkeypatch):
    monkeypatch.setattr(qrs_slopes, "PIECE_BEATS", 7)
    monkeypatch.setattr(dominant_t, "PIECE_BEATS", 7)
    columns = [*PLAIN, *NORMALIZED, "r_tend_ms"]
    assert analysis.beats[columns].notna().any().all()
    np.testing.assert_allclose(ecg.analyze(healthy).beats[columns], analysis.beats[columns], rtol=1e-5)
