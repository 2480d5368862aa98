"""`ecg-dashboard cohort` on real records. Its tables are computed again here, from single analyses."""

import contextlib
import io
import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ecg_dashboard as ecg
from ecg_dashboard.cli import main
from tests.cohort.lookup import row
from tests.cohort.ptb_study import DEFLATION_S, INFLATION_S, PATIENTS, write_study

LISTED = ["p1", "missing", "p2", "p3", "p4", "p5", "corrupt"]
ARTERIES = {"LAD": ["p1", "p2"], "RCA": ["p3", "p4"], "LCX": ["p5"]}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    manifest, out = write_study(folder / "files", faulty=True), folder / "out"
    flags = ["--out", str(out), "--workspace", str(folder / "workspace"), "--jobs", "2"]
    with (
        contextlib.redirect_stdout(io.StringIO()) as told,
        contextlib.redirect_stderr(io.StringIO()) as warned,
    ):
        assert main(["cohort", str(manifest), *flags]) == 0
    tables = {path.stem: pd.read_csv(path) for path in out.glob("*.csv")}
    return SimpleNamespace(
        files=manifest.parent, out=out, told=told.getvalue(), warned=warned.getvalue(), **tables
    )


@pytest.fixture(scope="module")
def alone(run):
    """Each patient's own analysis, by the public API."""
    return {
        patient: ecg.analyze(
            ecg.read_recording(run.files / f"{patient}.hea"),
            control=ecg.read_recording(run.files / f"{patient}_rest.hea"),
            inflation_s=INFLATION_S,
            deflation_s=DEFLATION_S,
        )
        for patient in PATIENTS
    }


def series(table, recording, lead, column):
    rows = table[(table.recording == recording) & (table.lead == lead)]
    return rows.set_index("time_s")[column].dropna()


def rise(values):
    return np.polyfit(values.index, values, 1)[0] * np.ptp(values.index)


def r_until(analysis, end_s, lead="PC1", column="d_w_ms"):
    table = analysis.windows if column == "d_w_ms" else analysis.beats
    sigma = series(table, "control", lead, column).std()
    return abs(rise(series(table, "study", lead, column).loc[INFLATION_S:end_s])) / sigma


def r_at_rest(analysis):
    d_w = series(analysis.windows, "control", "PC1", "d_w_ms")
    is_late = d_w.index > (d_w.index[0] + d_w.index[-1]) / 2
    return abs(rise(d_w[is_late])) / d_w[~is_late].std()


def test_those_who_fail_are_listed_with_the_reason_and_the_rest_go_on(run):
    patients = run.patients.set_index("id")
    assert list(patients.index) == LISTED
    assert list(patients.index[patients.status == "ok"]) == list(PATIENTS)
    assert set(patients.status[["missing", "corrupt"]]) == {"failed"}
    assert "missing.hea" in patients.reason["missing"] and "recording" in patients.reason["corrupt"]
    assert patients.r_d[["missing", "corrupt"]].isna().all()
    assert list(patients.artery) == ["LAD", "LAD", "LAD", "RCA", "RCA", "LCX", "LCX"]
    assert list(run.left_out.id) == ["missing", "corrupt"]
    assert "missing failed" in run.warned and "corrupt failed" in run.warned
    assert "3 of 7 patients done" in run.told and "Analyzed 5 of 7 patients" in run.told


def test_each_patient_has_the_change_that_was_put_in(run, alone):
    for patient, made in PATIENTS.items():
        found, analysis = row(run.patients, id=patient), alone[patient]
        tpe_ms = series(analysis.windows, "control", "PC1", "tpe_ms").median()
        d_w = series(analysis.windows, "study", "PC1", "d_w_ms")
        # The reference window already has some of the stretch.
        grown = ((d_w.index.to_series() - INFLATION_S) / (DEFLATION_S - INFLATION_S)).clip(0, 1)
        true_ms = (grown - grown[d_w.idxmin()]).abs() * (made.stretch - 1) * tpe_ms / 2
        # The bounds that docs/validation.md sets for any single record.
        true_rise_ms = rise(true_ms.loc[INFLATION_S:DEFLATION_S])
        low_ms, high_ms = (0.5 * true_rise_ms, 1.15 * true_rise_ms) if made.stretch > 1 else (-1, 1)
        assert low_ms < found.delta_d_w_ms < high_ms
        assert found.delta_d_w_ms == pytest.approx(rise(d_w.loc[INFLATION_S:DEFLATION_S]))
        assert found.r_d == pytest.approx(r_until(analysis, DEFLATION_S))
        assert found.r_d_control == pytest.approx(r_at_rest(analysis))
        assert found.r_st_mv == pytest.approx(r_until(analysis, DEFLATION_S, column="st_mv"))
        assert (found.r_d > 10) == (made.stretch > 1)


