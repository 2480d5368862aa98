"""Means over time and over leads. At each time, only patients whose artery is still occluded count."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core.arrays import FloatArray
from core.cohort import statistics
from core.cohort.pool import D_W, TIME_TOLERANCE_S, Pool
from core.cohort.prevalence import COUNT_COLUMNS, counted_over
from core.markers.catalog import MARKERS, R_THRESHOLDS
from core.signal.leads import display_order

MINUTES = (1, 2, 3, 4)
PROFILE_THRESHOLDS = (2, 5, 10)


def still_occluded(patients: pd.DataFrame, time_s: pd.Series) -> pd.Series:
    """How many of these rows of `pool["case"]` have an occlusion that lasts until each time."""
    lengths = np.sort(statistics.known(patients["occlusion_s"]))
    return pd.Series(len(lengths) - np.searchsorted(lengths, time_s - TIME_TOLERANCE_S), index=time_s.index)


def d_w_course(pool: Pool) -> pd.DataFrame:
    """Mean d_w on PC1 by artery: from inflation for the occlusion, from its start for the control."""
    parts = []
    for (artery, rows, _), (_, cases, _) in zip(
        pool.by_artery(pool["courses"]), pool.by_artery(pool["case"]), strict=True
    ):
        course = rows.groupby(["recording", "time_s"])[D_W].agg(n="count", mean_ms="mean", sd_ms="std")
        course = course.reset_index()
        occluded = still_occluded(cases, course["time_s"]).where(course["recording"] == "occlusion")
        course.insert(0, "artery", artery)
        course.insert(3, "n_occluded", occluded.astype("Int64"))
        parts.append(course)
    return pd.concat(parts, ignore_index=True)


def r_course(pool: Pool) -> pd.DataFrame:
    """Mean R of each marker on PC1."""
    by_time = _occluded(pool).groupby("time_s")
    parts = []
    for marker in pool.pc1_markers:
        course = by_time[MARKERS[marker].r_column].agg(n="count", mean="mean", sd="std", median="median")
        course = course.reset_index()
        course.insert(0, "marker", marker)
        course.insert(2, "n_occluded", still_occluded(pool["case"], course["time_s"]))
        parts.append(course)
    return pd.concat(parts, ignore_index=True)


def share_by_minute(pool: Pool) -> pd.DataFrame:
    """The share of patients whose R on PC1 is over each threshold at whole minutes."""
    occluded, rows = _occluded(pool), []
    counts = still_occluded(pool["case"], 60.0 * pd.Series(MINUTES))
    for marker in pool.pc1_markers:
        for minute, count in zip(MINUTES, counts, strict=True):
            r = occluded.loc[occluded["time_s"] == 60 * minute, MARKERS[marker].r_column]
            rows += [
                {"marker": marker, "minute": minute, "n_occluded": count} | counted_over(r, threshold, count)
                for threshold in R_THRESHOLDS
            ]
    return pd.DataFrame(rows)


def lead_shares(pool: Pool) -> pd.DataFrame:
    d_w = pool["summary"][pool["summary"]["marker"] == D_W]
    found = [
        {"artery": artery, "lead": lead} | counted_over(r, threshold, listed)
        for artery, lead, r, listed in _by_artery_and_lead(pool, d_w, "r")
        for threshold in PROFILE_THRESHOLDS
    ]
    return pd.DataFrame(found, columns=["artery", "lead", *COUNT_COLUMNS])


def lead_largest(pool: Pool) -> pd.DataFrame:
    """Mean and SD over patients of the largest d_w that each lead reaches during the occlusion."""
    found = []
    for artery, lead, values, listed in _by_artery_and_lead(pool, pool["largest"], "largest_d_w_ms"):
        spread = statistics.describe(values)
        found.append([artery, lead, spread["n"], listed - spread["n"], spread["mean"], spread["sd"]])
    return pd.DataFrame(found, columns=["artery", "lead", "n", "n_missing", "mean_ms", "sd_ms"])


def _by_artery_and_lead(
    pool: Pool, table: pd.DataFrame, column: str
) -> Iterator[tuple[str, str, FloatArray, int]]:
    leads = display_order(list(table["lead"].unique()))
    for artery, rows, listed in pool.by_artery(table):
        names, values = rows["lead"].to_numpy(), rows[column].to_numpy()
        yield from ((artery, lead, values[names == lead], listed) for lead in leads)


def _occluded(pool: Pool) -> pd.DataFrame:
    return pool["courses"][pool["courses"]["recording"] == "occlusion"]
