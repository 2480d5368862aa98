"""The tables against the methods' definitions, worked out again with NumPy and SciPy."""

import numpy as np
import pytest
from scipy import interpolate, signal

import ecg_dashboard as ecg
from core import inspection
from core.markers.catalog import MARKERS
from core.signal.baseline import spline_baseline
from core.signal.leads import INDEPENDENT, TWELVE
from tests.analysis.tables import rows, summary_of


def fitted_rise(time_s, values):
    known = np.isfinite(values)
    return np.polyfit(time_s[known], values[known], 1)[0] * np.ptp(time_s[known])


def filtered(signals_mv, fs_hz):
    for cutoff_hz, kind in ((40, "low"), (0.5, "high")):
        signals_mv = signal.sosfiltfilt(signal.butter(6, cutoff_hz, kind, fs=fs_hz, output="sos"), signals_mv)
    return signals_mv


def test_every_lead_and_marker_has_its_rows(analysis):
    assert set(analysis.leads) == {"PC1", *TWELVE}
    assert set(analysis.windows["lead"]) == {*analysis.leads, "VCG-loop", "PCA-loop"}
    assert not analysis.windows.duplicated(["recording", "lead", "time_s"]).any()
    assert not analysis.beats.duplicated(["recording", "lead", "beat"]).any()
    assert set(analysis.summary["marker"]) == set(MARKERS)
    for marker in MARKERS.values():
        assert analysis.windows[[marker.column, marker.r_column]].notna().any().all(), marker.column


def test_what_is_missing_has_a_reason_and_nothing_else_has(analysis):
    assert ((analysis.windows["reason"] != "") == analysis.windows["d_w_ms"].isna()).all()
    assert ((analysis.summary["reason"] != "") == analysis.summary["r"].isna()).all()


def test_whole_windows_lie_every_five_seconds_from_inflation(analysis):
    assert rows(analysis.windows)["time_s"].tolist() == list(range(12, 108, 5))
    assert rows(analysis.windows, recording="control")["time_s"].tolist() == list(range(10, 106, 5))


@pytest.mark.parametrize(("recording", "first_s", "last_s"), [("study", 12, 32), ("control", 10, 50)])
def test_the_reference_is_the_steadiest_early_window(analysis, recording, first_s, last_s):
    windows = rows(analysis.windows, recording=recording)
    early = windows[windows["time_s"].between(first_s, last_s)]
    assert windows.index[windows["is_candidate"]].tolist() == early.index.tolist()
    assert windows.index[windows["is_reference"]].tolist() == [early["v_s"].idxmin()]
    assert windows.loc[early["v_s"].idxmin(), "d_w_ms"] == 0


def test_v_s_and_the_mean_come_from_the_beats_shown(analysis, stretched):
    window = rows(analysis.windows, "V3").iloc[9]
    beats = inspection.window_beats(stretched, analysis, "study", "V3", window["time_s"] + 1)
    kept = [number for number, reason in enumerate(beats.dropped) if not reason]
    time_ms = np.linspace(0, beats.mean_duration_ms, len(beats.mean_mv))
    on_mean_time = [
        np.interp(time_ms, np.linspace(0, beats.duration_ms[k], len(time_ms)), beats.wave_mv[k]) for k in kept
    ]
    v_s = np.mean((on_mean_time - beats.mean_mv) ** 2) / np.mean(beats.mean_mv**2)
    assert (window["n_beats"], window["v_s"]) == (len(kept), pytest.approx(v_s, rel=0.05))
    assert window["tpe_ms"] == pytest.approx(beats.duration_ms[kept].mean())
    assert analysis.overlays("V3").wave_mv[9] == pytest.approx(beats.mean_mv, abs=1e-3)
    assert beats.warped_srsf[kept].mean(axis=0) == pytest.approx(beats.mean_srsf, abs=0.005)


def test_d_w_is_the_warp_between_the_overlaid_waves(analysis):
    waves, windows = analysis.overlays("PC1"), rows(analysis.windows)

    def at_10_khz(row):
        spline = interpolate.CubicSpline(np.linspace(0, waves.duration_ms[row], 65), waves.wave_mv[row])
        return spline(np.arange(0, waves.duration_ms[row], 0.1))

    for row in (6, 10, 19):
        expected_ms = ecg.warp(at_10_khz(waves.reference), at_10_khz(row), 10_000).d_w_ms
        assert windows["d_w_ms"][row] == pytest.approx(expected_ms, abs=0.15)
    assert windows["d_w_sign"][19] == 1
    assert windows["d_w_low_ms"][19] < windows["d_w_ms"][19] < windows["d_w_high_ms"][19]


