import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.cohort import statistics

NAN = math.nan


@pytest.mark.parametrize(
    ("pairs", "published"),
    [((47, 3), "3.7e-11"), ((74, 1), "4.0e-21"), ((65, 0), "5.4e-20"), ((49, 0), "3.6e-15")],
)
def test_exact_mcnemar_gives_the_published_p(pairs, published):
    assert f"{statistics.mcnemar_p(*pairs):.1e}" == published
    assert statistics.mcnemar_p(*reversed(pairs)) == pytest.approx(statistics.mcnemar_p(*pairs))


def test_mcnemar_without_a_difference_is_one():
    assert statistics.mcnemar_p(0, 0) == statistics.mcnemar_p(4, 4) == 1


@given(st.integers(1, 200).flatmap(lambda n: st.tuples(st.integers(0, n), st.just(n))))
def test_share_has_the_exact_binomial_interval(count_and_n):
    found = statistics.share(*count_and_n)
    expected = stats.binomtest(*count_and_n).proportion_ci(method="exact")
    assert (found["pct_low"], found["pct_high"]) == pytest.approx(100 * np.array(expected), abs=1e-6)


def test_share_of_no_one_is_missing():
    assert all(map(math.isnan, statistics.share(0, 0).values()))


def test_fisher_matches_the_tea_tasting_table():
    assert statistics.fisher(3, 4, 1, 4) == pytest.approx((8, 9.0, 34 / 70))


def test_tests_count_only_known_values():
    assert statistics.wilcoxon([1, 2, 3, 4, 5, 6, NAN]) == pytest.approx((6, 0, 2 / 2**6))
    assert statistics.t_test([1, 2, 3, NAN], 1)[:2] == pytest.approx((3, math.sqrt(3)))
    assert statistics.kruskal([[1, 2, NAN], [3, 4], [NAN]])[:2] == pytest.approx((4, 2.4))
    assert statistics.pearson([1, 2, 3, NAN], [2, 4, 6, 1])[:2] == pytest.approx((3, 1))


def test_a_perfect_rank_correlation_is_as_likely_as_its_orderings():
    for n in (3, 7, 9):
        assert statistics.spearman(range(n), range(n)) == pytest.approx((n, 1, 2 / math.factorial(n)))


def test_undefined_tests_give_no_p():
    outcomes = [
        statistics.wilcoxon([0, 0, 0]),
        statistics.t_test([2, 2, 2]),
        statistics.t_test([1]),
        statistics.spearman([1, 1, 1], [1, 2, 3]),
        statistics.kruskal([[1], [2], [3]]),
        statistics.kruskal([[1, 2]]),
        statistics.fisher(0, 0, 1, 2),
    ]
    assert all(math.isnan(outcome.p) for outcome in outcomes)


def test_many_t_tests_match_scipy():
    samples = np.random.default_rng(0).normal(0.4, 1, (5, 12))
    found = statistics.t_test_p(samples.mean(axis=1), samples.std(axis=1, ddof=1), [12] * 5)
    assert found == pytest.approx(stats.ttest_1samp(samples, 0, axis=1).pvalue)


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 9)), min_size=1, max_size=30))
def test_roc_area_is_mann_whitneys_u_and_the_area_under_its_curve(pairs):
    control, occlusion = np.array(pairs).T
    roc = statistics.paired_roc([*control, 1], [*occlusion, NAN])
    u = stats.mannwhitneyu(occlusion, control, method="asymptotic").statistic
    assert roc.n == len(pairs)
    assert roc.auc == pytest.approx(u / len(pairs) ** 2)
    assert roc.auc == pytest.approx(np.trapezoid(roc.true_positive, roc.false_positive))


def test_roc_interval_covers_the_true_area():
    rng, true_area = np.random.default_rng(1), stats.norm.cdf(1 / math.sqrt(2))
    curves = [statistics.paired_roc(rng.normal(0, 1, 40), rng.normal(1, 1, 40)) for _ in range(60)]
    assert 0.85 <= np.mean([roc.auc_low < true_area < roc.auc_high for roc in curves]) < 1
