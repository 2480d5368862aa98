from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.delineation.results import BeatKind
from core.recording import Recording
from core.signal.leads import INDEPENDENT
from tests.synthetic_beats import NORMAL, QRS, VENTRICULAR, WIDE_QRS, P, T, beats_of, ecg, rhythm

ONE_AND_EIGHT = pytest.mark.parametrize("leads", [("II",), INDEPENDENT], ids=["one lead", "eight leads"])


def assert_found(beats, time_s, within_s=0.04):
    assert len(beats.time_s) == len(time_s)
    assert np.abs(beats.time_s - time_s).max() < within_s


@ONE_AND_EIGHT
@pytest.mark.parametrize("rate_bpm", [30, 40, 70, 150, 190])
def test_every_beat_is_found_and_normal_at_any_rate(rate_bpm, leads):
    time_s, pace = rhythm(rate_bpm), min((70 / rate_bpm) ** 0.6, 1.4)
    waves = [(P[0] * min(pace, 1), *P[1:]), *QRS, (T[0] * pace, T[1] * pace, T[2])]
    beats = beats_of(ecg(time_s, [waves] * len(time_s), leads=leads))
    assert_found(beats, time_s)
    assert beats.normal.all() and not beats.faults.any()


@ONE_AND_EIGHT
@pytest.mark.parametrize(
    "waves",
    [
        pytest.param([P, *QRS, (0.29, 0.035, (2.0, 1.3, -0.6))], id="T twice as tall as R"),
        pytest.param([P, *QRS, (0.22, 0.03, (-1.2, -0.8, 0.3))], id="deep, early, narrow T"),
        pytest.param([(-0.2, 0.018, (0.2, 0.3, 0)), *QRS, T], id="tall P"),
        pytest.param([P, (0, 0.016, (-0.8, -0.9, 0.5)), T], id="QS"),
        pytest.param([P, *WIDE_QRS, (0.32, 0.05, (-0.3, -0.1, -0.3))], id="bundle branch block"),
    ],
)
def test_a_patients_usual_shape_is_normal_whatever_it_is(waves, leads):
    time_s = rhythm()
    beats = beats_of(ecg(time_s, [waves] * len(time_s), leads=leads))
    assert_found(beats, time_s)
    assert beats.normal.all()
    assert np.std(beats.time_s - time_s) < 0.0005


@pytest.mark.parametrize("fs_hz", [125, 250, 257.3, 360, 1000, 2000])
def test_times_agree_between_beats_to_a_fraction_of_a_sample(fs_hz):
    time_s = rhythm()
    beats = beats_of(ecg(time_s, fs_hz=fs_hz))
    assert np.std(beats.time_s - time_s) < 0.0002


@ONE_AND_EIGHT
@pytest.mark.parametrize("size", [0.7, 1, 2.5])
@pytest.mark.parametrize("first", ["normal", "ectopic"])
def test_bigeminy(first, size, leads):
    time_s = (0.6 + 1.7 * np.arange(20)[:, None] + [0, 0.5]).ravel()
    ectopic = np.arange(40) % 2 == 1
    if first == "ectopic":
        time_s, ectopic = time_s[1:], ectopic[1:]
    wide = [(delay_s, width_s, size * np.array(mv)) for delay_s, width_s, mv in VENTRICULAR]
    beats = beats_of(ecg(time_s, [wide if e else NORMAL for e in ectopic], leads=leads))
    assert_found(beats, time_s)
    assert beats.kind.tolist() == np.where(ectopic, BeatKind.VENTRICULAR, BeatKind.NORMAL).tolist()


