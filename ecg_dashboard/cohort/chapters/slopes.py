"""One QRS slope across patients."""

import pandas as pd

from core.cohort.pool import EVERYONE
from core.cohort.slopes import LASTING_STEPS, SIGNIFICANT
from ecg_dashboard.cohort.chapters.blocks import (
    MISSING,
    Block,
    Listing,
    Plot,
    counted,
    number,
    p_value,
    whole,
)
from ecg_dashboard.cohort.results import Results
from ecg_dashboard.figures import cohort_bars, cohort_lines, cohort_points
from ecg_dashboard.figures.cohort_parts import group_name, marker_label

USUAL_SLOPE, USUAL_LEAD = "i_ds_norm_uv_ms", "V3"
"""The slope and lead that the published study dwells on."""


def leads_of(results: Results, slope: str) -> list[str]:
    sizes = results.tables["slope_sizes"]
    return list(sizes.loc[sizes["marker"] == slope, "lead"].unique())


def chosen_lead(results: Results, slope: str, wanted: str | None = None) -> str:
    leads = leads_of(results, slope)
    return next((lead for lead in (wanted, USUAL_LEAD, *leads) if lead and lead in leads), USUAL_LEAD)


def arteries_of(results: Results) -> list[str]:
    return list(dict.fromkeys([EVERYONE, *results.tables["slope_timing"]["artery"]]))


def blocks(
    results: Results, slope: str = USUAL_SLOPE, lead: str | None = None, artery: str = EVERYONE
) -> list[Block]:
    tables, label, lead = results.tables, marker_label(slope), chosen_lead(results, slope, lead)
    course, timing = (
        tables[name][tables[name]["artery"] == artery] for name in ("slope_course", "slope_timing")
    )
    whose = "all arteries, whose changes may cancel" if artery == EVERYONE else group_name(artery)
    return [
        Plot(
            "slope-course",
            f"{label}: change in {lead}",
            f"From the first 5 s, with a t-test every 3 s. Patients: {whose}.",
            cohort_lines.slope_course(course, slope, lead),
        ),
        Plot(
            "slope-timing",
            "When the change becomes significant",
            f"p < {SIGNIFICANT}. One step in 20 is so by chance; lasting means {LASTING_STEPS} in a row.",
            cohort_bars.slope_timing(timing, slope),
        ),
        Plot(
            "slope-sizes",
            f"{label}: R by lead and artery",
            "At deflation.",
            cohort_bars.slope_sizes(tables["slope_sizes"], slope),
            wide=True,
        ),
        Plot(
            "slope-against-st",
            f"Against ST in {lead}",
            "Each patient's change of the slope and of ST at the J point, by deflation.",
            cohort_points.slope_against_st(tables["patient_markers"], slope, lead, results.case_ids),
        ),
        Plot(
            "two-controls",
            f"Two controls in {lead}",
            "Each patient's resting SD of the slope in two recordings.",
            cohort_points.two_controls(tables["patient_markers"], slope, lead, results.case_ids),
        ),
        *listings(results, slope, artery),
    ]


def listings(results: Results, slope: str, artery: str = EVERYONE) -> list[Block]:
    def own(name: str) -> pd.DataFrame:
        return results.tables[name][results.tables[name]["marker"] == slope]

    sizes, label = own("slope_sizes"), marker_label(slope)
    timing = {
        row.lead: [
            f"{'never' if pd.isna(row.first_s) else whole(row.first_s)} (n = {row.n})",
            whole(row.lasting_s),
        ]
        for row in own("slope_timing").itertuples()
        if row.artery == artery and row.n > 1
    }
    against_st = {
        row.lead: [f"{number(row.rho)} (n = {row.n})", p_value(row.p)]
        for row in own("slope_against_st").itertuples()
    }
    by_lead = [
        [
            *(
                row.lead,
                counted(row),
                f"{number(row.mean_r)} ± {number(row.sd_r)}",
                number(row.mean_delta_uv_ms),
            ),
            *timing.get(row.lead, [MISSING] * 2),
            *against_st.get(row.lead, [MISSING] * 2),
        ]
        for row in sizes[sizes["artery"] == artery].itertuples()
    ]
    controls = [
        [
            *(row.lead, counted(row), number(row.sigma_first_uv_ms), number(row.sigma_second_uv_ms)),
            *(
                p_value(row.p_difference),
                number(row.within_uv_ms),
                number(row.between_uv_ms),
                p_value(row.p_within),
            ),
        ]
        for row in own("slope_two_controls").itertuples()
    ]
    return [
        Listing(
            f"{label}: by lead" + f", {group_name(artery)}" * (artery != EVERYONE),
            "Spearman's correlation is that of the slope's change with the change of ST at the J point, "
            "over all arteries.",
            [
                "Lead",
                "n",
                "R, mean ± SD",
                "Mean Δ (µV/ms)",
                "First significant (s)",
                "Lasting (s)",
                "Spearman",
                "p",
            ],
            by_lead,
        ),
        Listing(
            f"{label}: two controls",
            "Means in µV/ms, with t-tests: of σ1 − σ2 against 0, and of the variation within a patient, "
            "|σ1 − σ2|/√2, against that between patients, the SD of (σ1 + σ2)/2.",
            ["Lead", "n", "σ1", "σ2", "p", "Within", "Between", "p"],
            controls,
            if_empty="No patient has two controls. A manifest gives the second in its column control2.",
        ),
    ]
