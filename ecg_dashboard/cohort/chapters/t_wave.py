"""The whole T wave between periods, and the dominant T wave of each lead set."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from core.cohort.periods import WARPING_MARKERS
from ecg_dashboard.cohort.chapters.blocks import (
    MISSING,
    Block,
    Listing,
    Plot,
    counted,
    marker,
    number,
    p_value,
    spread,
)
from ecg_dashboard.cohort.results import Results
from ecg_dashboard.figures import cohort_points
from ecg_dashboard.figures.cohort_parts import marker_label

_TERMS = {
    "long": (
        "Between periods",
        "The mean T waves of two periods warped onto each other, and the change of the median intervals. "
        "p is Wilcoxon's signed-rank test against no change; a marker that is never negative has none.",
    ),
    "short": (
        "Within periods",
        "How far beats lie from their period's mean wave, and the intervals' median absolute deviation.",
    ),
}
_NO_PERIODS = "No patient has two periods with enough good beats."


def blocks(results: Results) -> list[Block]:
    tables = results.tables
    return [
        Plot(
            "period-d-w",
            "Whole T wave between periods",
            "On PC1. Unless a manifest names others: 20 beats at inflation, at deflation and at the end.",
            cohort_points.period_boxes(tables["patient_periods"], WARPING_MARKERS[0], results.case_ids),
        ),
        Plot(
            "lead-sets",
            "Dominant T wave: do the lead sets agree?",
            "Each patient's median time from R peak to T end, at rest.",
            cohort_points.lead_sets(tables["patient_lead_sets"], results.case_ids),
        ),
        _lead_sets(tables["lead_set_agreement"]),
        *(listing for term in _TERMS for listing in _period_listings(results, term)),
    ]


def _lead_sets(agreement: pd.DataFrame) -> Listing:
    against = (
        f" Each set is held against that of {agreement['against'].iloc[0]} leads" if len(agreement) else ""
    )
    derived = " X, Y and Z are derived where they were not recorded." * bool(agreement["n_derived_xyz"].any())
    return Listing(
        "R to T end, by lead set",
        f"{against}, with Wilcoxon's signed-rank test of the difference.{derived}".strip() if against else "",
        [
            "Patients",
            "Leads",
            "n",
            "Median (quartiles), ms",
            "Pairs",
            "Pearson",
            "Spearman",
            "Difference (ms)",
            "p",
        ],
        [
            [
                *(row.group.capitalize(), str(row.lead_set), counted(row)),
                spread(row.median_ms, row.q1_ms, row.q3_ms),
                str(row.n_pairs or MISSING),
                *map(number, (row.pearson, row.rho, row.difference_ms)),
                p_value(row.p),
            ]
            for row in agreement.itertuples()
        ],
        if_empty="No patient has the six chest leads, or X, Y and Z.",
    )


def _period_listings(results: Results, term: str) -> Iterator[Listing]:
    sizes, tests, correlations = (
        results.tables[name][results.tables[name]["term"] == term]
        for name in ("period_sizes", "period_tests", "period_correlations")
    )
    title, caption = _TERMS[term]
    size_cells = [_tested(spread(row.median, row.q1, row.q3), row) for row in sizes.itertuples()]
    yield _by_marker(title, f"Median (quartiles). {caption}", sizes.assign(cell=size_cells), sizes["period"])
    if len(tests):
        cells = [_tested(number(row.difference), row) for row in tests.itertuples()]
        caption = "The median over patients of the difference, with Wilcoxon's signed-rank test."
        heading = "({}) − ({})" if term == "long" else "{} − {}"
        yield _by_marker(
            f"{title}, compared",
            caption,
            tests.assign(cell=cells),
            tests["second"].combine(tests["first"], heading.format),
        )
    if len(correlations):
        yield _correlations(title, correlations)


def _tested(value: str, row: Any) -> str:
    """A cell that wraps only between its parts."""
    parts = [value, f"n = {counted(row)}", *[f"p = {p_value(row.p)}"] * pd.notna(row.p)]
    return "; ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)


def _by_marker(title: str, caption: str, table: pd.DataFrame, heading: pd.Series) -> Listing:
    cells = dict(zip(zip(table["marker"], heading, strict=True), table["cell"], strict=True))
    headings = list(heading.unique())
    rows = [
        [marker(name, unit=True), *(cells.get((name, column), MISSING) for column in headings)]
        for name in table["marker"].unique()
    ]
    return Listing(
        title, caption, ["Marker", *headings], rows, text_columns=1 + len(headings), if_empty=_NO_PERIODS
    )


def _correlations(title: str, correlations: pd.DataFrame) -> Listing:
    others = list(correlations["against"].unique())
    rows = []
    for (period, name), group in correlations.groupby(["period", "marker"], sort=False):
        cells = {row.against: f"{number(row.rho)} ({p_value(row.p)})" for row in group.dropna().itertuples()}
        least, most = group["n"].min(), group["n"].max()
        n = f"{least} to {most}" if least < most else str(most)
        rows.append([period, marker(name), n, *(cells.get(other, MISSING) for other in others)])
    return Listing(
        f"{title}, against the classic markers",
        "Spearman's ρ across patients, and in brackets its p, not corrected for the number of tests.",
        ["Period", "Marker", "n", *map(marker_label, others)],
        rows,
        text_columns=2,
    )
