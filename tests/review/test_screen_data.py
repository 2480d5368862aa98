import base64
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.corrections import ExcludeLead, RelabelBeat, RemoveBeat
from core.errors import InputError
from core.inspection import window_beats
from core.settings import Settings
from ecg_dashboard.figures import review as figures
from ecg_dashboard.pages.review.lists import QUEUE_LENGTH, doubtful_windows
from ecg_dashboard.pages.review.paper_data import min_max_pairs
from ecg_dashboard.typed_settings import PARAMETERS, as_text, parse_setting
from ecg_dashboard.workspace import corrections
from ecg_dashboard.workspace.corrections import ReviewedWindow
from tests.cases import ptb_recordings


def get_tile(client, case, **asked):
    usual = {"recording": "study", "band": "raw", "start_s": 80, "end_s": 90, "points": 10_000}
    return client.get("/api/review/paper", query_string={"case": case.id} | usual | asked)


def signals_of(tile):
    rows = np.frombuffer(base64.b64decode(tile["samples"]), "<f4").reshape(len(tile["leads"]), -1)
    return dict(zip(tile["leads"], rows, strict=True))


def post(client, case, **sent):
    return client.post("/api/review/log", json={"case": case.id, **sent})


def test_a_raw_tile_holds_the_files_samples_and_the_tables_marks(client, workspace, corrected_case):
    tile = get_tile(client, corrected_case).json
    assert tile["leads"][:7] == ["PC1", "aVL", "I", "aVR", "II", "aVF", "III"]
    assert (tile["start_s"], tile["step_s"]) == (80, pytest.approx(0.001))
    np.testing.assert_array_equal(signals_of(tile)["V2"], ptb_recordings()[0].signals_mv[7, 80_000:90_000])
    beats = workspace.result(corrected_case).beats.query("recording == 'study' and 80 <= time_s < 90")
    sent = [(beat["t_end_s"], beat["auto_t_end_s"]) for beat in tile["beats"] if beat["lead"] == "PC1"]
    expected = beats[beats.lead == "PC1"][["t_end_s", "auto_t_end_s"]]
    np.testing.assert_allclose(np.array(sent, float), expected, atol=1e-6, rtol=0)


def test_filtered_tiles_join_without_a_step(client, corrected_case):
    def lead(start_s, end_s):
        return signals_of(
            get_tile(client, corrected_case, band="filtered", start_s=start_s, end_s=end_s).json
        )["V2"]

    np.testing.assert_allclose(np.r_[lead(40, 50), lead(50, 60)], lead(40, 60), atol=0.002)


@given(st.integers(1, 400), st.integers(2, 60), st.integers(0, 399))
def test_min_max_pairs_keep_a_spike_where_it_is(count, points, position):
    signals = np.zeros((2, count))
    signals[0, position % count], signals[1] = 5, np.nan
    cut, samples_per_point = min_max_pairs(signals, points)
    assert cut.shape[1] <= points + 1
    assert cut[0].max() == 5 and np.isnan(cut[1]).all()
    assert abs(cut[0].argmax() * samples_per_point - position % count) < 2 * samples_per_point


@pytest.mark.parametrize(
    "asked",
    [{"band": "t"}, {"start_s": "nan"}, {"start_s": -1}, {"end_s": 5000}, {"points": ""}, {"case": "x"}],
)
def test_an_odd_request_for_a_tile_is_refused(client, corrected_case, asked):
    assert client.get("/api/review/paper").status_code == 400
    query = {"recording": "study", "band": "raw", "start_s": 0, "end_s": 10, "points": 100}
    response = client.get("/api/review/paper", query_string={"case": corrected_case.id} | query | asked)
    assert response.status_code == 400


def test_no_tile_comes_from_a_result_that_a_correction_has_overtaken(client, workspace, case):
    workspace.analyze(case)
    answer = post(client, case, action="correct", correction={"kind": "exclude_lead", "lead": "V1"})
    assert answer.json == {"entries": 1, "undo": 1, "redo": None}
    assert get_tile(client, case).status_code == 204
    assert post(client, case, action="undo", number=1).json == {"entries": 2, "undo": None, "redo": 1}
    assert get_tile(client, case).status_code == 200


