"""T waves and complexes that other tools are reported to get wrong, built so that their limits are known."""

import numpy as np
import pytest

from core.analysis import analyze
from core.delineation.table import delineate
from core.errors import InputError
from core.recording import Recording
from core.settings import PRESETS, Settings
from tests.synthetic_beats import LEAD_VECTORS, QRS, VENTRICULAR, WIDE_QRS, P, T, ecg, rhythm

LEAD = "V5"
PEAK_S, WIDTH_S, SIZE_MV = T[0], T[1], np.array(T[2])
MARKS = ["qrs_on_s", "qrs_end_s", "t_on_s", "t_peak_s", "t_end_s"]
ALONE_AND_AMONG_EIGHT = pytest.mark.parametrize(
    "only", [{"leads": (LEAD,)}, {}], ids=["alone", "among eight"]
)


def marks_of(recording, time_s, preset="robust"):
    """LEAD's rows but the first and last, with marks in seconds after the true beat."""
    table = delineate(recording, Settings(preset=preset))
    table = table[table["lead"] == LEAD].reset_index(drop=True)
    np.testing.assert_allclose(table["time_s"], time_s, atol=0.06)
    table[MARKS] -= time_s[:, None]
    return table.iloc[1:-1]


def repeated(waves, rate_bpm=70, preset="robust", **options):
    time_s = rhythm(rate_bpm, 25)
    return marks_of(ecg(time_s, [waves] * len(time_s), **options), time_s, preset)


def assert_near(marks_s, true_s, within_s):
    np.testing.assert_allclose(marks_s, true_s, atol=within_s, rtol=0, equal_nan=False)


def assert_bell(table, peak_s=PEAK_S, width_s=WIDTH_S):
    """A bell ends between 2 SDs after its peak, where its tangent meets the baseline, and 2.5 SDs."""
    assert_near(table["t_peak_s"], peak_s, 0.012)
    assert_near(table["t_end_s"], peak_s + 2.25 * width_s, 0.022)


@ALONE_AND_AMONG_EIGHT
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(("sign", "t_class"), [(1, "positive"), (-1, "negative")])
def test_upright_and_inverted_t_waves(sign, t_class, preset, only):
    table = repeated([P, *QRS, (PEAK_S, WIDTH_S, sign * SIZE_MV)], preset=preset, **only)
    assert set(table["t_class"]) == {t_class}
    assert_bell(table)
    assert_near(table["t_on_s"], PEAK_S - 2.3 * WIDTH_S, 0.035)
    assert_near(table["qrs_on_s"], -0.04, 0.015)
    assert_near(table["qrs_end_s"], 0.042, 0.02)


@ALONE_AND_AMONG_EIGHT
@pytest.mark.parametrize(("sign", "t_class"), [(1, "positive_negative"), (-1, "negative_positive")])
def test_a_biphasic_t_wave_spans_both_lobes(sign, t_class, only):
    table = repeated([P, *QRS, (0.2, 0.03, sign * SIZE_MV), (0.3, 0.03, -sign * SIZE_MV)], **only)
    assert set(table["t_class"]) == {t_class}
    assert (table["t_on_s"] < 0.17).all()
    assert_bell(table, 0.3, 0.03)


@ALONE_AND_AMONG_EIGHT
@pytest.mark.parametrize("second", [0.85, 1.0, 1.15])
def test_a_notched_t_wave_ends_after_its_second_hump_and_keeps_one_peak(second, only):
    table = repeated([P, *QRS, (0.22, 0.03, SIZE_MV), (0.3, 0.03, second * SIZE_MV)], **only)
    assert_near(table["t_end_s"], 0.36, 0.025)
    assert (table["t_on_s"] < 0.19).all()
    assert np.ptp(table["t_peak_s"]) < 0.015
    assert table["t_peak_s"].between(0.21, 0.31).all()


