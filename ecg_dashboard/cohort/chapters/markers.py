"""The markers compared, on PC1."""

import pandas as pd

from core.markers.catalog import R_THRESHOLDS
from ecg_dashboard.cohort.chapters.blocks import (
    MISSING,
    Block,
    Listing,
    Plot,
    counted,
    marker,
    number,
    p_value,
    share,
    spread,
)
from ecg_dashboard.cohort.results import Results
from ecg_dashboard.figures import cohort_lines, cohort_points


def blocks(results: Results) -> list[Block]:
    tables = results.tables
    return [
        Plot(
            "r-by-marker",
            "R of each marker",
            "At deflation, on PC1.",
            cohort_points.r_by_marker(tables["patient_markers"], results.case_ids),
        ),
        Plot(
            "roc",
            "Control against occlusion (ROC)",
            "The control gets a sham inflation halfway, and both R the same σ and length of time.",
            cohort_lines.roc(tables["roc_areas"], tables["roc_curves"]),
        ),
        Listing(
            "Size of R",
            "p is Wilcoxon's signed-rank test of R against the same patient's R_d.",
            ["Marker", "n", "Median (quartiles)", "p (pairs)"],
            [
                [
                    *(marker(row.marker), counted(row), spread(row.median, row.q1, row.q3)),
                    f"{p_value(row.p)} ({row.n_pairs})" if row.n_pairs else MISSING,
                ]
                for row in tables["marker_sizes"].itertuples()
            ],
            wide=False,
        ),
        _areas(tables["roc_areas"]),
        Listing(
            "Patients over each threshold",
            "At deflation, on PC1, with exact 95 % intervals.",
            ["Marker", "n", *(f"R > {level}" for level in R_THRESHOLDS)],
            [
                [marker(str(name)), counted(next(rows.itertuples())), *map(share, rows.itertuples())]
                for name, rows in tables["marker_shares"].groupby("marker", sort=False)
            ],
        ),
        Plot(
            "roc-of-each",
            "ROC of every marker",
            "The area under each curve, and n.",
            cohort_lines.every_roc(tables["roc_areas"], tables["roc_curves"]),
            wide=True,
        ),
    ]


def _areas(areas: pd.DataFrame) -> Listing:
    return Listing(
        "Area under the ROC curve",
        "0.5 is chance. The interval resamples patients, and is left out where every draw gives the same "
        "area. p is Wilcoxon's signed-rank test of occlusion against control. Unmatched is the area of the "
        "two R as Prevalence counts them, which differ in σ and in length of time.",
        ["Marker", "n", "Area (95 % interval)", "p", "Unmatched"],
        [
            [
                *(marker(row.marker), counted(row), spread(row.auc, row.auc_low, row.auc_high)),
                *(p_value(row.p), f"{number(row.auc_unmatched)} (n = {row.n_unmatched})"),
            ]
            for row in areas.itertuples()
        ],
        wide=False,
    )
