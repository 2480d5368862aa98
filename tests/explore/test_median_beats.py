import numpy as np
import plotly.graph_objects as go
import pytest

from core.median_beats import OFFSETS_S, median_beats
from ecg_dashboard.figures.lead_sheet import lead_sheet_figure, sheet_rows
from ecg_dashboard.figures.series import lead_rows
from tests.explore.kinds_of_case import GAP_S, KINDS, analysis_of, recordings


@pytest.mark.parametrize("lead", ["V2", "III"])
def test_a_median_beat_shows_the_st_level_and_t_height_that_were_measured(lead):
    analysis, centres_s = analysis_of("usual"), np.array([15.0, 90.0])
    medians_mv = median_beats(recordings("usual")[0], analysis, [lead], centres_s)[:, 0]
    beats = lead_rows(analysis.beats, lead)
    for centre_s, median_mv in zip(centres_s, medians_mv, strict=True):
        own = beats[(beats.time_s - centre_s).abs() < 7.5]
        offsets_s = (own.qrs_end_s - own.time_s).median() + 0.06, (own.t_peak_s - own.time_s).median()
        shown_mv = np.interp(offsets_s, OFFSETS_S, median_mv)
        np.testing.assert_allclose(shown_mv, [own.st_mv.median(), own.ta_mv.median()], atol=0.025)


def test_a_window_without_beats_has_no_median_beat():
    centres_s = np.array([30, np.mean(GAP_S)])
    medians_mv = median_beats(recordings("gap")[0], analysis_of("gap"), ["V2"], centres_s)
    assert np.isfinite(medians_mv).any(axis=(1, 2)).tolist() == [True, False]


def test_the_sheet_is_in_cabrera_order_with_avr_turned_over():
    study, analysis = recordings("usual")[0], analysis_of("usual")
    names = [note["text"] for note in lead_sheet_figure(study, analysis, at_s=60)["layout"]["annotations"]]
    assert names[:7] == [f"<b>{name}</b>" for name in ("aVL", "I", "−aVR", "II", "aVF", "III", "V1")]
    rows = sheet_rows(study, analysis, 50, 65)
    assert rows[:, 0].tolist() == [0, 5, 10]
    _, i, minus_avr, ii, *_ = rows[0, 1:].reshape(12, -1)
    np.testing.assert_allclose(minus_avr, (i + ii) / 2, atol=0.05)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_case_has_a_sheet_or_a_reason(kind):
    figure = go.Figure(lead_sheet_figure(recordings(kind)[0], analysis_of(kind), url="/beats"))
    assert bool(figure.data) == (kind != "no beats")
    assert figure.layout.annotations
