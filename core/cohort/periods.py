"""Period comparisons across patients: the whole T wave's four markers beside the classic intervals."""

from itertools import combinations

import pandas as pd

from core.cohort import statistics
from core.cohort.pool import Pool
from core.markers.catalog import MARKERS

WARPING_MARKERS = tuple(name for name, marker in MARKERS.items() if marker.family == "Whole T wave")
_NEVER_NEGATIVE = ("t_d_w_ms", "t_d_w_nl_ms", "t_d_a_nl_pct")


def period_values(pool: Pool) -> pd.DataFrame:
    """Every patient's values: `long` term between two periods, `short` term within one."""
    long_term, short_term = pool["long_term"], pool["short_term"]
    between = long_term.assign(term="long", period=long_term["first"] + " → " + long_term["second"])
    both = pd.concat([between, short_term.assign(term="short")], ignore_index=True)
    return both[["id", "term", "period", "marker", "value"]]


def period_sizes(pool: Pool, values: pd.DataFrame) -> pd.DataFrame:
    """Quartiles, and Wilcoxon's test against no change for the differences that can take either sign."""
    rows = []
    for (term, period, marker), group in values.groupby(["term", "period", "marker"], sort=False):
        spread = statistics.describe(group["value"])
        signed = term == "long" and marker not in _NEVER_NEGATIVE
        rows.append(
            {"term": term, "period": period, "marker": marker}
            | {"n": spread["n"], "n_missing": len(pool) - spread["n"]}
            | {name: spread[name] for name in ("q1", "median", "q3")}
            | {"p": statistics.wilcoxon(group["value"] if signed else []).p}
        )
    return pd.DataFrame(
        rows, columns=["term", "period", "marker", "n", "n_missing", "q1", "median", "q3", "p"]
    )


def period_tests(pool: Pool, values: pd.DataFrame) -> pd.DataFrame:
    """Wilcoxon's test of each marker between two periods, or between two changes of period."""
    rows = []
    for (term, marker), group in values.groupby(["term", "marker"], sort=False):
        by_period = group.pivot(index="id", columns="period", values="value")
        for first, second in combinations(group["period"].unique(), 2):
            difference = by_period[second] - by_period[first]
            test, median = statistics.wilcoxon(difference), statistics.describe(difference)["median"]
            rows.append([term, marker, first, second, test.n, len(pool) - test.n, median, test.p])
    columns = ["term", "marker", "first", "second", "n", "n_missing", "difference", "p"]
    return pd.DataFrame(rows, columns=columns)


def period_correlations(pool: Pool, values: pd.DataFrame) -> pd.DataFrame:
    """Spearman's correlation of each warping marker with each interval, Ta and the SNR."""
    rows = []
    for (term, period), group in values.groupby(["term", "period"], sort=False):
        by_marker = group.pivot(index="id", columns="marker", values="value")
        others = [name for name in group["marker"].unique() if name not in WARPING_MARKERS]
        for marker in (name for name in WARPING_MARKERS if name in by_marker):
            for other in others:
                test = statistics.spearman(by_marker[marker], by_marker[other])
                rows.append([term, period, marker, other, test.n, len(pool) - test.n, test.statistic, test.p])
    return pd.DataFrame(rows, columns=["term", "period", "marker", "against", "n", "n_missing", "rho", "p"])
