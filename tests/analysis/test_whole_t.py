"""Whole-T markers over time and between periods."""

from dataclasses import replace

import numpy as np
import pytest

import ecg_dashboard as ecg
from tests.analysis.tables import rows
from tests.shared_data import tool

PERIODS = {"before": (10, 35), "again": (15, 40), "after": (85, 110)}


def test_an_st_shift_moves_whole_t_d_w_but_not_peak_to_end_d_w(resting):
    raised = replace(resting, signals_mv=tool("induce").raise_st(resting.signals_mv, 1000, 0.2, 40, 30))
    late = rows(ecg.analyze(raised, inflation_s=10).windows).query("time_s > 80")
    assert late["d_w_ms"].max() < 1 and late["t_d_w_ms"].min() > 3


def test_a_gain_shows_in_d_a_alone(resting):
    gain = np.interp(np.arange(resting.signals_mv.shape[1]), (55_000, 65_000), (1, 1.3))
    scaled = replace(resting, signals_mv=resting.signals_mv * gain)
    plain, louder = (
        ecg.compare_periods(recording, PERIODS).long_term.iloc[1] for recording in (resting, scaled)
    )
    assert (100 + louder["d_a_pct"]) / (100 + plain["d_a_pct"]) == pytest.approx(1.3, abs=0.02)
    unchanged = ["d_w_ms", "d_w_nl_ms", "d_a_nl_pct", "delta_qt_ms"]
    assert louder[unchanged].tolist() == pytest.approx(plain[unchanged].tolist(), abs=0.3)


def test_periods_show_a_stretch_between_them_and_little_within(analysis, stretched):
    found = ecg.compare_periods(stretched, PERIODS, analysis=analysis)
    long_term = found.long_term.set_index(["reference", "studied"])
    beats = rows(analysis.beats)
    tpe_ms = {name: beats.loc[beats["time_s"].between(*span), "tpe_ms"] for name, span in PERIODS.items()}
    assert long_term.loc[("before", "after"), "delta_tpe_ms"] == pytest.approx(
        tpe_ms["after"].median() - tpe_ms["before"].median(), abs=0.2
    )
    assert (
        long_term.loc[("before", "after"), "d_w_ms"] > 3 > 0.5 > long_term.loc[("before", "again"), "d_w_ms"]
    )
    before = found.short_term.set_index("period").loc["before"]
    assert before["mad_tpe_ms"] == pytest.approx(
        (tpe_ms["before"] - tpe_ms["before"].median()).abs().median(), abs=0.1
    )
    assert 0 < before["d_w_ms"] < 2 and before["snr_db"] > 20


def test_a_period_with_too_few_beats_is_missing_with_its_reason(analysis, stretched):
    found = ecg.compare_periods(stretched, {"long": (0, 30), "short": (50, 52)}, analysis=analysis)
    assert np.isnan(found.long_term["d_w_ms"][0]) and "good beats" in found.long_term["reason"][0]
    assert found.short_term["snr_db"].notna().tolist() == [True, False]


@pytest.mark.parametrize(
    "periods", [{"a": (0, 9)}, {"a": (0, 9), "b": (9, 5)}, {"a": (0, 9), "b": (9, 500)}, {"a": 1, "b": 2}]
)
def test_bad_periods_are_refused(resting, periods):
    with pytest.raises(ecg.InputError, match="eriod"):
        ecg.compare_periods(resting, periods)
