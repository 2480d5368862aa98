"""How many patients pass each threshold of R_d, and whether groups differ."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike

from core.cohort import statistics
from core.cohort.attributes import MAIN_ARTERIES, UNKNOWN
from core.cohort.pool import D_W, Pool, in_order
from core.markers.catalog import R_THRESHOLDS

COUNT_COLUMNS = ("threshold", "count", "n", "n_missing", "pct", "pct_low", "pct_high")
_SEGMENTS = ("proximal", "proximal-mid", "mid", "mid-distal", "distal")


class Group(NamedTuple):
    grouping: str
    name: str
    r: pd.Series
    """One value for each patient listed in the group, NaN where there is none."""
    family: str = ""
    """Groups of one family are compared with each other; empty for a group that is not compared."""


def counted_over(values: ArrayLike, threshold: float, listed: int) -> dict[str, Any]:
    """The share of known values over a threshold, and how many of the listed patients it leaves out."""
    known = statistics.known(values)
    n, count = len(known), int((known > threshold).sum())
    counts = {"threshold": threshold, "count": count, "n": n, "n_missing": listed - n}
    return counts | statistics.share(count, n)


def prevalence(pool: Pool) -> pd.DataFrame:
    return pd.DataFrame(
        {"grouping": group.grouping, "group": group.name, **counted_over(group.r, threshold, len(group.r))}
        for group in _groups(pool)
        for threshold in R_THRESHOLDS
    )


def distributions(pool: Pool) -> pd.DataFrame:
    """The numbers behind the box plots, and the spread of σ."""
    d_w = pool.on_pc1(D_W)
    series = [("sigma_control_ms", "recording", "control", d_w["sigma_control"])]
    series += [("r_d", group.grouping, group.name, group.r) for group in _groups(pool)]
    return pd.DataFrame(
        {"measure": measure, "grouping": grouping, "group": name}
        | {"n": values.count(), "n_missing": values.isna().sum()}
        | statistics.describe(values)
        for measure, grouping, name, values in series
    )


def mcnemar(pool: Pool) -> pd.DataFrame:
    """Control against occlusion, in the patients who have an R_d for both."""
    d_w = pool.on_pc1(D_W)
    control, occlusion = statistics.known_pairs(d_w["r_control"], d_w["r"])
    rows = []
    for threshold in R_THRESHOLDS:
        at_rest, occluded = control > threshold, occlusion > threshold
        only_occlusion, only_control = int((occluded & ~at_rest).sum()), int((at_rest & ~occluded).sum())
        rows.append(
            {
                "threshold": threshold,
                "n": len(control),
                "n_missing": len(pool) - len(control),
                "both": int((at_rest & occluded).sum()),
                "neither": int((~at_rest & ~occluded).sum()),
                "only_occlusion": only_occlusion,
                "only_control": only_control,
                "p": statistics.mcnemar_p(only_occlusion, only_control) if len(control) else float("nan"),
            }
        )
    return pd.DataFrame(rows)


def fisher(pool: Pool) -> pd.DataFrame:
    """Every pair of arteries, of an artery's segments, the sexes, and prior infarction against none."""
    rows = []
    for a, b in combinations([group for group in _groups(pool) if group.family], 2):
        if a.family != b.family:
            continue
        for threshold in R_THRESHOLDS:
            counts = [int(x) for group in (a, b) for x in ((group.r > threshold).sum(), group.r.count())]
            test = statistics.fisher(*counts)
            missing = len(a.r) + len(b.r) - test.n
            rows.append([a.grouping, a.name, b.name, threshold, *counts, test.n, missing, test.p])
    columns = ["grouping", "first", "second", "threshold", "count_first", "n_first", "count_second"]
    return pd.DataFrame(rows, columns=[*columns, "n_second", "n", "n_missing", "p"])


def kruskal(pool: Pool) -> pd.DataFrame:
    """R_d across every known artery and, if that is more, across the three main ones."""
    d_w = pool.on_pc1(D_W).dropna(subset="r")
    every = [artery for artery in pool.arteries() if artery != UNKNOWN and artery in set(d_w["artery"])]
    main = [artery for artery in every if artery in MAIN_ARTERIES]
    rows = []
    for arteries in dict.fromkeys([tuple(every), tuple(main)]):
        test = statistics.kruskal([d_w.loc[d_w["artery"] == artery, "r"] for artery in arteries])
        if len(arteries) > 1:
            rows.append([", ".join(arteries), test.n, len(pool) - test.n, test.statistic, test.p])
    return pd.DataFrame(rows, columns=["arteries", "n", "n_missing", "h", "p"])


def _groups(pool: Pool) -> Iterator[Group]:
    d_w = pool.on_pc1(D_W)
    yield Group("recording", "control", d_w["r_control"])
    yield Group("recording", "occlusion", d_w["r"])
    for artery in pool.arteries():
        yield Group("artery", artery, d_w.loc[d_w["artery"] == artery, "r"], "artery" * (artery != UNKNOWN))
    if (d_w["segment"] != UNKNOWN).any():
        for artery in pool.arteries():
            rows = d_w[d_w["artery"] == artery]
            for segment in in_order(rows["segment"], _SEGMENTS):
                family = f"segments of {artery}" * (UNKNOWN not in (artery, segment))
                yield Group(
                    "segment", f"{artery}, {segment}", rows.loc[rows["segment"] == segment, "r"], family
                )
    for column, usual in (("sex", ("male", "female")), ("prior_mi", ("yes", "no"))):
        if (d_w[column] != UNKNOWN).any():
            for value in in_order(d_w[column], usual):
                yield Group(column, value, d_w.loc[d_w[column] == value, "r"], column * (value != UNKNOWN))
