import re
from dataclasses import replace

import pytest

from ecg_dashboard import findings
from ecg_dashboard.headlines import headlines
from tests.explore.kinds_of_case import DEFLATION_S, INFLATION_S, KINDS, analysis_of

DIAGNOSES = re.compile(
    r"isch|infarct|stemi|disease|abnormal|patholog|risk|healthy|consistent with|suggest", re.I
)


def headline(analysis, words, lead="PC1"):
    return next(found for found in headlines(analysis, lead) if words in found.label)


def with_summary(analysis, **values):
    summary = analysis.summary.copy()
    for column, value in values.items():
        summary.loc[summary.marker == "d_w_ms", column] = value
    return replace(analysis, summary=summary)


@pytest.mark.parametrize("kind", KINDS)
def test_every_case_gets_one_sentence_with_no_diagnosis_and_no_nan(kind):
    analysis = analysis_of(kind)
    for lead in analysis.leads:
        sentence = findings.sentence(analysis, lead)
        assert sentence.endswith(".") and ". " not in sentence
        assert not DIAGNOSES.search(sentence)
        texts = [sentence, *(f"{h.value} {h.detail}" for h in headlines(analysis, lead))]
        assert not re.search(r"\b(nan|inf|None)\b", " ".join(texts))


@pytest.mark.parametrize("lead", ["PC1", "V3", "III"])
def test_headlines_are_the_summary_of_the_chosen_lead(lead):
    analysis = analysis_of("usual")
    row = analysis.summary.set_index(["lead", "marker"]).loc[lead, "d_w_ms"]
    assert headline(analysis, "R_d at deflation", lead).value == f"{row.r:.1f}"
    assert f"SD {row.sigma_control:.2f}" in headline(analysis, "R_d", lead).detail
    assert f"{row.r:.1f} times" in findings.sentence(analysis, lead)


def test_the_largest_st_shift_ignores_pc1_and_the_time_outside_the_occlusion():
    analysis = analysis_of("usual")
    windows = analysis.windows.assign(st_change_mv=0.01)
    for role, lead, time_s, value in [
        ("study", "III", 60, -0.4),
        ("study", "V2", 60, 0.3),
        ("study", "PC1", 60, 2.0),
        ("study", "V2", INFLATION_S - 5, 3.0),
        ("study", "V2", DEFLATION_S + 5, 4.0),
        ("control", "V2", 60, 5.0),
    ]:
        cell = (windows.recording == role) & (windows.lead == lead) & (windows.time_s == time_s)
        assert cell.sum() == 1
        windows.loc[cell, "st_change_mv"] = value
    shift = headline(replace(analysis, windows=windows), "Largest ST")
    assert (shift.value, shift.detail) == ("−0.40 mV", "III, 40 s after inflation")
    assert shift.place == ("III", 60)


def test_a_fall_is_not_told_as_a_rise():
    fallen = with_summary(analysis_of("usual"), delta=-1.26, r=1.5, time_to_r2_s=float("nan"))
    assert "d_w −1.3 ms" in findings.sentence(fallen)
    assert headline(fallen, "Time to").value == "Not reached"


def test_a_threshold_that_was_passed_only_for_a_while_says_so():
    for r, words in ((0.3, "not kept up"), (2.5, "")):
        passed = headline(with_summary(analysis_of("usual"), r=r, time_to_r2_s=30.0), "Time to")
        assert (passed.value, passed.unit, passed.place) == ("30 s", words, ("PC1", INFLATION_S + 30))


def test_flagged_beats_are_counted_in_each_window_that_holds_them():
    analysis = analysis_of("usual")
    beats = analysis.beats.assign(quality="ok")
    rows = beats.index[(beats.recording == "study") & (beats.lead == "V2") & beats.time_s.between(58, 62)]
    beats.loc[rows[:3], "quality"] = ["noisy", "flat_t", "noisy;odd_shape"]
    texts = findings.flagged_beats(replace(analysis, beats=beats), "V2")
    by_time = zip(analysis.overlays("V2").time_s, texts, strict=True)
    assert {t: text for t, text in by_time if text} == dict.fromkeys([55, 60, 65], "2 noisy, 1 flat T")


def test_notes_on_the_files_are_given_once_and_without_command_flags():
    shared = "Warning: Name them (--leads)."
    notes = findings.file_notes(
        {"study": [shared, "ABP was set aside."], "control": [shared, "Warning: Cut."]}
    )
    assert [(note.text, note.warning) for note in notes] == [
        ("Name them.", True),
        ("ABP was set aside.", False),
        ("Control: Cut.", True),
    ]


def test_a_doubt_about_r_stands_beside_it():
    doubted = with_summary(analysis_of("usual"), quality="small_sigma")
    assert headline(doubted, "R_d").flags == ("small_sigma",)
    assert "the variation at rest is very small" in findings.sentence(doubted)


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("usual", "During 80 s of simulated occlusion"),
        ("never deflated", "During the recorded 75 s of simulated occlusion"),
        ("no control", "no resting variation"),
        ("at rest", "no occlusion marked"),
        ("ten seconds", "needs a minute or more"),
        ("no beats", "No heartbeats"),
    ],
)
def test_the_sentence_says_what_kind_of_case_it_is(kind, words):
    assert words in findings.sentence(analysis_of(kind))


def test_nothing_is_claimed_that_could_not_be_judged():
    assert headline(analysis_of("one lead"), "ST criterion").detail == "Cannot be judged"
    assert headline(analysis_of("no control"), "Time to").value == "–"
    assert headline(analysis_of("never deflated"), "R_d").label.endswith("R_d at the end")


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0, "0 s"), (599.6, "10 min"), (605, "10 min 5 s"), (7200, "2 h"), (86399, "23 h 59 min")],
)
def test_durations(seconds, text):
    assert findings.duration_text(seconds) == text
