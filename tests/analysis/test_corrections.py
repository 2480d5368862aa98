"""Corrections change what they should, and the store spares the rest."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecg_dashboard as ecg
from core import corrections as c
from core import inspection, storage
from core.delineation.results import Beats
from core.pipeline import edits
from tests.analysis.tables import codes, rows, summary_of

EVERY_KIND = [
    c.MoveMark("study", "V2", "t_end", 50.0, 50.4, (40.0, 60.0), 50.39),
    c.AddBeat("control", 3.0),
    c.RemoveBeat("study", 4.0),
    c.RelabelBeat("study", 5.0, False),
    c.ExcludeSpan("study", 1.0, 2.0),
    c.ExcludeLead("V1"),
    c.ChooseReference("study", 20.0, "II"),
    c.SetOcclusion(10.0, None),
]


class Store(dict):
    def put(self, key, arrays):
        self[key] = arrays


@pytest.fixture(scope="module")
def filled(stretched, resting):
    store = Store()
    ecg.analyze(stretched, control=resting, store=store)
    return store


@pytest.fixture
def corrected(stretched, resting, filled):
    return lambda *corrections: ecg.analyze(
        stretched, control=resting, corrections=corrections, store=Store(filled)
    )


def assert_same_tables(first, second):
    for table in ("windows", "beats", "summary"):
        pd.testing.assert_frame_equal(getattr(first, table), getattr(second, table), check_exact=True)


def test_a_moved_t_end_changes_its_own_windows_and_lead_alone(analysis, stretched, resting, filled):
    beat = rows(analysis.beats, "V2").query("time_s > 90").iloc[0]
    move = c.MoveMark("study", "V2", "t_end", beat.time_s + 0.02, beat.t_end_s + 0.02)
    store = Store(filled)
    after = ecg.analyze(stretched, control=resting, corrections=[move], store=store)
    assert len(store) == len(filled) + 1
    assert_same_tables(after, ecg.analyze(stretched, control=resting, corrections=[move]))
    changed = after.windows[(after.windows["d_w_ms"] - analysis.windows["d_w_ms"]).abs() > 0]
    assert set(changed["lead"]) == {"V2"} and len(changed) == 3
    assert (changed["time_s"] - beat.time_s).abs().max() <= 7.5
    moved = rows(after.beats, "V2").loc[beat.name]
    assert (moved.tpe_ms, moved.auto_t_end_s) == (pytest.approx(beat.tpe_ms + 20), beat.t_end_s)


def test_like_beats_in_a_span_move_by_as_much(analysis, corrected):
    before = rows(analysis.beats)
    beat = before.iloc[70]
    first = c.MoveMark("study", "PC1", "t_end", beat.time_s, beat.t_end_s + 0.03, (50, 80))
    second = c.MoveMark("study", "PC1", "t_end", beat.time_s, beat.t_end_s + 0.01, (50, 80))
    shift_ms = (rows(corrected(first, second).beats)["tpe_ms"] - before["tpe_ms"]).dropna()
    assert shift_ms.to_numpy() == pytest.approx(10 * before["time_s"][shift_ms.index].between(50, 80))


def test_a_span_move_outlives_a_relabelled_anchor_and_gives_no_negative_tpe(analysis, corrected):
    before = rows(analysis.beats)
    beat = before.iloc[70]
    move = c.MoveMark("study", "PC1", "t_end", beat.time_s, beat.t_peak_s - 0.02, (50, 80))
    after = corrected(move, c.RelabelBeat("study", beat.time_s, False))
    assert rows(after.beats).query("50 <= time_s <= 80")["tpe_ms"].isna().all()
    assert np.isnan(rows(after.windows).set_index("time_s").loc[62, "d_w_ms"])


def test_a_span_move_outlives_the_removal_of_the_dragged_beat(analysis, corrected):
    beat = rows(analysis.beats).iloc[70]
    move = c.MoveMark("study", "PC1", "t_end", beat.time_s, beat.t_end_s + 0.02, (50, 80), beat.t_end_s)
    after = corrected(move, c.RemoveBeat("study", beat.time_s))
    beats = rows(after.beats).dropna(subset="t_end_s")
    assert "correction_unapplied" not in codes(after)
    shift_s = (beats["t_end_s"] - beats["auto_t_end_s"]).to_numpy()
    assert shift_s == pytest.approx(0.02 * beats["time_s"].between(50, 80))


def test_a_missing_mark_can_be_placed():
    beats = Beats(np.arange(1.0, 5), np.zeros(4, int), np.zeros((1, 4), np.uint8))
    mark_s = np.array([1.3, np.nan, np.nan, np.nan])
    edits._move(mark_s, beats, np.zeros(4, int), c.MoveMark("study", "I", "t_end", 2, 2.35, (0, 3.5)))
    np.testing.assert_allclose(mark_s, [1.3, 2.35, 3.35, np.nan])


def test_a_qrs_limit_moves_in_every_lead_even_from_one_that_is_gone(analysis, corrected):
    beat = rows(analysis.beats).iloc[30]
    after = corrected(c.MoveMark("study", "V9", "qrs_on", beat.time_s, beat.qrs_on_s - 0.01))
    assert rows(after.beats, "V5")["qt_ms"][30] == pytest.approx(rows(analysis.beats, "V5")["qt_ms"][30] + 10)


def test_a_removed_beat_can_be_added_again_by_a_rough_click(analysis, corrected):
    before = rows(analysis.beats)
    removal = c.RemoveBeat("study", before["time_s"][40])
    assert len(rows(corrected(removal).beats)) == len(before) - 1
    again = rows(corrected(removal, c.AddBeat("study", before["time_s"][40] + 0.03)).beats)
    assert again["time_s"][40] == pytest.approx(before["time_s"][40], abs=0.004)
    assert again["t_end_s"][40] == pytest.approx(before["t_end_s"][40], abs=0.004)


def test_a_relabelled_beat_is_dropped_with_its_reason(analysis, corrected, stretched):
    beat_s = rows(analysis.beats)["time_s"][40]
    after = corrected(c.RelabelBeat("study", beat_s, False))
    beat = rows(after.beats).iloc[40]
    assert not beat.normal and np.isnan(beat.st_mv)
    shown = inspection.window_beats(stretched, after, "study", "PC1", beat_s)
    assert shown.dropped[np.abs(shown.beat_s - beat_s).argmin()] == "relabelled"


def test_an_excluded_span_is_missing_in_its_lead_and_in_the_sums_of_it(corrected):
    after = corrected(c.ExcludeSpan("study", 50, 75, "I"))
    at_62_s = after.windows.query("recording == 'study' and time_s == 62").set_index("lead")
    assert at_62_s.loc[["I", "aVL", "PC1"], "reason"].str.contains("excluded").all()
    assert at_62_s.loc[["II", "V2"], "d_w_ms"].notna().all()


def test_an_excluded_lead_is_neither_used_nor_derived(corrected):
    after = corrected(c.ExcludeLead("I"))
    assert "I" not in after.leads and "aVL" in after.leads
    assert set(after.lead_weights["study"]["PC1"]) == {"V1", "V2", "V3", "V4", "V5", "V6", "II", "III"}


def test_the_reference_and_the_occlusion_can_be_chosen(corrected):
    after = corrected(c.SetOcclusion(20, 90), c.ChooseReference("study", 99, "PC1"))
    windows = rows(after.windows).set_index("time_s")
    assert (after.inflation_s, after.deflation_s) == (20, 90)
    assert windows.index[windows["is_reference"]].tolist() == [100]
    assert windows.loc[20, "d_w_sign"] == -1 and summary_of(after)["delta"] < 0
    assert rows(after.windows, "V2").query("is_reference")["time_s"].item() <= 40


def test_a_correction_that_fits_no_beat_is_noted_and_changes_nothing(analysis, corrected):
    between_s = rows(analysis.beats)["time_s"][10:12].mean()
    after = corrected(c.RemoveBeat("study", between_s), c.MoveMark("study", "V9", "t_end", 1, 2))
    assert "correction_unapplied" in codes(after)
    pd.testing.assert_frame_equal(after.windows, analysis.windows)


def test_each_kind_changes_the_numbers_and_kept_stages_change_none(analysis, stretched, resting, filled):
    beats = rows(analysis.beats)
    beat_s, store = beats["time_s"], Store(filled)
    made = [
        c.MoveMark("study", "PC1", "t_peak", beat_s[70], beats["t_peak_s"][70] - 0.01, (50, 80)),
        c.RemoveBeat("study", beat_s[40]),
        c.AddBeat("study", beat_s[40]),
        c.RelabelBeat("study", beat_s[50], False),
        c.ExcludeSpan("control", 20, 30),
        c.ExcludeLead("V1"),
        c.ChooseReference("study", 40),
        c.SetOcclusion(14, 90),
    ]
    results = [analysis]
    for count in range(1, len(made) + 1):
        results.append(ecg.analyze(stretched, control=resting, corrections=made[:count], store=store))
    assert len({summary_of(result)["r"] for result in results}) == len(results)
    assert_same_tables(results[-1], ecg.analyze(stretched, control=resting, corrections=made))
    assert_same_tables(ecg.analyze(stretched, control=resting, store=store), analysis)


TIMES_S = st.floats(0, 20)
SPANS_S = st.sampled_from([(0.0, 20.0), (3.0, 9.0), (19.9, 30.0)])
LEADS = st.sampled_from(["PC1", "I", "II", "aVL"])
STUDY = st.just("study")
ANY_CORRECTION = st.one_of(
    st.builds(
        c.MoveMark,
        STUDY,
        LEADS,
        st.sampled_from(list(c.MARK_NAMES)),
        TIMES_S,
        TIMES_S,
        SPANS_S,
        st.none() | TIMES_S,
    ),
    st.builds(c.AddBeat, STUDY, TIMES_S),
    st.builds(c.RemoveBeat, STUDY, TIMES_S),
    st.builds(c.RelabelBeat, STUDY, TIMES_S, st.booleans()),
    st.builds(lambda span_s, lead: c.ExcludeSpan("study", *span_s, lead), SPANS_S, st.none() | LEADS),
    st.just(c.ExcludeLead("I")),
    st.builds(c.ChooseReference, STUDY, TIMES_S, st.none() | LEADS),
    st.builds(c.SetOcclusion, st.floats(0, 19.9), st.none()),
)


@given(made=st.lists(ANY_CORRECTION, min_size=2, max_size=8))
def test_any_corrections_leave_a_result_that_can_be_reviewed(resting, made):
    """A case without a result has no Review screen on which to undo them."""
    recording = ecg.Recording(resting.signals_mv[6:8, :20_000:4], 250, ["I", "II"])
    after = ecg.analyze(recording, corrections=made)
    assert not (after.beats[["tpe_ms", "tw_ms", "qt_ms", "rr_ms"]] <= 0).any(axis=None)
    for window in rows(after.windows).itertuples():
        shown = inspection.window_beats(recording, after, "study", "PC1", window.time_s)
        assert shown.dropped.count("") == window.n_beats
        assert np.isfinite(window.d_w_ms) or window.reason


def test_damaged_stages_are_computed_again(analysis, stretched, resting, filled):
    damaged = Store(
        {key: {"index": arrays["index"], "data": arrays["data"][:-64]} for key, arrays in filled.items()}
    )
    assert_same_tables(ecg.analyze(stretched, control=resting, store=damaged), analysis)


def test_other_settings_share_no_stage(stretched, resting, filled):
    store = Store(filled)
    ecg.analyze(stretched, control=resting, settings=ecg.Settings(preset="published"), store=store)
    assert len(store) == 2 * len(filled)


def test_a_stored_analysis_comes_back_whole(corrected):
    original = corrected(*EVERY_KIND)
    arrays = storage.to_arrays(original)
    assert all(array.dtype == np.uint8 for array in arrays.values())
    restored = storage.from_arrays(arrays)
    assert_same_tables(restored, original)
    for name in ("settings", "corrections", "notes", "st_criterion", "lead_weights", "leads", "duration_s"):
        assert getattr(restored, name) == getattr(original, name)
    np.testing.assert_array_equal(restored.overlays("V2").gamma_ms, original.overlays("V2").gamma_ms)


@pytest.mark.parametrize("correction", EVERY_KIND)
def test_a_correction_survives_json(correction):
    assert c.from_dict(json.loads(json.dumps(c.to_dict(correction)))) == correction
    assert c.describe(correction).endswith(".")


ODD_VALUES = (
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.text(max_size=5)
    | st.lists(st.floats(), max_size=3)
)


@given(st.sampled_from(EVERY_KIND), st.data(), ODD_VALUES)
def test_an_odd_field_is_refused_or_kept_as_given(correction, data, value):
    values = c.to_dict(correction)
    values[data.draw(st.sampled_from(sorted(values)))] = value
    try:
        kept = c.to_dict(c.from_dict(values))
    except ecg.InputError:
        return
    assert json.loads(json.dumps(kept, allow_nan=False), parse_int=float) == json.loads(
        json.dumps(values), parse_int=float
    )
