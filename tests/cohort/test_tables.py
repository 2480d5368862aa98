"""The study's tables from made-up measures, against SciPy and the published counts."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from plotly.offline import get_plotlyjs
from scipy import stats

from core.cohort import published
from core.cohort.pool import Patient
from core.cohort.study import study_tables
from ecg_dashboard.cohort.report import report_html
from ecg_dashboard.cohort.results import Results
from ecg_dashboard.workspace.cohorts import Cohort
from tests.cohort.lookup import row
from tests.cohort.made_up import SLOPE, drawn_patients, only_r_d, values

PATIENTS = drawn_patients(16)


@pytest.fixture(scope="module")
def tables():
    return study_tables(PATIENTS)


def test_patients_with_the_published_r_d_give_the_published_table():
    # Patients with R_d up to 1, then over 1, 2, 5 and 10, as Gómez et al. count them.
    in_bands = {
        "LAD": (2, 4, 5, 7, 15),
        "RCA": (3, 3, 7, 7, 25),
        "LCX": (1, 2, 7, 2, 9),
        "left main": (0, 0, 2, 0, 0),
    }
    occluded = sorted(
        (r_d, artery) for artery, counts in in_bands.items() for r_d in np.repeat([1, 2, 5, 10, 11], counts)
    )
    at_rest = [0.5] * 3 + [1.5] * 2 + [2.5] + [0.5] * 47 + [1.5] * 36 + [2.5] * 12
    patients = [
        Patient(str(index), artery, measures=only_r_d(r_d, r_control))
        for index, ((r_d, artery), r_control) in enumerate(zip(occluded, at_rest, strict=True))
    ]
    tables = study_tables(patients)
    shares = published.with_published_counts(tables["prevalence"])
    assert len(shares) == 6 * 4
    assert list(shares["count"]) == list(shares.published_count) and list(shares.n) == list(
        shares.published_n
    )
    assert tables["mcnemar"][["only_occlusion", "only_control"]].to_numpy().tolist() == [
        [47, 3],
        [74, 1],
        [65, 0],
        [49, 0],
    ]
    beside = published.beside_published(tables, "robust")
    same = beside[beside.figure.str.contains(r"McNemar|d_w: R > \d+ \(%\)")]
    assert len(same) == 7 and list(same.ours) == pytest.approx(list(same.published), rel=0.015, abs=0)
    fisher = row(tables["fisher"], first="LAD", second="RCA", threshold=10)
    assert fisher.p == pytest.approx(stats.fisher_exact([[15, 18], [25, 20]]).pvalue)


def test_a_mean_counts_only_those_still_occluded(tables):
    lasting = [p for p in PATIENTS if p.measures["case"].occlusion_s.item() >= 100]
    assert 1 < len(lasting) < len(PATIENTS)
    found = row(tables["d_w_course"], artery="all", time_s=100)
    expected = values(lasting, "courses", "d_w_ms", time_s=100).mean()
    assert (found.n_occluded, found.n, found.mean_ms) == (len(lasting), len(lasting), pytest.approx(expected))


def test_markers_are_compared_within_each_patient(tables):
    st, d_w = (values(PATIENTS, "summary", "r", lead="PC1", marker=marker) for marker in ("st_mv", "d_w_ms"))
    assert row(tables["marker_sizes"], marker="st_mv").p == pytest.approx(stats.wilcoxon(st, d_w).pvalue)
    control, occlusion = (
        values(PATIENTS, "matched", name, marker="d_w_ms") for name in ("r_control", "r_occlusion")
    )
    area = stats.mannwhitneyu(occlusion, control).statistic / len(PATIENTS) ** 2
    assert row(tables["roc_areas"], marker="d_w_ms").auc == pytest.approx(area)


def test_a_slope_is_dated_when_it_changes_for_good(tables):
    first_s = next(
        time_s
        for time_s in range(8, 24, 3)
        if stats.ttest_1samp(values(PATIENTS, "slope_changes", SLOPE, time_s=time_s), 0).pvalue < 0.05
    )
    found = row(tables["slope_timing"], artery="all", marker=SLOPE, lead="V3")
    assert (found.first_s, found.lasting_s) == (first_s, 23)
    in_lad = values([p for p in PATIENTS if p.artery == "LAD"], "slope_changes", SLOPE, time_s=23)
    found = row(tables["slope_course"], artery="LAD", marker=SLOPE, time_s=23)
    assert (found.n_occluded, found.p) == (len(in_lad), pytest.approx(stats.ttest_1samp(in_lad, 0).pvalue))


def test_two_controls_and_the_slope_against_st(tables):
    first, second, delta = (
        values(PATIENTS, "summary", column, lead="V3", marker=SLOPE)
        for column in ("sigma_control", "sigma_second_control", "delta")
    )
    found = row(tables["slope_two_controls"], marker=SLOPE, lead="V3")
    within, between = abs(first - second) / 2**0.5, np.std((first + second) / 2, ddof=1)
    assert found.p_difference == pytest.approx(stats.ttest_rel(first, second).pvalue)
    assert (found.within_uv_ms, found.between_uv_ms) == pytest.approx((within.mean(), between))
    assert found.p_within == pytest.approx(stats.ttest_1samp(within, between).pvalue)
    found = row(tables["slope_against_st"], marker=SLOPE, lead="V3")
    st = values(PATIENTS, "summary", "delta", lead="V3", marker="st_j_mv")
    assert (found.rho, found.p) == pytest.approx(tuple(stats.spearmanr(delta, st)))


def test_lead_sets_are_held_against_the_largest(tables):
    infarcted = [patient for patient in PATIENTS if patient.prior_mi]
    eight, twelve = (values(infarcted, "dominant_t", "r_tend_ms", lead_set=size) for size in (8, 12))
    found = row(tables["lead_set_agreement"], group="prior infarction", lead_set=8)
    assert (found.against, found.n_pairs, found.median_ms) == (12, 8, pytest.approx(np.median(eight)))
    assert (found.pearson, found.difference_ms) == pytest.approx(
        (np.corrcoef(eight, twelve)[0, 1], np.median(eight - twelve))
    )


def test_periods_are_compared_across_patients(tables):
    def change(marker, period):
        return values(PATIENTS, "long_term", "value", marker=marker, second=period)

    qt, d_w = change("qt_ms", "occlusion"), change("t_d_w_ms", "occlusion")
    own = {"term": "long", "period": "start → occlusion"}
    assert row(tables["period_sizes"], marker="qt_ms", **own).p == pytest.approx(stats.wilcoxon(qt).pvalue)
    assert np.isnan(row(tables["period_sizes"], marker="t_d_w_ms", **own).p), "a distance is always above 0"
    assert row(tables["period_correlations"], **own).rho == pytest.approx(stats.spearmanr(d_w, qt).statistic)
    found = row(tables["period_tests"], term="long", marker="t_d_w_ms")
    later = change("t_d_w_ms", "recovery") - d_w
    assert (found.difference, found.p) == pytest.approx((np.median(later), stats.wilcoxon(later).pvalue))


@pytest.mark.parametrize(
    ("count", "failing_share", "missing_share"),
    [(1, 0, 0), (3, 1, 0), (3, 0, 1), (4, 0.3, 0.6), (20, 0.2, 0.2)],
)
def test_no_one_leaves_a_denominator_silently(count, failing_share, missing_share):
    patients = drawn_patients(count, seed=count, failing_share=failing_share, missing_share=missing_share)
    tables = study_tables(patients)
    listed = tables["patients"]
    assert list(listed.id) == [patient.id for patient in patients]
    assert list(listed.reason != "") == list(listed.r_d.isna())
    assert set(listed.id[listed.r_d.isna() | listed.r_d_control.isna()]) <= set(tables["left_out"].id)
    of_everyone = "mcnemar kruskal marker_sizes marker_shares roc_areas slope_two_controls slope_against_st"
    for name in f"{of_everyone} period_sizes period_tests period_correlations".split():
        assert (tables[name].n + tables[name].n_missing == count).all(), name
    assert (tables["times_to_threshold"][["n", "n_never", "n_missing"]].sum(axis=1) == count).all()
    for name in ("lead_shares", "lead_largest", "slope_sizes"):
        for found in tables[name].itertuples():
            assert found.n + found.n_missing == (
                count if found.artery == "all" else sum(listed.artery == found.artery)
            )
    shares = tables["prevalence"].query("grouping != 'recording'")
    assert (shares.groupby(["grouping", "threshold"])[["n", "n_missing"]].sum().sum(axis=1) == count).all()

    listed[["corrections", "warnings"]] = 0, ""
    tables["published"] = published.beside_published(tables, "robust")
    cases = dict.fromkeys(listed.id, SimpleNamespace(id="case", simulated=True))
    report = report_html(Results(Cohort("id", "Name", "staffiii", (), count), tables, cases, "robust", ()))
    own_text = report.replace(get_plotlyjs(), "")
    assert f"{sum(listed.status == 'ok')} of {count}" in own_text and not re.search(r"\bnan\b", own_text)