@ONE_AND_EIGHT
@pytest.mark.parametrize("seed", range(3))
def test_the_beats_of_atrial_fibrillation_stay_normal(seed, leads):
    time_s = np.cumsum(0.38 + np.random.default_rng(seed).gamma(3, 0.11, 120))
    recording = ecg(time_s, [[*QRS, (0.22, 0.04, T[2])]] * len(time_s), leads=leads)
    t = np.arange(recording.signals_mv.shape[1]) / recording.fs_hz
    f_waves = 0.06 * np.sin(2 * np.pi * 6 * t + 3 * np.sin(1.3 * t))
    beats = beats_of(replace(recording, signals_mv=recording.signals_mv + f_waves))
    assert_found(beats, time_s)
    assert beats.normal.all()


def test_an_early_beat_of_the_usual_shape_is_premature():
    time_s = rhythm()
    time_s[20:] -= 0.25
    assert np.flatnonzero(beats_of(ecg(time_s)).kind == BeatKind.PREMATURE).tolist() == [20]


def test_sinus_arrhythmia_is_not_premature():
    time_s = np.cumsum(0.95 + 0.17 * np.sin(2 * np.pi * np.arange(60) / 7.3))
    assert beats_of(ecg(time_s)).normal.all()


@ONE_AND_EIGHT
def test_p_waves_in_a_pause_are_no_beats(leads):
    time_s = rhythm()
    blocked = np.isin(np.arange(len(time_s)), [8, *range(20, 29)])
    assert_found(
        beats_of(ecg(time_s, [[P] if b else NORMAL for b in blocked], leads=leads)), time_s[~blocked]
    )


@ONE_AND_EIGHT
def test_a_qrs_that_ischemia_transforms_stays_normal(leads):
    time_s = rhythm(75, 130)
    severity = np.interp(time_s, [15, 60, 90, 105], [0, 1, 1, 0])
    shapes = [
        [
            P,
            QRS[0],
            (0.012 * s, 0.01 + 0.008 * s, np.array(QRS[1][2]) * (1 + 0.3 * s)),
            (
                0.022 + 0.035 * s,
                0.009 + 0.012 * s,
                np.array(QRS[2][2]) * (1 - s) + s * np.array([0.4, 0.4, -0.7]),
            ),
            (0.15, 0.06, s * np.array([0.6, 0.6, -0.9])),
            T,
        ]
        for s in severity
    ]
    shapes[90], time_s[90] = VENTRICULAR, time_s[90] - 0.25
    beats = beats_of(ecg(time_s, shapes, leads=leads))
    assert_found(beats, time_s, 0.05)
    assert np.flatnonzero(~beats.normal).tolist() == [90]
    assert not np.delete(beats.faults, 90, axis=1).any()


@pytest.mark.parametrize(
    ("waves", "kind"), [([P, *WIDE_QRS, T], BeatKind.NORMAL), (VENTRICULAR, BeatKind.VENTRICULAR)]
)
def test_a_run_of_wide_beats_is_conducted_only_if_it_keeps_its_p_waves(waves, kind):
    time_s = rhythm(70, 60)
    in_run = (time_s > 20) & (time_s < 35)
    beats = beats_of(ecg(time_s, [waves if wide else NORMAL for wide in in_run]))
    assert beats.kind.tolist() == np.where(in_run, kind, BeatKind.NORMAL).tolist()


@pytest.mark.parametrize("own_beats", [0, 8])
def test_paced_beats_are_never_normal_even_as_the_majority(own_beats):
    time_s = rhythm()
    paced = np.arange(len(time_s)) >= own_beats
    spike = (-0.08, 0.001, (0.8, -1.2, 0.6))
    beats = beats_of(ecg(time_s, [[spike, *WIDE_QRS, T] if p else NORMAL for p in paced], fs_hz=1000))
    assert beats.kind.tolist() == np.where(paced, BeatKind.PACED, BeatKind.NORMAL).tolist()


def test_beats_after_an_atrial_spike_are_normal():
    time_s = rhythm()
    beats = beats_of(ecg(time_s, [[(-0.22, 0.001, (1.5, -2, 1)), *NORMAL]] * len(time_s), fs_hz=1000))
    assert_found(beats, time_s)
    assert beats.normal.all()


