"""Who passes each threshold of R_d, and the tests between groups."""

from collections.abc import Iterator

import pandas as pd

from core.markers.catalog import R_THRESHOLDS
from ecg_dashboard.cohort.chapters.blocks import (
    Block,
    Listing,
    Plot,
    Symbols,
    counted,
    number,
    p_value,
    share,
    spread,
)
from ecg_dashboard.cohort.results import Results
from ecg_dashboard.figures import cohort_bars
from ecg_dashboard.figures.cohort_parts import group_name

_OVER = [f"R_d > {threshold}" for threshold in R_THRESHOLDS]
_GROUPINGS = {"artery": "artery", "sex": "sex", "prior_mi": "prior infarction", "segment": "segment"}


def blocks(results: Results) -> list[Block]:
    tables = results.tables
    shares = tables["prevalence"]
    published = f" Ours with the preset {results.preset}." if "published_n" in shares else ""
    plots = [
        Plot(
            f"prevalence-by-{grouping}",
            f"By {label}",
            "R_d at deflation, with exact 95 % confidence intervals.",
            cohort_bars.prevalence(shares, grouping),
        )
        for grouping, label in _GROUPINGS.items()
        if grouping != "segment" and (shares["grouping"] == grouping).any()
    ]
    if (shares["grouping"] == "segment").any():
        caption = "R_d at deflation. The table below has the confidence intervals."
        plots.insert(
            1, Plot("prevalence-by-segment", "By segment", caption, cohort_bars.segment_shares(shares))
        )
    return [
        *plots,
        Listing(
            "Patients with R_d over each threshold",
            f"On PC1, at deflation: the count, its share and the share's exact 95 % interval.{published}",
            ["Group", "n", *_OVER],
            list(_share_rows(shares)),
        ),
        _mcnemar(tables["mcnemar"]),
        _kruskal(tables["kruskal"]),
        _fisher(tables["fisher"]),
        _distributions(tables["distributions"]),
    ]


def _group(grouping: str, group: str) -> str:
    return f"{_GROUPINGS[grouping].capitalize()} unknown" if group == "unknown" else group_name(group)


def _share_rows(shares: pd.DataFrame) -> Iterator[list[str]]:
    for _, group in shares.groupby(["grouping", "group"], sort=False):
        rows = list(group.itertuples())
        cells = [f"{row.count} = {share(row)}" if row.n else share(row) for row in rows]
        yield [_group(rows[0].grouping, rows[0].group), counted(rows[0]), *cells]
        if "published_n" in group and group["published_n"].notna().all():
            cells = [
                f"{row.published_count} = {100 * row.published_count / row.published_n:.0f} %" for row in rows
            ]
            yield ["\N{EM SPACE}published", str(rows[0].published_n), *cells]


def _mcnemar(tests: pd.DataFrame) -> Listing:
    return Listing(
        "Control against occlusion",
        "McNemar's exact test, in the patients who have both.",
        ["R_d over", "n", "Occlusion only", "Control only", "p"],
        [
            [str(row.threshold), counted(row), str(row.only_occlusion), str(row.only_control), p_value(row.p)]
            for row in tests[tests["n"] > 0].itertuples()
        ],
        wide=False,
    )


def _kruskal(tests: pd.DataFrame) -> Listing:
    return Listing(
        "R_d across arteries",
        "The Kruskal-Wallis test.",
        ["Arteries", "n", "H", "p"],
        [[row.arteries, counted(row), number(row.h), p_value(row.p)] for row in tests.itertuples()],
        wide=False,
        if_empty="This needs patients of at least two arteries.",
    )


def _fisher(tests: pd.DataFrame) -> Listing:
    rows = []
    for _, group in tests.dropna(subset="p").groupby(["grouping", "first", "second"], sort=False):
        pair = next(group.itertuples())
        sizes = f"{pair.n_first} and {pair.n_second}"
        rows.append([group_name(pair.first), group_name(pair.second), sizes, *map(p_value, group["p"])])
    return Listing(
        "Between groups",
        "The p of Fisher's exact test at each threshold, not corrected for the number of tests.",
        ["Group", "Against", "n", *_OVER],
        rows,
        text_columns=2,
        if_empty="This needs two groups with an R_d.",
    )


def _distributions(spreads: pd.DataFrame) -> Listing:
    return Listing(
        "Size of σ and of R_d",
        "σ is the SD of d_w at rest.",
        ["Measure", "Group", "n", "Median (quartiles)", "Mean", "SD", "Least", "Largest"],
        [
            [
                Symbols("R_d" if row.measure == "r_d" else "σ (ms)"),
                _group(row.grouping, row.group),
                counted(row),
                spread(row.median, row.q1, row.q3),
                *map(number, (row.mean, row.sd, row.min, row.max)),
            ]
            for row in spreads[spreads["grouping"] != "segment"].itertuples()
        ],
        text_columns=2,
    )
