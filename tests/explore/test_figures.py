import base64
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plotly.io.json import to_json_plotly

from core.markers.catalog import MARKERS
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.heatmap import heatmap_figure
from ecg_dashboard.figures.overlay import fan_figure, gamma_figure, overlay_figure
from ecg_dashboard.figures.scrub import TimeAxis
from ecg_dashboard.figures.series import SERIES, lead_rows
from ecg_dashboard.figures.strip import min_max_pairs
from ecg_dashboard.figures.time_course import time_course_figure
from ecg_dashboard.timeline import opening_span_s
from tests.explore.kinds_of_case import DEFLATION_S, GAP_S, INFLATION_S, KINDS, MARKUP, analysis_of

ASSETS = Path(__file__).parents[2] / "assets"


def trace(figure, **wanted):
    return next(found for found in figure["data"] if wanted.items() <= found.items())


def frames(moving_trace):
    packed = moving_trace["meta"]["frames"]
    rows = [packed["x"], packed["y"]]
    return [np.frombuffer(base64.b64decode(r["values"]), "<f4").reshape(-1, r["points"]) for r in rows]


@pytest.mark.parametrize("kind", KINDS)
def test_every_figure_of_every_kind_of_case_is_valid_and_shows_data_or_a_reason(kind):
    analysis = analysis_of(kind)
    lead = analysis.summary.lead.iloc[-1]
    figures = [
        time_course_figure(analysis, lead, list(SERIES)),
        time_course_figure(analysis, "PC1", ["d_w_ms"]),
    ]
    figures += [
        heatmap_figure(analysis, column) for column in ("r_d", "st_change_mv", "tpe_ms", "i_ts_uv_ms")
    ]
    figures += [draw(analysis, "PC1") for draw in (overlay_figure, gamma_figure, fan_figure)]
    for figure in figures:
        valid = go.Figure(figure)
        has_data = any(np.isfinite(np.array(t.get("z", t.get("y")), float)).any() for t in figure["data"])
        assert has_data or len(valid.layout.annotations[-1].text) > 15


@pytest.mark.parametrize("lead", ["PC1", "V2"])
def test_the_filled_area_over_the_reference_length_is_d_w(lead):
    analysis = analysis_of("usual")
    x, gamma = frames(trace(gamma_figure(analysis, lead), name="γ"))
    mean_height_ms = np.trapezoid(np.abs(gamma - x), x) / np.ptp(x)
    assert np.nanmax(mean_height_ms) > 1  # far above the tolerance
    np.testing.assert_allclose(mean_height_ms, lead_rows(analysis.windows, lead).d_w_ms, rtol=0.02, atol=0.02)


def test_the_studied_wave_is_as_long_as_its_window_says():
    analysis = analysis_of("usual")
    x, _ = frames(trace(overlay_figure(analysis, "PC1"), name="Studied"))
    np.testing.assert_allclose(x[:, -1], lead_rows(analysis.windows, "PC1").tpe_ms, atol=1e-3)


def test_time_counts_from_inflation_with_the_occlusion_and_contrast_in_place():
    analysis = analysis_of("usual")
    figure = time_course_figure(analysis, "V3", ["d_w_ms", "st_mv"], contrast_s=[50])
    windows = lead_rows(analysis.windows, "V3")
    for column in ("d_w_ms", "st_mv"):
        np.testing.assert_allclose(trace(figure, uid=column)["x"], windows.time_s - INFLATION_S)
        np.testing.assert_allclose(trace(figure, uid=column)["y"], windows[column], atol=1e-5)
    shade = figure["layout"]["shapes"][0]
    assert (shade["x0"], shade["x1"]) == (0, DEFLATION_S - INFLATION_S)
    assert trace(figure, name="Contrast")["x"].tolist() == [50 - INFLATION_S]
    at_rest = np.nanpercentile(lead_rows(analysis.windows, "V3", "control").d_w_ms, [2.5, 97.5])
    np.testing.assert_allclose(np.unique(trace(figure, name="Range at rest")["y"]), at_rest, atol=1e-4)


def test_neither_line_nor_band_bridges_missing_windows():
    figure = time_course_figure(analysis_of("gap"), "PC1", ["d_w_ms"])
    middle = round(np.mean(GAP_S) / 5) * 5 - INFLATION_S
    line, band = trace(figure, uid="d_w_ms"), trace(figure, name="95 % band")
    assert np.isnan(line["y"][line["x"] == middle]).tolist() == [True]
    outlines = np.split(band["x"], np.flatnonzero(np.isnan(band["x"])))[:-1]
    assert [np.nanmin(x) < middle < np.nanmax(x) for x in outlines] == [False, False]


def test_the_automatic_curve_stands_beside_a_corrected_one():
    automatic = analysis_of("usual")
    corrected = replace(automatic, windows=automatic.windows.assign(d_w_ms=automatic.windows.d_w_ms + 1))
    figure = time_course_figure(corrected, "PC1", ["d_w_ms"], automatic=automatic)
    np.testing.assert_allclose(
        trace(figure, uid="d_w_ms")["y"] - trace(figure, name="Automatic")["y"], 1, atol=1e-4
    )