def test_beats_at_the_very_ends_are_found_and_cut_off_ones_are_unreadable():
    time_s = np.linspace(0.03, 9.88, 12)
    beats = beats_of(ecg(time_s, duration_s=10))
    assert_found(beats, time_s)
    assert beats.kind.tolist() == [BeatKind.UNREADABLE] + [BeatKind.NORMAL] * 11


@ONE_AND_EIGHT
def test_five_seconds_at_forty_a_minute(leads):
    time_s = np.array([0.9, 2.4, 3.9])
    beats = beats_of(ecg(time_s, duration_s=5, leads=leads))
    assert_found(beats, time_s)
    assert beats.normal.all()


@pytest.mark.parametrize("leads", [1, 3])
@pytest.mark.parametrize("duration_s", [0.01, 1, 10, 120])
@pytest.mark.parametrize("content", ["zeros", "level", "missing", "white", "walk", "hum", "sine"])
def test_no_heart_no_beats(content, duration_s, leads):
    t = np.tile(np.arange(round(500 * duration_s)) / 500, (leads, 1))
    noise = np.random.default_rng(1).standard_normal(t.shape)
    signals = {
        "zeros": 0 * t,
        "level": 0 * t + 3.3,
        "missing": np.nan * t,
        "white": 0.1 * noise,
        "walk": 0.01 * noise.cumsum(axis=1),
        "hum": np.sin(2 * np.pi * 50 * t),
        "sine": np.sin(2 * np.pi * 1.2 * t),
    }[content]
    beats = beats_of(Recording(signals, 500, list("abc")[:leads]))
    assert beats.time_s.shape == beats.kind.shape == (0,)
    assert beats.faults.shape == (leads, 0)


def test_thirty_two_leads_of_which_a_third_are_noise():
    time_s, rng = rhythm(), np.random.default_rng(0)
    signals = rng.standard_normal((32, 8)) @ ecg(time_s).signals_mv / 3
    signals[:11] = rng.standard_normal(signals[:11].shape)
    beats = beats_of(Recording(signals, 500, [f"E{k}" for k in range(32)]))
    assert_found(beats, time_s)
    assert beats.normal.all()
    assert beats.faults[:11].all() and not beats.faults[11:].any()


@pytest.fixture(scope="module")
def mixed():
    time_s = rhythm(70, 25)
    recording = ecg(
        time_s, [VENTRICULAR if k % 7 == 3 else NORMAL for k in range(len(time_s))], noise_mv=0.02
    )
    recording.signals_mv[2, 3000:5000] += 0.3 * np.random.default_rng(0).standard_normal(2000)
    return recording, beats_of(recording)


@settings(max_examples=10)
@given(st.floats(-2, 3), st.floats(-500, 500), st.permutations(range(8)))
def test_gain_offset_and_lead_order_change_nothing(mixed, log_gain, offset_mv, order):
    recording, expected = mixed
    signals = 10**log_gain * recording.signals_mv[order] + offset_mv
    beats = beats_of(Recording(signals, recording.fs_hz, [recording.leads[row] for row in order]))
    assert beats.time_s == pytest.approx(expected.time_s, abs=1e-5)
    assert np.array_equal(beats.kind, expected.kind)
    assert expected.faults.any() and np.array_equal(beats.faults, expected.faults[order])


@given(st.integers(0, 2**32), st.integers(1, 4000), st.sampled_from([125, 333.3, 1000]))
def test_any_samples_give_ordered_beats_inside_the_recording(seed, samples, fs_hz):
    rng = np.random.default_rng(seed)
    signals = rng.standard_cauchy((2, samples)).round(rng.integers(-2, 3))
    signals[rng.random(signals.shape) < rng.choice([0, 0.01, 0.9])] = rng.choice([np.nan, np.inf])
    recording = Recording(signals, fs_hz, ["a", "b"])
    time_s = beats_of(recording).time_s
    assert np.all(np.diff(time_s) > 0.1) and np.all((time_s >= 0) & (time_s <= recording.duration_s))