@pytest.mark.parametrize(
    ("marker", "table", "lead"),
    [
        ("d_w_ms", "windows", "PC1"),
        ("t_d_a_pct", "windows", "V2"),
        ("st_mv", "beats", "II"),
        ("tpe_ms", "beats", "PC1"),
    ],
)
def test_r_is_the_fitted_change_over_the_resting_sd(analysis, marker, table, lead):
    study, control = (rows(getattr(analysis, table), lead, role) for role in ("study", "control"))
    sigma = control[marker].std()

    def delta(until_s):
        occluded = study[study["time_s"].between(12, until_s)]
        return fitted_rise(occluded["time_s"].to_numpy(), occluded[marker].to_numpy())

    summary = summary_of(analysis, marker, lead)
    assert summary[["sigma_control", "delta", "r"]].tolist() == pytest.approx(
        [sigma, delta(102), abs(delta(102)) / sigma]
    )
    course = rows(analysis.windows, lead).set_index("time_s")[MARKERS[marker].r_column]
    assert course[62] == pytest.approx(abs(delta(62)) / sigma)
    passed_s = course.index[(course > 2) & (course.index <= 102)]
    assert summary["time_to_r2_s"] == pytest.approx(passed_s.min() - 12, nan_ok=True)
    late = control["time_s"] > (control["time_s"].min() + control["time_s"].max()) / 2
    drift = fitted_rise(control["time_s"][late].to_numpy(), control[marker][late].to_numpy())
    assert summary["r_control"] == pytest.approx(abs(drift) / control[marker][~late].std())
    assert summary[["control_low", "control_high"]].tolist() == pytest.approx(
        control[marker].quantile([0.025, 0.975]).tolist()
    )


def test_st_and_ta_are_levels_above_the_isoelectric_interval(analysis, stretched):
    i, ii = (stretched.signals_mv[stretched.leads.index(lead)] for lead in ("I", "II"))
    avf = filtered(ii - i / 2, 1000)
    beats = rows(analysis.beats, "aVF").iloc[20:-20].dropna(subset=["st_mv", "ta_mv"])

    def level(time_s):
        return np.interp(time_s, np.arange(len(avf)) / 1000, avf)

    isoelectric = level(beats["qrs_on_s"].to_numpy()[:, None] + np.linspace(-0.015, -0.005, 11)).mean(axis=1)
    assert len(beats) > 50
    assert beats["st_mv"].to_numpy() == pytest.approx(
        level(beats["qrs_end_s"] + 0.06) - isoelectric, abs=0.003
    )
    assert beats["st_j_mv"].to_numpy() == pytest.approx(level(beats["qrs_end_s"]) - isoelectric, abs=0.004)
    assert beats["ta_mv"].to_numpy() == pytest.approx(level(beats["t_peak_s"]) - isoelectric, abs=0.02)
    assert beats["qt_ms"].to_numpy() == pytest.approx(1000 * (beats["t_end_s"] - beats["qrs_on_s"]))


def test_pc1_is_the_first_singular_vector_of_the_t_waves_and_upright(analysis, stretched):
    beats = rows(analysis.beats).query("12 <= time_s <= 27")
    signals_mv = filtered(stretched.signals_mv[:8], 1000)
    t_waves = np.hstack(
        [signals_mv[:, round(1000 * b.t_on_s) : round(1000 * b.t_end_s)] for b in beats.itertuples()]
    )
    weights = np.array([analysis.lead_weights["study"]["PC1"][lead] for lead in INDEPENDENT])
    assert abs(np.linalg.svd(t_waves, full_matrices=False)[0][:, 0] @ weights) == pytest.approx(1, abs=0.005)
    assert (beats["ta_mv"] > 0).all()


def test_shown_signals_are_the_measured_ones(analysis, stretched):
    time_s, (iii, avl) = inspection.lead_signals(
        stretched, analysis, "study", ["III", "aVL"], 50, 52.5, "raw"
    )
    assert (time_s[0], time_s[-1]) == (50, 52.5)
    assert iii == pytest.approx(stretched.signals_mv[8, 50_000:52_501])
    assert avl == pytest.approx((stretched.signals_mv[6] - stretched.signals_mv[7] / 2)[50_000:52_501])
    beat = rows(analysis.beats).iloc[60]
    time_s, (pc1,) = inspection.lead_signals(
        stretched, analysis, "study", ["PC1"], beat.time_s, beat.time_s + 1
    )
    assert np.interp(beat.qrs_end_s + 0.06, time_s, pc1) - beat.isoelectric_mv == pytest.approx(
        beat.st_mv, abs=0.002
    )


def test_the_baseline_is_scipys_natural_spline():
    rng = np.random.default_rng(0)
    knot_s, level_mv = rng.uniform(0.5, 1.5, 30).cumsum(), rng.normal(size=30)
    time_s = rng.uniform(knot_s[0], knot_s[-1], (5, 20))
    expected = interpolate.CubicSpline(knot_s, level_mv, bc_type="natural")(time_s)
    assert spline_baseline(np.append(knot_s, 99), np.append(level_mv, np.nan), time_s) == pytest.approx(
        expected
    )
