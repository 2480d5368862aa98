"""Recordings that are not the usual case."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import ecg_dashboard as ecg
from core import arrays
from core.pipeline.inputs import with_leads
from tests.analysis.tables import codes, rows, summary_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def chest(resting):
    return with_leads(resting, ["V2", "V3", "V4"])


def test_at_rest_there_is_d_w_and_a_reason_for_no_r(chest):
    analysis = ecg.analyze(chest)
    windows = rows(analysis.windows)
    assert windows["d_w_ms"].notna().all() and windows["r_d"].isna().all()
    assert windows.loc[windows["is_reference"], "time_s"].item() <= 52.5
    assert "no control" in summary_of(analysis)["reason"] and "no_control" in codes(analysis)


def test_a_minute_before_inflation_stands_in_for_the_control(chest):
    analysis = ecg.analyze(chest, inflation_s=60)
    before = rows(analysis.windows).query("time_s <= 52.5")
    assert analysis.sigma_source == "before_inflation"
    assert summary_of(analysis)["sigma_control"] == pytest.approx(before["d_w_ms"].std())
    assert ecg.analyze(chest, inflation_s=59).summary["r"].isna().all()


def test_given_times_outrank_events_and_find_their_own_deflation(chest):
    times = [(5, "inflation"), (30, "deflation"), (50, "inflation"), (90, "deflation"), (100, "inflation")]
    marked = replace(chest, events=[ecg.Event(*event) for event in times])
    for given, expected in [
        ({}, (5, 30)),
        ({"inflation_s": 52}, (52, 90)),
        ({"deflation_s": 80}, (50, 80)),
        ({"inflation_s": 100}, (100, None)),
    ]:
        analysis = ecg.analyze(marked, **given)
        assert (analysis.inflation_s, analysis.deflation_s) == expected


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"inflation_s": 50, "deflation_s": 40}, "not before deflation"),
        ({"inflation_s": 500}, "outside the recording"),
        ({"inflation_s": -1}, "outside the recording"),
        ({"inflation_s": 5, "deflation_s": 500}, "past the end"),
        ({"deflation_s": 40}, "without an inflation"),
        ({"inflation_s": float("nan")}, "number of seconds"),
        ({"inflation_s": "1:30"}, "number of seconds"),
        ({"control": "rest.hea"}, "must be a Recording"),
        ({"control": ecg.Recording(np.zeros(9000), 500, ["MLII"])}, "no lead in common"),
        ({"control": ecg.Recording(np.zeros(900), 500, ["V2"])}, "too short"),
        ({"control": ecg.Recording(np.zeros(900), 50, ["V2"])}, "too slowly"),
        ({"settings": "published"}, "must be a Settings"),
    ],
)
def test_bad_input_names_its_cause(chest, arguments, cause):
    with pytest.raises(ecg.InputError, match=cause):
        ecg.analyze(chest, **arguments)


def test_only_common_leads_are_used_and_a_note_says_so(resting):
    study, control = (
        with_leads(resting, ["V2", "V3", "II", "III"]),
        with_leads(resting, ["V3", "V4", "I", "II"]),
    )
    analysis = ecg.analyze(study, control=control, inflation_s=10)
    assert analysis.leads == ("PC1", "aVL", "I", "aVR", "II", "aVF", "III", "V3")
    assert "V2, V4" in next(note.text for note in analysis.notes if note.code == "common_leads")
    assert rows(analysis.windows, recording="control")["tpe_ms"].median() == pytest.approx(
        rows(analysis.windows)["tpe_ms"].median(), abs=1
    )
    assert np.isfinite(summary_of(analysis, lead="III")["sigma_control"])


@pytest.mark.parametrize("fs_hz", [125, 2000])
def test_a_single_lead_is_its_own_pc1(resting, fs_hz):
    lead_mv = signal.resample_poly(resting.signals_mv[2], fs_hz, 1000, padtype="edge")
    analysis = ecg.analyze(ecg.Recording(lead_mv, fs_hz, ["chest strap"]))
    assert analysis.leads == ("PC1", "chest strap") and not analysis.st_criterion.judged
    own, pc1 = (rows(analysis.windows, lead)["d_w_ms"] for lead in ("chest strap", "PC1"))
    at_1_khz = rows(ecg.analyze(with_leads(resting, ["V3"])).windows)["d_w_ms"]
    assert pc1.to_numpy() == pytest.approx(own, abs=0.02)
    assert pc1.to_numpy() == pytest.approx(at_1_khz, abs=0.1)


def test_ten_seconds_give_beat_markers_and_say_what_more_needs(resting):
    analysis = ecg.analyze(resting.span(20, 30), control=resting.span(40, 50), inflation_s=2)
    assert analysis.windows.empty and "d_w_ms" in analysis.windows and "too_short" in codes(analysis)
    assert rows(analysis.beats)[["st_mv", "qt_ms", "i_ds_uv_ms", "r_tend_ms"]].count().min() >= 7


@pytest.mark.parametrize("level_mv", [0.0, np.nan])
def test_without_beats_everything_is_missing(level_mv, chest):
    silent = ecg.Recording(np.full((3, 20_000), level_mv), 500, chest.leads)
    analysis = ecg.analyze(silent, control=chest, inflation_s=5)
    assert rows(analysis.beats).empty and "no_beats" in codes(analysis)
    assert rows(analysis.windows)["d_w_ms"].isna().all() and (rows(analysis.windows)["reason"] != "").all()
    assert analysis.summary["r"].isna().all()
    assert "at rest" in summary_of(ecg.analyze(chest, control=silent))["reason"]


@pytest.mark.parametrize(("level_mv", "flag"), [(0.0, "lead_off"), (np.nan, "gap")])
def test_a_lead_that_fails_midway_spoils_neither_the_others_nor_pc1(
    analysis, stretched, resting, level_mv, flag
):
    signals_mv = stretched.signals_mv.copy()
    signals_mv[2, 55_000:] = level_mv
    failed = ecg.analyze(replace(stretched, signals_mv=signals_mv), control=resting)
    late = rows(failed.windows, "V3").query("time_s > 65")
    assert late["d_w_ms"].isna().all() and late["quality"].str.contains(flag).all()
    assert "ends_early" in summary_of(failed, lead="V3")["quality"]
    assert "V3" not in failed.lead_weights["control"]["PC1"] and "pc1_leads" in codes(failed)
    for lead, within_ms in (("V5", 0.5), ("PC1", 1.5)):
        expected = rows(analysis.windows, lead)["d_w_ms"].to_numpy()
        assert rows(failed.windows, lead)["d_w_ms"].to_numpy() == pytest.approx(expected, abs=within_ms)


def test_a_gap_hides_no_beats_in_rr_and_moves_the_reference_before_inflation(chest):
    signals_mv = chest.signals_mv.copy()
    signals_mv[:, 35_000:72_000] = np.nan
    analysis = ecg.analyze(replace(chest, signals_mv=signals_mv), inflation_s=40)
    windows = rows(analysis.windows).set_index("time_s")
    assert rows(analysis.beats)["rr_ms"].max() < 1500
    assert np.isnan(windows.loc[55, "d_w_ms"]) and windows.loc[55, "reason"]
    assert windows.index[windows["is_reference"]].item() < 40 and "stand_in_reference" in codes(analysis)


def test_a_change_of_heart_rate_is_flagged(chest):
    # Playing the second half 20 % faster raises the rate.
    faster = signal.resample_poly(chest.signals_mv[:, 60_000:], 5, 6, axis=1, padtype="line")
    analysis = ecg.analyze(
        replace(chest, signals_mv=np.hstack([chest.signals_mv[:, :60_000], faster])), inflation_s=5
    )
    windows = rows(analysis.windows)
    flagged = windows["quality"].str.contains("heart_rate")
    assert flagged[windows["time_s"] > 70].all() and not flagged[windows["time_s"] < 50].any()
    assert "heart_rate" in codes(analysis) and (windows.query("time_s > 70")["d_w_sign"] == -1).all()


def test_a_control_that_hardly_varies_is_flagged(chest):
    beat_s = rows(ecg.analyze(chest).beats)["time_s"]
    first, last = (round(250 * beat_s[k]) * 4 - 300 for k in (20, 21))
    repeated = replace(chest, signals_mv=np.tile(chest.signals_mv[:, first:last], 90))
    analysis = ecg.analyze(chest, control=repeated, inflation_s=5)
    assert "small_sigma" in summary_of(analysis)["quality"] and "small_sigma" in codes(analysis)


def test_working_arrays_on_disk_give_the_same_numbers(analysis, stretched, resting, monkeypatch):
    monkeypatch.setattr(arrays, "LARGEST_IN_MEMORY_BYTES", 1)
    on_disk = ecg.analyze(stretched, control=resting)
    for table in ("windows", "beats", "summary"):
        pd.testing.assert_frame_equal(getattr(on_disk, table), getattr(analysis, table), check_exact=True)


def test_progress_only_moves_forward(chest):
    steps = []
    ecg.analyze(chest, control=chest, progress=lambda stage, done: steps.append((done, stage)))
    shares = [done for done, _ in steps]
    assert shares == sorted(shares) and shares[0] == 0 and shares[-1] < 1
    assert len({stage for _, stage in steps}) == 4