@pytest.mark.parametrize(("column", "label", "sign"), [("st_change_mv", "−aVR", -1), ("d_w_ms", "aVR", 1)])
def test_a_heatmap_row_holds_the_lead_that_its_label_names(column, label, sign):
    analysis = analysis_of("usual")
    figure = heatmap_figure(analysis, column)
    labels, cells = figure["layout"]["yaxis"]["ticktext"], figure["data"][0]
    assert labels[:7] == ["PC1", "aVL", "I", label, "II", "aVF", "III"]
    for lead, row, factor in (("aVR", labels.index(label), sign), ("V3", labels.index("V3"), 1)):
        windows = lead_rows(analysis.windows, lead)
        np.testing.assert_allclose(cells["z"][row], factor * windows[column], atol=1e-3)
        assert figure["layout"]["meta"]["cursor"]["leads"][row] == lead
    np.testing.assert_allclose(
        cells["x0"] + cells["dx"] * np.arange(len(windows)), windows.time_s - INFLATION_S
    )


def test_every_marker_and_its_r_can_be_seen_over_time_and_in_the_heatmap():
    analysis = analysis_of("usual")
    assert {name for marker in MARKERS.values() for name in (marker.column, marker.r_column)} < set(SERIES)
    for column in SERIES:
        lead = "PC1" if "r_tend" in column else "V2"
        figure = time_course_figure(analysis, lead, [column])
        course, axis = trace(figure, uid=column)["y"], figure["layout"]["yaxis"]
        low, high = np.array(axis["range"]) / axis["dtick"]
        assert 2 <= np.floor(high) - np.ceil(low) + 1 <= 5, column
        row = heatmap_figure(analysis, column)["data"][0]["z"][analysis.leads.index(lead)]
        assert np.isfinite(course).sum() > 10, column
        np.testing.assert_allclose(row, course, atol=0.006)


def test_the_heatmap_marks_flagged_windows(monkeypatch):
    analysis = analysis_of("usual")
    windows = analysis.windows.assign(quality="ok")
    windows.loc[(windows.lead == "V4") & (windows.time_s == 60), "quality"] = "noisy;t_polarity"
    dots = trace(heatmap_figure(replace(analysis, windows=windows), "d_w_ms"), name="Flagged")
    assert (list(dots["x"]), list(dots["y"])) == ([60 - INFLATION_S], [analysis.leads.index("V4")])
    assert dots["text"][0].endswith("flagged: noisy, T polarity")

    monkeypatch.setattr("ecg_dashboard.figures.heatmap._MOST_CROSSES", 2)
    windows.loc[(windows.lead == "V4") & windows.time_s.isin([65, 80]), "quality"] = "noisy"
    lines = trace(heatmap_figure(replace(analysis, windows=windows), "d_w_ms"), name="Flagged")
    np.testing.assert_array_equal(lines["x"] + INFLATION_S, [57.5, 67.5, np.nan, 77.5, 82.5, np.nan])


@pytest.mark.parametrize(("duration_s", "span_s"), [(120, None), (3600, (0, 180))])
def test_only_a_long_recording_opens_on_its_occlusion(duration_s, span_s):
    assert opening_span_s(replace(analysis_of("usual"), duration_s={"study": duration_s})) == span_s


def test_a_lead_named_in_markup_stays_text():
    layout = json.loads(to_json_plotly(heatmap_figure(analysis_of("one lead"), "d_w_ms")))["layout"]
    assert MARKUP in layout["meta"]["cursor"]["leads"]
    assert layout["yaxis"]["ticktext"][-1] == "&lt;b&gt;x&lt;/b&gt;%&#123;y}"


@pytest.mark.parametrize(
    ("duration_s", "unit", "position"), [(300, "s", 3600), (3600, "min", 60), (86400, "h", 1)]
)
def test_the_time_unit_suits_the_length(duration_s, unit, position):
    axis = TimeAxis.of(replace(analysis_of("usual"), duration_s={"study": duration_s}))
    assert (axis.title, axis.position(INFLATION_S + 3600)) == (f"Time from inflation ({unit})", position)


@given(st.integers(1, 500), st.sampled_from([125, 360, 500, 1000, 2000]), st.integers(0, 99), st.booleans())
def test_thinning_keeps_real_samples_in_order_with_the_extremes_and_gaps(length, fs_hz, seed, has_gap):
    time_s, signal_mv = np.arange(length) / fs_hz, np.random.default_rng(seed).normal(size=length)
    if has_gap:
        signal_mv[length // 2] = np.nan
    kept_s, kept_mv = min_max_pairs(time_s, signal_mv)
    assert (np.diff(kept_s) >= 0).all()
    np.testing.assert_array_equal(kept_mv, signal_mv[np.rint(kept_s * fs_hz).astype(int)])
    np.testing.assert_array_equal([kept_mv.min(), kept_mv.max()], [signal_mv.min(), signal_mv.max()])


def test_style_sheets_and_figures_agree_on_their_colours():
    light = (ASSETS / "base-colours.css").read_text().split("}")[0]
    in_css = {
        name.upper().replace("-", "_"): value for name, value in re.findall(r"--([\w-]+): (.+);", light)
    }
    shared = {name: value.replace(" ", "") for name, value in in_css.items() if hasattr(theme, name)}
    assert len(shared) > 10
    assert shared == {name: getattr(theme, name) for name in shared}
    exchanged = (ASSETS / "base-plots.css").read_text()
    for colour in (theme.INK, theme.MUTED, theme.SURFACE):
        assert f"rgb{tuple(bytes.fromhex(colour[1:]))}" in exchanged
