"""Periods compared through the API: a known change, and awkward input."""

from dataclasses import replace

import numpy as np
import pytest

import ecg_dashboard as ecg
from core.periods import WARPING
from tests import synthetic_beats

PERIODS = {"supine": (2, 22), "tilted": (32, 52)}


def with_t_wave(delay_s=0.0, stretch=1.0):
    """The T wave changes at 27 s. It comes late, clear of the QRS's ringing in the low-pass filter."""
    time_s = synthetic_beats.rhythm(60, 55)
    _, width_s, size_mv = synthetic_beats.T
    t_waves = (0.36, width_s, size_mv), (0.36 + delay_s, stretch * width_s, size_mv)
    shapes = [[*synthetic_beats.NORMAL[:-1], t_waves[int(beat_s > 27)]] for beat_s in time_s]
    return synthetic_beats.ecg(time_s, shapes, fs_hz=250, noise_mv=0.002)


@pytest.fixture(scope="module")
def steady():
    return with_t_wave()


def test_a_later_t_wave_lengthens_qt_and_leaves_the_four_markers():
    found = ecg.compare_periods(with_t_wave(delay_s=0.03), PERIODS).long_term.iloc[0]
    assert found.delta_qt_ms == pytest.approx(30, abs=2)
    assert found[list(WARPING)].abs().max() < 1


def test_a_wider_t_wave_shows_in_d_w_and_hardly_in_the_rest():
    compared = ecg.compare_periods(with_t_wave(stretch=1.2), PERIODS)
    found, width_ms = compared.long_term.iloc[0], compared.waves["supine"][0][-1]
    # A stretch about the centre moves the average instant by a quarter of the added width.
    assert found.d_w_ms == pytest.approx(0.2 * width_ms / 4, rel=0.15)
    assert found.d_w_nl_ms < 0.15 * found.d_w_ms and abs(found.d_a_pct) < 2


def test_twice_the_noise_costs_6_db():
    time_s = synthetic_beats.rhythm(60, 55)
    quiet, noisy = (
        ecg.compare_periods(synthetic_beats.ecg(time_s, noise_mv=noise_mv), PERIODS).short_term
        for noise_mv in (0.01, 0.02)
    )
    assert (quiet.snr_db - noisy.snr_db).tolist() == pytest.approx([6, 6], abs=0.7)
    assert (noisy.d_w_ms > 1.4 * quiet.d_w_ms).all()


def test_one_lead_will_do_and_a_period_in_a_gap_is_missing_with_its_reason(steady):
    signals_mv = steady.signals_mv[4].copy()
    signals_mv[250 * 30 :] = np.nan
    periods = PERIODS | {"again": (2, 22)}
    found = ecg.compare_periods(ecg.Recording(signals_mv, 250, ["V5"]), periods, lead="v5")
    assert found.short_term.n_beats.tolist() == [20, 0, 20]
    assert found.long_term.reason.astype(bool).tolist() == [True, False, True]
    assert found.long_term.loc[[0, 2], list(WARPING)].isna().all(axis=None)
    assert found.long_term.loc[1, list(WARPING)].tolist() == pytest.approx([0] * 4, abs=1e-3)


def test_a_recording_without_beats_gives_reasons_and_no_numbers(steady):
    found = ecg.compare_periods(replace(steady, signals_mv=0 * steady.signals_mv), PERIODS)
    assert found.long_term.reason.all() and found.long_term.select_dtypes(float).isna().all(axis=None)


def test_bad_input_names_its_cause(steady):
    analysis = ecg.analyze(steady)
    for recording, options, cause in [
        (steady.signals_mv, {}, "must be a Recording"),
        (steady, {"lead": "V9", "analysis": analysis}, "no lead 'V9'"),
        (steady.span(0, 53), {"analysis": analysis}, "another recording"),
        (
            steady,
            {"analysis": analysis, "settings": ecg.Settings(preset="published")},
            "settings or analysis",
        ),
    ]:
        with pytest.raises(ecg.InputError, match=cause):
            ecg.compare_periods(recording, PERIODS, **options)
