"""The cohort over time, and over leads."""

from core.cohort.pool import COMPARED_MARKERS
from core.markers.catalog import R_THRESHOLDS
from ecg_dashboard.cohort.chapters.blocks import MISSING, Block, Listing, Plot, marker
from ecg_dashboard.cohort.results import Results
from ecg_dashboard.figures import cohort_bars, cohort_lines, cohort_points


def over_time(results: Results) -> list[Block]:
    tables = results.tables
    times = tables["times_to_threshold"]
    rows = [
        [
            marker(name),
            *(
                f"{row.mean_s:.0f} / {row.median_s:.0f} (n = {row.n})" if row.n else MISSING
                for row in times[times["marker"] == name].itertuples()
            ),
        ]
        for name in COMPARED_MARKERS
    ]
    return [
        Plot(
            "mean-d-w",
            "Mean d_w by artery",
            "On PC1; dotted at rest. A mean is over those still occluded, and can jump as they drop out.",
            cohort_lines.d_w_course(tables["d_w_course"]),
        ),
        Plot(
            "mean-r",
            "Mean R of each marker",
            "On PC1, over the patients still occluded.",
            cohort_lines.r_course(tables["r_course"]),
        ),
        Plot(
            "share-by-minute",
            "Patients over each threshold, minute by minute",
            "n is the number still occluded; a share counts those of them who have that marker's R.",
            cohort_bars.share_by_minute(tables["share_by_minute"]),
            wide=True,
        ),
        Plot(
            "time-to-threshold",
            "Time until R_d first passes",
            "Among the patients in whom it does so before deflation.",
            cohort_points.times_to_threshold(tables["patient_markers"], results.case_ids),
        ),
        Listing(
            "Seconds to each threshold",
            "Mean / median, among the n patients whose R on PC1 passes it before deflation.",
            ["Marker", *(f"R > {threshold}" for threshold in R_THRESHOLDS)],
            rows,
            wide=False,
        ),
    ]


def over_leads(results: Results) -> list[Block]:
    return [
        Plot(
            "lead-shares",
            "Patients over each threshold, by lead and artery",
            "R_d at deflation. Limb leads are in Cabrera order. n varies where a lead could not be measured.",
            cohort_bars.lead_shares(results.tables["lead_shares"]),
            wide=True,
        ),
        Plot(
            "lead-largest",
            "Largest d_w, by lead and artery",
            "The largest d_w of each patient's occlusion, averaged over patients.",
            cohort_bars.lead_largest(results.tables["lead_largest"]),
            wide=True,
        ),
    ]