@pytest.mark.parametrize(
    ("correction", "cause"),
    [
        ({"kind": "set_occlusion", "inflation_s": 50, "deflation_s": 20}, "deflation"),
        ({"kind": "set_occlusion", "inflation_s": 5000, "deflation_s": None}, "outside the recording"),
        ({"kind": "add_beat", "recording": "study", "beat_s": -1}, "outside the recording"),
        (
            {"kind": "exclude_span", "recording": "study", "start_s": 500, "end_s": 600},
            "outside the recording",
        ),
        ({"kind": "exclude_lead", "lead": "PC1"}, "not a recorded lead"),
        ({"kind": "remove_beat", "recording": "study"}, "beat_s"),
        (None, "kind"),
    ],
)
def test_a_correction_that_cannot_hold_is_not_logged(client, workspace, case, correction, cause):
    response = post(client, case, action="correct", correction=correction)
    assert response.status_code == 400 and cause in response.text
    assert corrections.log(workspace, case.id) == []


def test_neither_a_correction_nor_a_redo_takes_the_last_lead(client, workspace, case):
    first, *middle, last = case.study.leads
    corrections.undo(workspace, case.id, corrections.add(workspace, case.id, ExcludeLead(first)))
    for lead in (*middle, last):
        corrections.add(workspace, case.id, ExcludeLead(lead))
    exclusion = {"kind": "exclude_lead", "lead": first}
    for sent in ({"action": "redo", "number": 1}, {"action": "correct", "correction": exclusion}):
        assert "Every lead is excluded" in post(client, case, **sent).text
    assert ExcludeLead(first) not in corrections.active(workspace, case.id)


def test_the_queue_starts_with_the_most_doubtful_and_refills(workspace, corrected_case):
    analysis = workspace.result(corrected_case)
    queue = doubtful_windows(analysis, "V5", [])
    assert len(queue) == QUEUE_LENGTH and queue.doubt.is_monotonic_decreasing
    assert queue.doubt.iloc[0] == analysis.windows.query("lead == 'V5'").doubt.max()
    first, second = (ReviewedWindow(row.recording, "V5", row.time_s) for row in queue[:2].itertuples())
    refilled = doubtful_windows(analysis, "V5", [first, second._replace(lead="V6")])
    assert refilled.is_reviewed.tolist() == [True] + [False] * QUEUE_LENGTH


def test_a_dropped_beat_is_drawn_apart_with_its_reason(workspace, case):
    beats = window_beats(workspace.recording(case), workspace.analyze(case), "study", "PC1", 60)
    beat_s = float(beats.beat_s[beats.dropped.index("")])
    corrections.add(workspace, case.id, RelabelBeat("study", beat_s, normal=False))
    beats = window_beats(workspace.recording(case), workspace.analyze(case), "study", "PC1", 60)
    traces = figures.beats_before_figure(beats)["data"]
    (trace,) = [trace for trace in traces if f"{beat_s:.2f} s" in trace.get("text", "")]
    assert trace["name"] == "Dropped" and "not normal" in trace["text"].replace("<br>", " ")
    kept = workspace.analyze(case).windows.query("recording == 'study' and lead == 'PC1' and time_s == 60")
    assert sum(trace["name"] == "Kept" for trace in traces) == kept.n_beats.item()


@pytest.mark.parametrize("name", PARAMETERS)
def test_each_setting_reads_back_as_shown_and_is_checked_against_its_range(name):
    default, described = getattr(Settings(), name), PARAMETERS[name]
    assert (
        replace(Settings(), **{name: parse_setting(name, f"{as_text(default)} {described.unit}")})
        == Settings()
    )
    beyond = [] if described.high is None else [str(described.high + 1), str(described.low - 1)]
    for text in ("", "many", "nan", *beyond):
        with pytest.raises(InputError, match="Give"):
            parse_setting(name, text)


def test_the_log_is_listed_with_its_places_and_what_has_no_effect(client, workspace, case):
    def listed():
        return client.get(f"/api/review/lists?case={case.id}&lead=PC1").json

    between_s = workspace.analyze(case).beats.time_s[:2].mean()
    corrections.add(workspace, case.id, RemoveBeat("study", between_s))
    corrections.undo(workspace, case.id, corrections.add(workspace, case.id, ExcludeLead("V1")))
    assert listed()["queue"] is None
    workspace.analyze(case)
    assert [(row["number"], row["turn"], row["place"], row["has_no_effect"]) for row in listed()["log"]] == [
        (3, None, None, False),
        (2, "redo", None, False),
        (1, "undo", {"recording": "study", "lead": None, "time": between_s}, True),
    ]
    assert listed()["queue"]