def test_prevalence_and_its_tests(run, alone):
    r = pd.Series({patient: r_until(analysis, DEFLATION_S) for patient, analysis in alone.items()})
    control = pd.Series({patient: r_at_rest(analysis) for patient, analysis in alone.items()})
    groups = {"control": (control, 2), "occlusion": (r, 2), "LAD, proximal": (r[["p1"]], 0)}
    groups |= {"LAD": (r[["p1", "p2"]], 1), "RCA": (r[["p3", "p4"]], 0), "LCX": (r[["p5"]], 1)}
    groups |= {"male": (r[["p1", "p3", "p5"]], 1), "yes": (r[["p3", "p5"]], 0)}
    for level in (1, 2, 5, 10):
        for group, (values, missing) in groups.items():
            found = row(run.prevalence, group=group, threshold=level)
            assert (found.count, found.n, found.n_missing) == ((values > level).sum(), len(values), missing)
        gained, lost = ((r > level) & (control <= level)).sum(), ((r <= level) & (control > level)).sum()
        p = min(1, 2 * stats.binom.cdf(min(gained, lost), gained + lost, 0.5))
        found = row(run.mcnemar, threshold=level)
        assert (found.only_occlusion, found.only_control, found.p) == (gained, lost, pytest.approx(p))
    assert row(run.kruskal, n=5).p == pytest.approx(
        stats.kruskal(*(r[ids] for ids in ARTERIES.values())).pvalue
    )
    assert row(run.marker_sizes, marker="d_w_ms").median == pytest.approx(r.median())


def test_time_courses_and_lead_profiles(run, alone):
    for artery, ids in ARTERIES.items():
        for recording, name, time_s in (("study", "occlusion", INFLATION_S + 60), ("control", "control", 60)):
            values = [series(alone[id].windows, recording, "PC1", "d_w_ms")[time_s] for id in ids]
            found = row(run.d_w_course, artery=artery, recording=name, time_s=60)
            assert (found.n, found.mean_ms) == (len(ids), pytest.approx(np.mean(values)))
        in_v4 = [
            series(alone[id].windows, "study", "V4", "d_w_ms").loc[INFLATION_S:DEFLATION_S] for id in ids
        ]
        assert row(run.lead_largest, artery=artery, lead="V4").mean_ms == pytest.approx(
            np.mean([*map(max, in_v4)])
        )
        over = sum(r_until(alone[id], DEFLATION_S, "V4") > 10 for id in ids)
        assert row(run.lead_shares, artery=artery, lead="V4", threshold=10).count == over
    assert run.r_course.time_s.max() == DEFLATION_S - INFLATION_S
    at_a_minute = np.array([r_until(analysis, INFLATION_S + 60) for analysis in alone.values()])
    assert row(run.r_course, marker="d_w_ms", time_s=60).mean == pytest.approx(at_a_minute.mean())
    assert row(run.share_by_minute, marker="d_w_ms", minute=1, threshold=5).count == (at_a_minute > 5).sum()
    assert row(run.share_by_minute, marker="d_w_ms", minute=2, threshold=5).n_occluded == 0


def test_times_to_threshold(run, alone):
    firsts = [
        next((t for t in range(10, 71, 5) if r_until(analysis, INFLATION_S + t) > 10), np.nan)
        for analysis in alone.values()
    ]
    found = row(run.times_to_threshold, marker="d_w_ms", threshold=10)
    assert (found.n, found.n_never, found.n_missing) == (4, 1, 2)
    assert found.mean_s == pytest.approx(np.nanmean(firsts))


def test_a_slope_is_tested_against_its_first_five_seconds(run, alone):
    slopes = [series(analysis.beats, "study", "V3", "i_ds_norm_uv_ms") for analysis in alone.values()]
    changes = [
        s.loc[INFLATION_S + 29 : INFLATION_S + 32].mean() - s.loc[INFLATION_S : INFLATION_S + 5].mean()
        for s in slopes
    ]
    found = row(run.slope_course, artery="all", marker="i_ds_norm_uv_ms", lead="V3", time_s=32)
    assert (found.n, found.mean_uv_ms) == (5, pytest.approx(np.mean(changes)))
    assert found.p == pytest.approx(stats.ttest_1samp(changes, 0).pvalue)


def test_lead_sets_and_periods_see_the_t_wave(run, alone):
    for patient, made in PATIENTS.items():
        beats = ecg.dominant_t(ecg.read_recording(run.files / f"{patient}_rest.hea").span(0, 30), 6)
        assert row(run.patient_lead_sets, id=patient, lead_set=6).r_tend_ms == pytest.approx(
            beats.r_tend_ms.median(), abs=5
        )
        longer_ms = row(run.patient_periods, id=patient, period="start → occlusion", marker="tpe_ms").value
        tpe_ms = series(alone[patient].beats, "control", "PC1", "tpe_ms").median()
        assert longer_ms == pytest.approx(0.87 * (made.stretch - 1) * tpe_ms, rel=0.35, abs=3)


def test_the_report_and_provenance_account_for_everyone(run):
    report = (run.out / "report.html").read_text(encoding="utf-8")
    expected = [f"in {(run.patients.r_d > 2).sum()} of 5 patients", "5 of 7", "missing.hea does not exist"]
    assert [text for text in expected if text not in report] == []
    assert not (run.out / "published.csv").exists()
    inputs = json.loads((run.out / "provenance.json").read_text())["patients"]
    assert set(inputs["p1"]["study_sha256"]) == {"p1.hea", "p1.dat"}


@pytest.mark.parametrize(
    ("source", "flags", "message"),
    [
        ("nothing.csv", [], "does not exist"),
        ("empty", [], "holds neither"),
        ("manifest.csv", ["--patients", "1"], "for STAFF III only"),
        ("manifest.csv", ["--jobs", "0"], "1 or more"),
        ("manifest.csv", [], "No patient could be analyzed. a: "),
        ("out/patients.csv", [], "would overwrite the manifest"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, capsys, source, flags, message):
    for folder in ("empty", "out"):
        (tmp_path / folder).mkdir()
    for name in ("manifest.csv", "out/patients.csv"):
        (tmp_path / name).write_text("id,recording\na,a.hea\n")
    assert main(["cohort", str(tmp_path / source), "--out", str(tmp_path / "out"), *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
