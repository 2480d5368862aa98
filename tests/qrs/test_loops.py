"""The loop leads, what the QRS screen is shown of them, and recordings that lack their leads."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import ecg_dashboard as ecg
from core.markers.catalog import MARKERS
from core.pipeline.inputs import with_leads
from core.qrs_inspection import QrsInspection, Span, cursor_span, rest_span
from core.signal.leads import CHEST, FRANK, INDEPENDENT, LIMB
from core.signal.vcg import INVERSE_DOWER
from tests.synthetic_beats import LEAD_VECTORS, rhythm
from tests.synthetic_beats import ecg as synthetic_ecg

LOOPS = ("VCG-loop", "PCA-loop")


def median_slopes(analysis, column="i_ds_uv_ms"):
    return analysis.beats.groupby("lead", observed=True)[column].median()


def notes(analysis):
    return {note.code: note.text for note in analysis.notes}


def test_a_heart_that_turns_changes_the_leads_slopes_but_not_the_vcg_loop_s():
    upright = synthetic_ecg(rhythm(duration_s=20), noise_mv=0.002)
    turn = Rotation.from_euler("z", 40, degrees=True).as_matrix()
    turned = replace(upright, signals_mv=LEAD_VECTORS @ turn @ INVERSE_DOWER @ upright.signals_mv)
    analyses = [ecg.analyze(recording) for recording in (upright, turned)]
    ratio = median_slopes(analyses[1]) / median_slopes(analyses[0])
    assert abs(ratio["V6"] - 1) > 0.2
    assert ratio["VCG-loop"] == pytest.approx(1, abs=0.005)

    before, after = (
        (own := QrsInspection(recording, analysis, "study")).mean_loop(
            own.loop_axes["VCG-loop"], Span("study", 0, 20)
        )
        for recording, analysis in zip((upright, turned), analyses, strict=True)
    )
    assert after.direction == pytest.approx(turn @ before.direction, abs=0.01)
    # The synthetic R wave points along (1.1, 0.7, 0.2) mV.
    assert before.size_mv * before.direction == pytest.approx([1.1, 0.7, 0.2], abs=0.05)


def test_the_pca_loop_spans_the_first_three_singular_vectors(healthy, analysis):
    axes = QrsInspection(healthy, analysis, "study").loop_axes["PCA-loop"]
    rows = [healthy.leads.index(lead) for lead in INDEPENDENT]
    onsets = np.rint(1000 * analysis.beats.query("lead == 'PC1' and normal").qrs_on_s[:20]).astype(int)
    qrs = np.hstack(
        [
            healthy.signals_mv[rows, at - 10 : at + 130] - healthy.signals_mv[rows, at - 10, None]
            for at in onsets
        ]
    )
    singular = np.linalg.svd(qrs, full_matrices=False)[0][:, :3]
    assert np.abs(axes[:, rows] @ singular) == pytest.approx(np.eye(3), abs=0.05)


@pytest.mark.parametrize("lead", ["V2", "aVF", "PC1", *LOOPS])
def test_the_lines_drawn_on_a_beat_are_those_of_the_table(healthy, analysis, lead):
    beat = QrsInspection(healthy, analysis, "study").beat(lead, 20)
    row = analysis.beats[analysis.beats.lead == lead].set_index("time_s").loc[beat.beat_s]
    assert len(beat.lines) == (3 if lead == "V2" else 2)
    for line in beat.lines:
        under = np.abs(beat.time_ms - line.at_ms) < 4.5
        slope, level_mv = np.polyfit(beat.time_ms[under] - line.at_ms, beat.mv[under], 1)
        assert (line.slope_uv_ms, line.level_mv) == pytest.approx((1000 * slope, level_mv), abs=1e-3)
        assert line.slope_uv_ms == pytest.approx(row[line.column], rel=1e-4)


@pytest.mark.parametrize("loop", LOOPS)
def test_a_control_that_stores_other_limb_leads_in_another_order_has_the_same_loop(healthy, loop):
    study, others = with_leads(healthy, INDEPENDENT), with_leads(healthy, (*CHEST, "III", "aVL"))
    control = ecg.Recording(others.signals_mv[::-1], others.fs_hz, others.leads[::-1])
    analysis = ecg.analyze(study, control=control)
    views = QrsInspection(study, analysis, "study"), QrsInspection(control, analysis, "control")
    first, second = (view.mean_loop(view.axes_of(views[1], loop), Span("study", 0, 40)) for view in views)
    assert first.angle_deg(second) < 1 and first.size_mv == pytest.approx(second.size_mv, rel=0.02)


def test_without_beats_there_is_no_beat_and_no_loop_to_show():
    recording = ecg.Recording(np.zeros((8, 5000)), 250, INDEPENDENT)
    view = QrsInspection(recording, ecg.analyze(recording), "study")
    assert view.beat("V1", 10) is None and view.mean_beat("V1", Span("study", 0, 20)) is None
    assert view.mean_loop(view.axes_of(view, "VCG-loop"), Span("study", 0, 20)) is None


def test_loops_are_averaged_over_the_last_resting_minute_and_each_30_s_of_occlusion(analysis):
    case = replace(
        analysis, inflation_s=70.0, deflation_s=170.0, duration_s={"study": 240.0, "control": 300.0}
    )
    assert rest_span(case) == Span("control", 240, 300)
    assert rest_span(replace(case, duration_s={"study": 240.0})) == Span("study", 10, 70)
    spans = [cursor_span(case, time_s) for time_s in (0, 70, 71, 165, 171, 999)]
    limits = [(0, 10), (40, 70), (70, 100), (160, 170), (170, 200), (230, 240)]
    assert [(span.start_s, span.end_s) for span in spans] == limits


def test_every_marker_has_its_r_and_the_loop_leads_have_only_slopes(healthy):
    analysis = ecg.analyze(healthy, control=healthy, inflation_s=5)
    measured = analysis.summary.dropna(subset="r").groupby("marker", observed=True).lead.agg(set)
    assert set(measured.index) == set(MARKERS)
    assert measured["i_ts_uv_ms"] == {"V1", "V2", "V3"}
    in_loops = {marker for marker, leads in measured.items() if leads >= set(LOOPS)}
    assert in_loops == {"i_us_uv_ms", "i_ds_uv_ms", "i_us_norm_uv_ms", "i_ds_norm_uv_ms"}
    assert analysis.windows[[marker.r_column for marker in MARKERS.values()]].notna().any().all()


@pytest.mark.parametrize(
    ("leads", "loops", "said"),
    [
        (INDEPENDENT, LOOPS, {}),
        ((*CHEST, "III", "aVF"), LOOPS, {}),
        (
            CHEST,
            ["PCA-loop"],
            {"vcg_loop": "I, II are", "pca_loop": "I, II are", "dominant_t_leads": "I, II,"},
        ),
        (
            FRANK,
            ["VCG-loop"],
            {
                "vcg_loop": "recorded X",
                "pca_loop": "V6, I, II are",
                "terminal_slope": "V1, V2, V3",
                "dominant_t_leads": "of 3 is",
            },
        ),
        (
            LIMB,
            [],
            {
                "vcg_loop": "V5, V6 are",
                "pca_loop": "V5, V6 are",
                "terminal_slope": "V1",
                "dominant_t_leads": "V5, V6,",
            },
        ),
    ],
)
def test_missing_leads_are_named_and_the_other_methods_still_run(healthy, leads, loops, said):
    analysis = ecg.analyze(with_leads(healthy.span(0, 25), leads))
    about_leads = {
        code: text for code, text in notes(analysis).items() if code.endswith(("loop", "slope", "t_leads"))
    }
    assert set(about_leads) == set(said)
    assert all(words in about_leads[code] for code, words in said.items())
    slopes = median_slopes(analysis).dropna()
    assert [lead for lead in LOOPS if lead in slopes] == list(loops) and slopes[leads[0]] < 0
    assert analysis.beats.r_tend_ms.notna().any() == (leads != LIMB)
    assert analysis.windows.query("lead == 'PC1'")[["d_w_ms", "t_d_w_ms"]].notna().all(axis=None)


def test_a_flat_lead_counts_as_missing(healthy):
    signals_mv = healthy.signals_mv[:12].copy()
    signals_mv[healthy.leads.index("V6")] = 0
    analysis = ecg.analyze(ecg.Recording(signals_mv, healthy.fs_hz, healthy.leads[:12]))
    assert "V6 is missing or unusable" in notes(analysis)["vcg_loop"]
    slopes = median_slopes(analysis).dropna()
    assert "PCA-loop" in slopes and "VCG-loop" not in slopes and "V6" not in slopes
    assert analysis.beats.r_tend_ms.median() == pytest.approx(323, abs=15)
