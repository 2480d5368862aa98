"""Figures that the papers give for STAFF III, and ours beside them.

Peak to end: Gómez et al., IEEE JBHI 2023, 101 patients.
QRS slopes: Romero et al., IEEE TBME 2011, 79 patients.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from core.cohort.pool import D_W, EVERYONE
from core.markers.catalog import MARKERS, R_THRESHOLDS
from core.signal.leads import PCA_LOOP, VCG_LOOP

PEAK_TO_END_N, SLOPES_N = 101, 79

PREVALENCE = {  # n, then the patients over 1, 2, 5 and 10
    ("recording", "control"): (101, 51, 13, 0, 0),
    ("recording", "occlusion"): (101, 95, 86, 65, 49),
    ("artery", "LAD"): (33, 31, 27, 22, 15),
    ("artery", "RCA"): (45, 42, 39, 32, 25),
    ("artery", "LCX"): (21, 20, 18, 11, 9),
    ("artery", "left main"): (2, 2, 2, 0, 0),
    ("sex", "male"): (63, 60, 55, 42, 35),
    ("sex", "female"): (38, 35, 31, 23, 14),
    ("prior_mi", "yes"): (35, 32, 29, 20, 17),
    ("prior_mi", "no"): (66, 63, 57, 45, 32),
}
_MCNEMAR_P = (3.7e-11, 4.0e-21, 5.4e-20, 3.6e-15)
_SPREADS = {
    ("Control σ", "sigma_control_ms", "control"): {"median": 0.54, "iqr": 0.33, "min": 0.018, "max": 2.085},
    ("Control R_d", "r_d", "control"): {"median": 1.00, "max": 2.93},
    ("Occlusion R_d", "r_d", "occlusion"): {"median": 9.44, "mean": 17.55, "max": 80.74},
}
_SPREAD_NAMES = {"median": "median", "mean": "mean", "iqr": "IQR", "min": "least", "max": "largest"}
_MARKERS = {  # median R; % over 1, 5 and 10; mean seconds to them
    D_W: (9.4, (94.1, 64.4, 48.5), (17.4, 34.7, 51.8)),
    "st_mv": (12.0, (89.1, 67.3, 54.5), (14.6, 33.7, 44.2)),
    "ta_mv": (7.7, (88.1, 61.4, 41.6), (18.7, 38.6, 46.3)),
    "tw_ms": (3.0, (77.2, 37.6, 16.8), (21.4, 38.8, 49.9)),
    "tpe_ms": (2.7, (81.2, 34.7, 13.9), (14.8, 41.2, 51.9)),
}
_I_DS, _I_US = "i_ds_norm_uv_ms", "i_us_norm_uv_ms"
_SLOPE_R = {"V3": (9.31, 5.11), "V5": (8.06, 6.01), PCA_LOOP: (12.4, 10.5), VCG_LOOP: (13.7, 7.87)}


class _Figure(NamedTuple):
    name: str
    published: float
    table: str
    column: str
    where: Mapping[str, Any]
    n_column: str = "n"


def with_published_counts(prevalence: pd.DataFrame) -> pd.DataFrame:
    rows = [
        [grouping, group, threshold, count, n]
        for (grouping, group), (n, *counts) in PREVALENCE.items()
        for threshold, count in zip(R_THRESHOLDS, counts, strict=True)
    ]
    keys = ["grouping", "group", "threshold"]
    published = pd.DataFrame(rows, columns=[*keys, "published_count", "published_n"])
    return prevalence.merge(published.convert_dtypes(), on=keys, how="left")


def beside_published(tables: Mapping[str, pd.DataFrame], preset: str) -> pd.DataFrame:
    spreads = tables["distributions"]
    tables = {**tables, "distributions": spreads.assign(iqr=spreads["q3"] - spreads["q1"])}
    rows = [
        [figure.name, *_ours(tables[figure.table], figure), figure.published, published_n, preset]
        for figures, published_n in ((_peak_to_end_figures(), PEAK_TO_END_N), (_slope_figures(), SLOPES_N))
        for figure in figures
    ]
    return pd.DataFrame(rows, columns=["figure", "ours", "n", "published", "published_study_n", "preset"])


def _ours(table: pd.DataFrame, figure: _Figure) -> tuple[float, int]:
    for column, value in figure.where.items():
        table = table if table.empty else table[table[column] == value]
    if table.empty:
        return math.nan, 0
    return float(table[figure.column].iloc[0]), int(table[figure.n_column].iloc[0])


def _peak_to_end_figures() -> Iterator[_Figure]:
    for (label, measure, group), values in _SPREADS.items():
        where: dict[str, Any] = {"measure": measure, "grouping": "recording", "group": group}
        for column, value in values.items():
            name = f"{label}, {_SPREAD_NAMES[column]}{' (ms)' * measure.endswith('_ms')}"
            yield _Figure(name, value, "distributions", column, where)
    where = {"marker": D_W, "threshold": 2}
    yield _Figure("Time to R_d > 2, median (s)", 15, "times_to_threshold", "median_s", where)
    yield _Figure("Kruskal-Wallis across arteries, p", 0.47, "kruskal", "p", {})
    for threshold, p in zip(R_THRESHOLDS, _MCNEMAR_P, strict=True):
        yield _Figure(f"McNemar at R_d > {threshold}, p", p, "mcnemar", "p", {"threshold": threshold})
    for marker, (median, shares, times_s) in _MARKERS.items():
        label = MARKERS[marker].label
        yield _Figure(f"{label}: median R", median, "marker_sizes", "median", {"marker": marker})
        for threshold, pct, time_s in zip((1, 5, 10), shares, times_s, strict=True):
            where = {"marker": marker, "threshold": threshold}
            yield _Figure(f"{label}: R > {threshold} (%)", pct, "marker_shares", "pct", where)
            name = f"{label}: time to R > {threshold}, mean (s)"
            yield _Figure(name, time_s, "times_to_threshold", "mean_s", where)


def _slope_figures() -> Iterator[_Figure]:
    for lead, values in _SLOPE_R.items():
        for marker, value in zip((_I_DS, _I_US), values, strict=True):
            where = {"artery": EVERYONE, "marker": marker, "lead": lead}
            yield _Figure(f"{MARKERS[marker].label}, {lead}: mean R", value, "slope_sizes", "mean_r", where)
    label, in_v3 = f"{MARKERS[_I_DS].label}, V3", {"marker": _I_DS, "lead": "V3"}
    lad = in_v3 | {"artery": "LAD"}
    yield _Figure(f"{label}, LAD: mean Δ (µV/ms)", 47.11, "slope_sizes", "mean_delta_uv_ms", lad, "n_delta")
    yield _Figure(f"{label}, LAD: mean R", 28.7, "slope_sizes", "mean_r", lad)
    everyone = in_v3 | {"artery": EVERYONE}
    yield _Figure(f"{label}: first significant change (s)", 30, "slope_timing", "first_s", everyone)
