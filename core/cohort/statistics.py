"""Tests and intervals from SciPy. Each drops missing values and reports the n that it used."""

import math
from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from core.arrays import FloatArray

CONFIDENCE = 0.95
_BOOTSTRAP_DRAWS = 2000


class Outcome(NamedTuple):
    """The statistic and its two-sided p are NaN where the test is undefined, as with too few patients."""

    n: int
    statistic: float = math.nan
    p: float = math.nan


class Roc(NamedTuple):
    n: int
    auc: float
    auc_low: float
    auc_high: float
    threshold: FloatArray
    false_positive: FloatArray
    """The share of controls at or over each threshold."""
    true_positive: FloatArray


def known(values: ArrayLike) -> FloatArray:
    array = np.asarray(values, dtype=float)
    return array[np.isfinite(array)]


def known_pairs(first: ArrayLike, second: ArrayLike) -> tuple[FloatArray, FloatArray]:
    a, b = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    both = np.isfinite(a) & np.isfinite(b)
    return a[both], b[both]


def share(count: int, n: int) -> dict[str, float]:
    """A count as a percentage, with its exact (Clopper-Pearson) interval."""
    if n == 0:
        return dict.fromkeys(("pct", "pct_low", "pct_high"), math.nan)
    tail = (1 - CONFIDENCE) / 2
    low = special.betaincinv(count, n - count + 1, tail) if count else 0.0
    high = special.betaincinv(count + 1, n - count, 1 - tail) if count < n else 1.0
    return {"pct": 100 * count / n, "pct_low": 100 * float(low), "pct_high": 100 * float(high)}


def describe(values: ArrayLike) -> dict[str, float]:
    """n, mean, SD and the five numbers of a box plot."""
    kept = known(values)
    five = np.percentile(kept, (0, 25, 50, 75, 100)) if len(kept) else np.full(5, np.nan)
    return {
        "n": len(kept),
        "mean": float(kept.mean()) if len(kept) else math.nan,
        "sd": float(kept.std(ddof=1)) if len(kept) > 1 else math.nan,
        **dict(zip(("min", "q1", "median", "q3", "max"), five.tolist(), strict=True)),
    }


def mcnemar_p(only_first: int, only_second: int) -> float:
    """The exact McNemar test: are the discordant pairs split evenly?"""
    discordant = only_first + only_second
    return float(stats.binomtest(only_first, discordant).pvalue) if discordant else 1.0


def fisher(count_a: int, n_a: int, count_b: int, n_b: int) -> Outcome:
    """Fisher's exact test of two shares. The statistic is the odds ratio."""
    if not n_a or not n_b:
        return Outcome(n_a + n_b)
    result = stats.fisher_exact([[count_a, n_a - count_a], [count_b, n_b - count_b]])
    return Outcome(n_a + n_b, float(result.statistic), float(result.pvalue))


def kruskal(groups: Sequence[ArrayLike]) -> Outcome:
    kept = [values for group in groups if len(values := known(group))]
    n = sum(map(len, kept))
    # With one patient in every group, H is n - 1 whatever was measured.
    if len(kept) < 2 or n == len(kept) or np.ptp(np.concatenate(kept)) == 0:
        return Outcome(n)
    result = stats.kruskal(*kept)
    return Outcome(n, float(result.statistic), float(result.pvalue))


def wilcoxon(differences: ArrayLike) -> Outcome:
    """Wilcoxon's signed-rank test. Differences of zero count in n but carry no rank."""
    kept = known(differences).round(9)  # or rounding would break ties and give zeros a sign
    ranked = kept[kept != 0]
    if len(kept) < 2 or not len(ranked):
        return Outcome(len(kept))
    result = stats.wilcoxon(ranked)
    return Outcome(len(kept), float(result.statistic), float(result.pvalue))


def spearman(first: ArrayLike, second: ArrayLike) -> Outcome:
    a, b = known_pairs(first, second)
    if len(a) < 3 or np.ptp(a) == 0 or np.ptp(b) == 0:
        return Outcome(len(a))
    result = stats.spearmanr(a, b)
    # SciPy's p is a large-sample one: it is 0 for three patients who happen to lie in order.
    p = _exact_rank_p(a, b) if len(a) <= 7 else max(result.pvalue, 2 / math.factorial(min(len(a), 170)))
    return Outcome(len(a), float(result.statistic), float(p))


def _exact_rank_p(a: FloatArray, b: FloatArray) -> float:
    x, y = (ranks - ranks.mean() for ranks in (stats.rankdata(a), stats.rankdata(b)))
    every_order = np.array(list(permutations(y))) @ x
    return float(np.mean(np.abs(every_order) >= abs(x @ y) - 1e-9))


def pearson(first: ArrayLike, second: ArrayLike) -> Outcome:
    a, b = known_pairs(first, second)
    if len(a) < 3 or np.ptp(a) == 0 or np.ptp(b) == 0:
        return Outcome(len(a))
    result = stats.pearsonr(a, b)
    return Outcome(len(a), float(result.statistic), float(result.pvalue))


def t_test(values: ArrayLike, expected: float = 0.0) -> Outcome:
    """The one-sample t-test."""
    kept = known(values)
    if len(kept) < 2 or np.ptp(kept) == 0 or not math.isfinite(expected):
        return Outcome(len(kept))
    result = stats.ttest_1samp(kept, expected)
    return Outcome(len(kept), float(result.statistic), float(result.pvalue))


def t_test_p(mean: ArrayLike, sd: ArrayLike, n: ArrayLike) -> FloatArray:
    """The p of many one-sample t-tests against 0, from each sample's mean, SD and size."""
    spread, size = np.asarray(sd, dtype=float), np.asarray(n, dtype=float)
    t = np.asarray(mean, dtype=float) * np.sqrt(size) / np.where(spread > 0, spread, np.nan)
    return 2 * stats.t.sf(np.abs(t), size - 1)


def paired_roc(control: ArrayLike, occlusion: ArrayLike) -> Roc:
    """The ROC curve of patients who have both values. Its area's interval resamples whole patients."""
    negative, positive = known_pairs(control, occlusion)
    n = len(negative)
    if n == 0:
        return Roc(0, math.nan, math.nan, math.nan, np.empty(0), np.empty(0), np.empty(0))
    threshold = np.r_[np.inf, np.unique(np.r_[negative, positive])[::-1]]
    wins = (np.sign(positive[:, None] - negative[None, :]) + 1) / 2
    times_drawn = np.random.default_rng(0).multinomial(n, np.full(n, 1 / n), _BOOTSTRAP_DRAWS)
    areas = ((times_drawn @ wins) * times_drawn).sum(axis=1) / n**2
    # Perfect separation gives every draw the same area, which says nothing of its uncertainty.
    tails = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
    low, high = np.quantile(areas, tails) if np.ptp(areas) > 0 else (math.nan, math.nan)
    false_positive, true_positive = ((v >= threshold[:, None]).mean(axis=1) for v in (negative, positive))
    return Roc(n, float(wins.mean()), float(low), float(high), threshold, false_positive, true_positive)
