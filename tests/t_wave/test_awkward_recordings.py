"""Recordings that lack leads, length or beats say so, and the rest of the screen is still drawn."""

import numpy as np
import pytest

from core.analysis import analyze
from core.dominant_window import dominant_window
from core.recording import Recording
from core.signal.leads import CHEST
from core.simulation import simulate_case
from ecg_dashboard.figures.t_wave import courses_figure, timeline_figure
from ecg_dashboard.figures.t_wave_dominant import dominant_figure


def at_rest(duration_s, **options):
    return simulate_case(
        before_s=0, occlusion_s=5, after_s=0, control_s=duration_s, fs_hz=250, **options
    ).control


def texts(figure):
    return " ".join(note["text"] for note in figure["layout"]["annotations"]).replace("<br>", " ")


def test_a_window_repeats_the_t_ends_of_the_whole_recording():
    recording = at_rest(120)
    analysis = analyze(recording)
    window = dominant_window(recording, analysis, "PC1", 60)
    beats = analysis.beats[analysis.beats.lead == "PC1"].set_index("time_s").loc[window.beat_s]
    assert len(beats) > 12
    assert window.waves[8].r_tend_ms == pytest.approx(beats.r_tend_ms.to_numpy(), abs=1)
    # The model's R peak comes about 40 ms into the QRS.
    assert np.median(beats.qt_ms.to_numpy() - window.wavelet_ms) == pytest.approx(40, abs=10)


def test_a_short_recording_of_chest_leads_has_dtw6_and_names_what_the_rest_needs():
    recording = at_rest(10, leads=CHEST)
    analysis = analyze(recording)
    window = dominant_window(recording, analysis, "V2", 5)
    assert list(window.waves) == [6]
    assert [trace["name"] for trace in dominant_figure(window, 6, "V2")["data"]][:7] == [*CHEST, "DTW"]
    assert "needs I, II" in texts(dominant_figure(window, 8, "V2"))
    assert "shorter" in texts(courses_figure(analysis, "V2", as_r=False, automatic=None, contrast_s=()))


def test_a_recording_without_beats_says_so():
    recording = Recording(np.zeros((2, 7500)), 250, ["I", "II"])
    analysis = analyze(recording)
    assert dominant_window(recording, analysis, "I", 15) is None
    assert "No beats" in texts(courses_figure(analysis, "I", as_r=True, automatic=None, contrast_s=()))
    assert "No beats" in texts(timeline_figure(analysis, "I", {"rest": (0, 10)}))
