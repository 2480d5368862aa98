"""QRS slopes across patients: their size, when they first change, and how they vary between two controls."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from pandas.api.typing import SeriesGroupBy

from core.cohort import statistics
from core.cohort.courses import still_occluded
from core.cohort.pool import SLOPE_MARKERS, Pool
from core.signal.leads import display_order

SIGNIFICANT = 0.05
LASTING_STEPS = 5
"""Among so many tests one is significant by chance; a change counts as lasting after this many in a row."""


def slope_sizes(pool: Pool) -> pd.DataFrame:
    """Mean change and mean R at deflation, by artery, slope and lead."""
    slopes, parts = _in_order(_slopes(pool)), []
    for artery, rows, listed in pool.by_artery(slopes):
        sizes = rows.assign(size=rows["delta"].abs()).groupby(["marker", "lead"], sort=False)
        part = sizes.agg(
            n=("r", "count"),
            mean_r=("r", "mean"),
            sd_r=("r", "std"),
            n_delta=("delta", "count"),
            mean_delta_uv_ms=("delta", "mean"),
            mean_abs_delta_uv_ms=("size", "mean"),
        ).reset_index()
        part.insert(0, "artery", artery)
        part.insert(4, "n_missing", listed - part["n"])
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def slope_course(pool: Pool) -> pd.DataFrame:
    """The one-sample t-test, at each step, of each slope's change from the first seconds of occlusion.

    Also by artery, since two arteries can move a lead's slope in opposite directions and cancel.
    """
    parts = []
    for (artery, rows, _), (_, cases, _) in zip(
        pool.by_artery(pool["slope_changes"]), pool.by_artery(pool["case"]), strict=True
    ):
        by_step = rows.groupby(["lead", "time_s"])
        course = _in_order(pd.concat(_steps(by_step[marker], marker) for marker in SLOPE_MARKERS))
        course.insert(0, "artery", artery)
        course.insert(4, "n_occluded", still_occluded(cases, course["time_s"]))
        parts.append(
            course.assign(p=statistics.t_test_p(course["mean_uv_ms"], course["sd_uv_ms"], course["n"]))
        )
    return pd.concat(parts, ignore_index=True)


def _steps(changes: SeriesGroupBy, marker: str) -> pd.DataFrame:
    """Of the leads in which someone has this slope."""
    steps = changes.agg(n="count", mean_uv_ms="mean", sd_uv_ms="std").reset_index()
    steps.insert(0, "marker", marker)
    return steps[steps.groupby("lead")["n"].transform("any").astype(bool)]


def slope_timing(course: pd.DataFrame) -> pd.DataFrame:
    """The first step of `slope_course` that is significant, and the first of a lasting run of them."""
    rows = []
    for keys, steps in course.groupby(["artery", "marker", "lead"], sort=False):
        time_s, n, p = (steps[column].to_numpy() for column in ("time_s", "n", "p"))
        significant = p < SIGNIFICANT
        lasting = np.convolve(significant, np.ones(LASTING_STEPS))[LASTING_STEPS - 1 :] == LASTING_STEPS
        first = significant.argmax()
        found = [n[first], time_s[first], p[first]] if significant.any() else [n.max(), math.nan, math.nan]
        rows.append([*keys, *found, time_s[lasting.argmax()] if lasting.any() else math.nan])
    return pd.DataFrame(rows, columns=["artery", "marker", "lead", "n", "first_s", "p", "lasting_s"])


def two_controls(pool: Pool) -> pd.DataFrame:
    """Is a slope's resting SD the same in two controls, and steadier within a patient than between them?"""
    rows = []
    for marker, lead, group in _by_slope_and_lead(pool):
        first, second = statistics.known_pairs(group["sigma_control"], group["sigma_second_control"])
        if len(first):
            within = np.abs(first - second) / math.sqrt(2)
            between = statistics.describe((first + second) / 2)["sd"]
            rows.append(
                {"marker": marker, "lead": lead, "n": len(first), "n_missing": len(pool) - len(first)}
                | {"sigma_first_uv_ms": first.mean(), "sigma_second_uv_ms": second.mean()}
                | {"p_difference": statistics.t_test(first - second).p}
                | {"within_uv_ms": within.mean(), "between_uv_ms": between}
                | {"p_within": statistics.t_test(within, between).p}
            )
    columns = ["marker", "lead", "n", "n_missing", "sigma_first_uv_ms", "sigma_second_uv_ms", "p_difference"]
    return pd.DataFrame(rows, columns=[*columns, "within_uv_ms", "between_uv_ms", "p_within"])


def slope_against_st(pool: Pool) -> pd.DataFrame:
    """Spearman's correlation of each slope's change with that of ST at the J point, in the same lead."""
    summary, rows = pool["summary"], []
    st = summary[summary["marker"] == "st_j_mv"].pivot(index="id", columns="lead", values="delta")
    for marker, lead, group in _by_slope_and_lead(pool):
        if lead in st:
            test = statistics.spearman(group["delta"], st[lead].reindex(group["id"]))
            rows.append([marker, lead, test.n, len(pool) - test.n, test.statistic, test.p])
    return pd.DataFrame(rows, columns=["marker", "lead", "n", "n_missing", "rho", "p"])


def _slopes(pool: Pool) -> pd.DataFrame:
    """The summary's rows of the slopes and leads that someone has. I_TS exists in three leads only."""
    rows = pool["summary"][pool["summary"]["marker"].isin(SLOPE_MARKERS)]
    measured = rows["delta"].notna() | rows["sigma_control"].notna()
    return rows[measured.groupby([rows["marker"], rows["lead"]]).transform("any").astype(bool)]


def _by_slope_and_lead(pool: Pool) -> Iterator[tuple[str, str, pd.DataFrame]]:
    for (marker, lead), group in _in_order(_slopes(pool)).groupby(["marker", "lead"], sort=False):
        yield marker, lead, group


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    orders = {"marker": SLOPE_MARKERS, "lead": display_order(sorted(rows["lead"].unique()))}
    return rows.sort_values(
        ["marker", "lead"],
        key=lambda column: column.map({name: rank for rank, name in enumerate(orders[column.name])}),
        ignore_index=True,
    )