@ALONE_AND_AMONG_EIGHT
@pytest.mark.parametrize("noise_mv", [0.0, 0.008, 0.03])
def test_a_flat_t_wave_is_missing_with_its_reason(noise_mv, only):
    table = repeated([P, *QRS], noise_mv=noise_mv, **only)
    assert table[["t_on_s", "t_peak_s", "t_end_s"]].isna().all(axis=None)
    assert set(table["reason"]) == {"flat_t"}
    assert table["qrs_end_s"].notna().all()


def test_a_lead_without_a_t_wave_does_not_borrow_the_others():
    vector = LEAD_VECTORS[4]
    across = SIZE_MV - vector * (SIZE_MV @ vector) / (vector @ vector)
    assert set(repeated([P, *QRS, (PEAK_S, WIDTH_S, 2 * across)])["reason"]) == {"flat_t"}


def test_a_t_wave_that_changes_polarity_is_followed_and_flagged():
    time_s = rhythm(70, 150)
    size = np.interp(time_s, [50, 100], [1, -1])
    recording = ecg(time_s, [[P, *QRS, (PEAK_S, WIDTH_S, share * SIZE_MV)] for share in size])
    table = marks_of(recording, time_s)
    for t_class, beats in (("positive", size[1:-1] > 0.35), ("negative", size[1:-1] < -0.35)):
        assert set(table["t_class"][beats]) == {t_class}
        assert_bell(table[beats])
    windows = analyze(recording, inflation_s=10).windows.query("lead == 'PC1'")
    assert windows.loc[windows["time_s"] > 95, "quality"].str.contains("t_polarity").all()
    # The true d_w is 0 throughout. While the wave vanishes, only the band can say so.
    assert windows["d_w_low_ms"].max() < 0.5
    assert (windows.loc[windows["time_s"] > 110, "d_w_ms"] < 1).all()


@ALONE_AND_AMONG_EIGHT
@pytest.mark.parametrize("level", [1.0, 1.3], ids=["to the peak", "above the peak"])
def test_st_elevation_takes_the_t_onset_and_leaves_peak_and_end(level, only):
    time_s, offset_s = rhythm(70, 70), np.arange(-250, 250) / 500
    recording = ecg(time_s, **only)
    # Everything between the J point and the T peak is lifted to a line, and the last limb stays.
    line = np.interp(offset_s, [0.0, 0.04, PEAK_S], [0, level, 1]) * (offset_s < PEAK_S)
    lift = np.maximum(line - np.exp(-0.5 * ((offset_s - PEAK_S) / WIDTH_S) ** 2), 0)
    height_mv = (LEAD_VECTORS @ SIZE_MV)[[4] if only else slice(None), None]
    signals_mv = recording.signals_mv.copy()
    for beat_s in time_s[time_s > 15]:
        signals_mv[:, round(beat_s * 500) - 250 :][:, :500] += height_mv * lift * min((beat_s - 15) / 20, 1)
    late = marks_of(Recording(signals_mv, 500, recording.leads), time_s).query("time_s > 45")
    assert late["t_on_s"].isna().all()
    assert set(late["reason"]) == {"no_t_onset"}
    assert_near(late["t_peak_s"], PEAK_S, 0.02)
    assert_near(late["t_end_s"], PEAK_S + 2.25 * WIDTH_S, 0.022)


@ALONE_AND_AMONG_EIGHT
def test_tall_t_waves_are_no_beats(only):
    assert_bell(repeated([P, *QRS, (PEAK_S, 0.035, 6 * SIZE_MV)], **only), width_s=0.035)


@ALONE_AND_AMONG_EIGHT
@pytest.mark.parametrize("u_over_t", [0.4, 1.0])
def test_a_u_wave_is_not_taken_for_the_t_wave(u_over_t, only):
    waves = [P, *QRS, (PEAK_S, 0.04, SIZE_MV / 2), (0.47, 0.04, u_over_t * SIZE_MV / 2)]
    assert_bell(repeated(waves, 60, **only), width_s=0.04)


