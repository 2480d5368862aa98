from dataclasses import replace

import numpy as np
import pytest

from core.delineation import dropouts
from core.delineation.results import Fault
from core.io import read_recording
from core.recording import Recording
from tests.shared_data import data_path
from tests.synthetic_beats import beats_of, ecg, rhythm

BAD = 4
SPAN_S = (20, 32)


@pytest.fixture(scope="module")
def clean():
    recording = read_recording(data_path("ptbdb/s0299lre.hea")).span(0, 60)
    recording = Recording(recording.signals_mv[6:12].astype(float), 1000, recording.leads[6:12])
    return recording, beats_of(recording)


def nstdb_mv(name, count):
    import wfdb
    from scipy.signal import resample_poly

    noise = wfdb.rdrecord(str(data_path(f"nstdb/{name}.hea").with_suffix("")), sampto=20000).p_signal[:, 0]
    noise = resample_poly(noise - noise.mean(), 25, 9)[1000 : 1000 + count]
    return noise / noise.std()


def white_mv(size_mv, like):
    return size_mv * np.random.default_rng(0).standard_normal(len(like))


DAMAGE = {
    "gap": (Fault.GAP, lambda x: np.nan),
    "infinite": (Fault.GAP, lambda x: np.inf),
    "clipped R": (Fault.CLIPPED, lambda x: np.minimum(x, np.percentile(x, 97))),
    "zeros": (Fault.LEAD_OFF, lambda x: 0),
    "at the rail": (Fault.LEAD_OFF, lambda x: 16.0),
    "off, hissing": (Fault.LEAD_OFF, lambda x: white_mv(0.01, x)),
    "off, humming": (
        Fault.LEAD_OFF,
        lambda x: white_mv(0.01, x) + 0.3 * np.sin(np.pi * np.arange(len(x)) / 10),
    ),
    "off, roaring": (Fault.NOISY, lambda x: white_mv(3, x)),
    "electrode motion": (Fault.NOISY, lambda x: x + 0.5 * nstdb_mv("em", len(x))),
    "muscle": (Fault.NOISY, lambda x: x + 0.5 * nstdb_mv("ma", len(x))),
}


def damaged(recording, name, row=BAD):
    signals, span = recording.signals_mv.copy(), slice(1000 * SPAN_S[0], 1000 * SPAN_S[1])
    signals[row, span] = DAMAGE[name][1](signals[row, span])
    return replace(recording, signals_mv=signals)


def test_a_clean_recording_has_no_fault(clean):
    assert len(clean[1].time_s) > 60 and not clean[1].faults.any()


@pytest.mark.parametrize("name", DAMAGE)
def test_a_fault_is_named_where_it_is_and_spoils_no_other_lead(clean, name):
    recording, expected = clean
    beats = beats_of(damaged(recording, name))
    assert beats.time_s == pytest.approx(expected.time_s, abs=0.002)
    assert np.array_equal(beats.kind, expected.kind)
    assert not np.delete(beats.faults, BAD, axis=0).any()
    inside = (beats.time_s > SPAN_S[0] + 0.5) & (beats.time_s < SPAN_S[1] - 0.5)
    assert np.mean(beats.faults[BAD, inside] & DAMAGE[name][0] != 0) >= 0.85
    assert not beats.faults[BAD, (beats.time_s < SPAN_S[0] - 7) | (beats.time_s > SPAN_S[1] + 7)].any()


@pytest.mark.parametrize("name", ["gap", "zeros", "at the rail", "off, hissing", "off, roaring"])
def test_one_good_lead_of_two_is_enough(clean, name):
    recording, expected = clean
    pair = Recording(recording.signals_mv[3:5], 1000, recording.leads[3:5])
    beats = beats_of(damaged(pair, name, row=1))
    assert beats.time_s == pytest.approx(expected.time_s, abs=0.02)
    assert beats.normal.mean() > 0.96 and not beats.faults[0].any()


@pytest.mark.parametrize("value", [np.nan, 0.0])
def test_a_lead_that_never_had_a_signal(clean, value):
    recording, expected = clean
    signals = recording.signals_mv.copy()
    signals[BAD] = value
    beats = beats_of(replace(recording, signals_mv=signals))
    assert len(beats.time_s) == len(expected.time_s)
    assert beats.faults[BAD].all() and not np.delete(beats.faults, BAD, axis=0).any()


def test_a_gap_in_every_lead_holds_no_beats(clean):
    recording, expected = clean
    signals = recording.signals_mv.copy()
    signals[:, 20_000:32_000] = np.nan
    beats = beats_of(replace(recording, signals_mv=signals))
    outside_s = expected.time_s[(expected.time_s < 19.8) | (expected.time_s > 32.2)]
    assert np.abs(beats.time_s - outside_s[:, None]).min(axis=1).max() < 0.002
    assert not np.any((beats.time_s > 20) & (beats.time_s < 32))


def test_stray_missing_samples_are_no_fault(clean):
    recording, expected = clean
    signals = recording.signals_mv.copy()
    signals[np.random.default_rng(0).random(signals.shape) < 0.01] = np.nan
    beats = beats_of(replace(recording, signals_mv=signals))
    assert beats.time_s == pytest.approx(expected.time_s, abs=0.0002)
    assert not beats.faults.any()


@pytest.mark.parametrize("mains_hz", [50, 60, 49.9, 60.1])
def test_hum_changes_nothing(clean, mains_hz):
    recording, expected = clean
    hum = 0.5 * np.sin(2 * np.pi * mains_hz * np.arange(60_000) / 1000)
    beats = beats_of(replace(recording, signals_mv=recording.signals_mv + hum))
    assert beats.time_s == pytest.approx(expected.time_s, abs=0.0003)
    assert beats.normal.all() and not beats.faults.any()


@pytest.mark.parametrize("step_mv", [0.001, 0.02])
@pytest.mark.parametrize("rate_bpm", [40, 80])
def test_level_stretches_of_a_noise_free_or_coarse_signal_are_no_fault(rate_bpm, step_mv):
    recording = ecg(rhythm(rate_bpm), noise_mv=0)
    rounded = replace(recording, signals_mv=np.round(recording.signals_mv / step_mv) * step_mv)
    beats = beats_of(rounded)
    assert beats.normal.sum() == len(rhythm(rate_bpm)) and not beats.faults.any()


@pytest.mark.parametrize("name", ["gap", "clipped R", "zeros"])
def test_pieces_give_the_faults_of_one_piece(clean, name, monkeypatch):
    recording = damaged(clean[0], name)
    whole = beats_of(recording)
    monkeypatch.setattr(dropouts, "PIECE_SAMPLES", 3001)
    assert np.array_equal(beats_of(recording).faults, whole.faults)
