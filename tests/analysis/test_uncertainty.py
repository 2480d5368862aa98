"""The band of d_w and the noise flags."""

from dataclasses import replace

import numpy as np
from scipy import signal

import ecg_dashboard as ecg
from benchmarks.validation import noise_bursts
from benchmarks.validation.common import long_ptb_headers
from tests.analysis.tables import rows
from tests.shared_data import data_path


def test_the_band_holds_the_true_d_w_of_one_beat_repeated_in_noise(resting):
    beat_s = rows(ecg.analyze(resting).beats)["time_s"]
    first, last = (round(1000 * beat_s[k]) - 300 for k in (20, 21))
    beat_mv = signal.detrend(resting.signals_mv[:6, first:last], bp=0, type="constant")
    beat_mv -= np.linspace(beat_mv[:, 0], beat_mv[:, -1], last - first, axis=1)
    clean_mv = np.tile(beat_mv, 400)
    noisy_mv = clean_mv + np.random.default_rng(0).normal(0, 0.03, clean_mv.shape)
    windows = ecg.analyze(replace(resting, signals_mv=noisy_mv, leads=resting.leads[:6])).windows.dropna(
        subset="d_w_ms"
    )
    # The truth is 0. The band must hold it, without being far wider than the error.
    assert (windows["d_w_low_ms"] == 0).mean() >= 0.9
    assert (windows["d_w_high_ms"] - windows["d_w_ms"]).median() < 5 * windows["d_w_ms"].median()


def test_windows_in_bursts_of_recorded_noise_are_right_or_flagged():
    headers = long_ptb_headers(data_path())[1::4]
    table = noise_bursts.measure(data_path(), headers, levels_mv=[0.15])
    for scope in (table[table["lead"] == "PC1"], table):
        assert scope["sound"].mean() >= 0.95
        assert scope.loc[scope["clean_stretch"], "quality"].str.contains("noisy(?:;|$)").sum() == 0
    assert not table.query("lead == 'PC1' and clean_stretch")["flagged"].any()
    assert (table["error_ms"] > noise_bursts.RIGHT_MS).any()