@ALONE_AND_AMONG_EIGHT
@pytest.mark.parametrize(("rate_bpm", "p_wave_s"), [(100, -0.17), (75, -0.3)], ids=["fast", "long PR"])
def test_a_tall_p_wave_is_not_taken_for_a_small_t_wave(rate_bpm, p_wave_s, only):
    waves = [(p_wave_s, 0.022, 0.7 * SIZE_MV), *QRS, (0.23, 0.04, 0.35 * SIZE_MV)]
    assert_bell(repeated(waves, rate_bpm, **only), 0.23, 0.04)


@ALONE_AND_AMONG_EIGHT
@pytest.mark.parametrize(
    ("complex_", "limit_s"), [([(0, 0.014, (-1.0, -0.5, 0.4))], 0.04), (WIDE_QRS, 0.08)], ids=["QS", "wide"]
)
def test_qs_and_wide_complexes(complex_, limit_s, only):
    table = repeated([P, *complex_, (0.3, WIDTH_S, -SIZE_MV)], **only)
    assert table["normal"].all()
    assert_near(table["qrs_on_s"], -limit_s, 0.015)
    assert_near(table["qrs_end_s"], limit_s, 0.015)
    assert_bell(table, 0.3)


@ALONE_AND_AMONG_EIGHT
@pytest.mark.parametrize(
    ("rate_bpm", "p_wave_s", "peak_s", "width_s"), [(40, -0.19, 0.36, 0.055), (150, -0.11, 0.17, 0.028)]
)
def test_slow_and_fast_hearts(rate_bpm, p_wave_s, peak_s, width_s, only):
    waves = [(p_wave_s, 0.016, P[2]), *QRS, (peak_s, width_s, SIZE_MV)]
    assert_bell(repeated(waves, rate_bpm, **only), peak_s, width_s)


@ALONE_AND_AMONG_EIGHT
def test_in_bigeminy_each_kind_of_beat_keeps_its_own_marks(only):
    time_s = (0.6 + np.arange(16)[:, None] * 1.7 + [0, 0.53]).ravel()
    table = marks_of(ecg(time_s, [[P, *QRS, T], VENTRICULAR] * 16, **only), time_s)
    assert table["normal"].tolist() == [False, True] * 15
    assert_bell(table[table["normal"]])
    assert_near(table.loc[~table["normal"], "t_peak_s"], VENTRICULAR[-1][0], 0.025)


@ALONE_AND_AMONG_EIGHT
def test_fibrillation_waves_are_not_taken_for_t_waves(only):
    rng = np.random.default_rng(1)
    time_s = 0.5 + np.cumsum(rng.uniform(0.5, 1.1, 50))
    recording = ecg(time_s, [[*QRS, T]] * len(time_s), **only)
    phase = np.cumsum(2 * np.pi * (6 + 10 * rng.standard_normal(recording.signals_mv.shape[1])) / 500)
    table = marks_of(Recording(recording.signals_mv + 0.04 * np.sin(phase), 500, recording.leads), time_s)
    assert table["normal"].all()
    assert_near(table["t_peak_s"], PEAK_S, 0.025)
    assert_near(table["t_end_s"], PEAK_S + 2 * WIDTH_S, 0.035)


def test_marks_follow_a_beat_to_a_fraction_of_a_sample():
    table = repeated([P, *QRS, T], fs_hz=250, noise_mv=0.0)
    assert (table[MARKS].iloc[4:-4].std() < 0.0005).all()


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("noise_mv", [0.0, 0.05])
def test_no_beats_give_an_empty_table_with_its_columns(noise_mv, preset):
    signals_mv = noise_mv * np.random.default_rng(0).standard_normal((2, 10_000))
    table = delineate(Recording(signals_mv, 500, ["I", "II"]), Settings(preset=preset))
    assert table.empty
    assert {"beat", "time_s", "normal", "lead", "t_class", *MARKS} <= set(table)


def test_under_five_seconds_are_refused():
    with pytest.raises(InputError, match="too short"):
        delineate(ecg(rhythm(70, 4)))
