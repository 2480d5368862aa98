import numpy as np
import pytest
from scipy import signal

from core.io import read_recording
from core.recording import Recording
from core.settings import Settings
from core.signal import resample
from core.signal.filters import high_pass, low_pass, prepare
from tests.shared_data import data_path
from tests.synthetic_beats import ecg, rhythm


@pytest.fixture(scope="module")
def ptb():
    return read_recording(data_path("ptbdb/s0287lre.hea")).span(0, 60)


def level(rows):
    return rows - rows.mean(axis=-1, keepdims=True)


@pytest.mark.parametrize("order", range(2, 9))
@pytest.mark.parametrize(("ours", "kind", "cutoff_hz"), [(low_pass, "low", 20), (high_pass, "high", 0.5)])
def test_filters_equal_scipys(ours, kind, cutoff_hz, order):
    rows = np.random.default_rng(0).standard_normal((2, 12_000)).astype(np.float32)
    sections = signal.butter(order, cutoff_hz, kind, fs=250, output="sos")
    expected = signal.sosfiltfilt(sections, rows.astype(float), padtype="even", padlen=11_000)
    assert np.abs(ours(rows, cutoff_hz, order) - expected).max() < 1e-4
    assert np.array_equal(ours(rows[1], cutoff_hz, order), ours(rows, cutoff_hz, order)[1])


def test_bands_equal_scipys_at_the_recordings_own_rate(ptb):
    def filtered(rows, cutoff_hz, kind):
        return signal.sosfiltfilt(signal.butter(6, cutoff_hz, kind, fs=1000, output="sos"), rows)

    prepared, settled = prepare(ptb, Settings()), slice(2500, -2500)
    expected = filtered(filtered(ptb.signals_mv, 0.5, "high"), 40, "low")
    assert np.abs(prepared.ecg_mv - expected[:, ::4])[:, settled].max() < 0.015
    assert np.abs(prepared.t_band_mv - filtered(expected, 20, "low")[:, ::4])[:, settled].max() < 0.005


@pytest.mark.parametrize("fs_hz", [125, 128, 200, 250, 257.3, 360, 500, 999.87, 1000, 2000, 8000])
def test_any_rate_comes_to_the_work_rate_without_delay(fs_hz):
    def waves(t):
        return np.sin(2 * np.pi * 7 * t) + 0.5 * np.cos(2 * np.pi * 33.3 * t)

    wide = prepare(
        Recording(300 + waves(np.arange(round(8 * fs_hz)) / fs_hz), fs_hz, "a"), Settings()
    ).wide_mv[0]
    assert abs(len(wide) - 2000) <= 1 and abs(wide.mean()) < 0.1
    assert np.abs(level((wide - waves(np.arange(len(wide)) / 250))[250:-250])).max() < 0.02


def test_what_lies_above_the_work_rate_does_not_fold_into_it():
    tone = np.sin(2 * np.pi * 235 * np.arange(5000) / 1000)
    assert np.ptp(prepare(Recording(tone, 1000, "a"), Settings()).wide_mv[0, 50:-50]) < 0.002


@pytest.mark.parametrize("mains_hz", [50, 60, 49.9, 60.1])
def test_hum_goes_and_the_qrs_stays(mains_hz):
    time_s = rhythm(70, 12)
    recording, truth = ecg(time_s, noise_mv=0.002), ecg(time_s, fs_hz=250, noise_mv=0).signals_mv
    angle = 2 * np.pi * mains_hz * np.arange(recording.signals_mv.shape[1]) / 500
    humming = Recording(
        recording.signals_mv + 0.3 * np.sin(angle + 1) + 0.03 * np.sin(2 * angle), 500, recording.leads
    )
    error = level(prepare(humming, Settings()).wide_mv[:, 10:2700] - truth[:, 10:2700])
    assert np.abs(error[:, 125:]).max() < 0.035 and error.std() < 0.01


@pytest.mark.parametrize("start_s", [20.0, 20.31, 20.57, 20.8])
def test_ten_seconds_are_filtered_almost_as_within_a_long_recording(ptb, start_s):
    first = round(start_s * 250)
    whole = prepare(ptb, Settings()).ecg_mv[:, first : first + 2500]
    alone = prepare(ptb.span(first / 250, first / 250 + 10), Settings()).ecg_mv
    drift = np.abs((alone - whole)[:, 35:-10] - (alone - whole)[:, 10:-35])
    assert drift.max() < 0.04  # mV in 100 ms


def test_pieces_give_the_numbers_of_one_piece(ptb, monkeypatch):
    signals = ptb.signals_mv[:3].copy()
    signals[0, :9000] = signals[1, 3900:4100] = signals[1, 7000:21000] = signals[2, -4000:] = np.nan
    recording = Recording(signals, 997.3, ptb.leads[:3])
    whole = prepare(recording, Settings())
    monkeypatch.setattr(resample, "PIECE_SAMPLES", 1000)
    pieces = prepare(recording, Settings())
    assert np.isfinite(whole.t_band_mv).all()
    assert np.array_equal(pieces.wide_mv, whole.wide_mv) and np.array_equal(pieces.t_band_mv, whole.t_band_mv)


@pytest.mark.parametrize("gap_s", [0.1, 3])
def test_a_gap_is_bridged_by_a_line(gap_s):
    ramp = np.arange(10_000) / 10_000
    ramp[4000 : 4000 + round(1000 * gap_s)] = np.nan
    wide = prepare(Recording(ramp, 1000, "a"), Settings()).wide_mv[0]
    assert np.abs(level(wide - np.arange(2500) / 2500)).max() < 0.01 * gap_s + 0.001
