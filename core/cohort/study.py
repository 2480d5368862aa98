"""Every table of a cohort study, from its patients' measures."""

from collections.abc import Sequence

import pandas as pd

from core.cohort import comparison, courses, periods, prevalence, slopes
from core.cohort.lead_sets import lead_set_agreement
from core.cohort.pool import COMPARED_MARKERS, D_W, TIME_COLUMNS, Patient, Pool
from core.markers.catalog import MARKERS

Tables = dict[str, pd.DataFrame]

_NO_REASON = "It could not be measured."


def study_tables(patients: Sequence[Patient]) -> Tables:
    """The tables by name. Beside each `n` stands `n_missing`: the listed patients that it leaves out."""
    pool = Pool(patients)
    roc_areas, roc_curves = comparison.roc(pool)
    slope_course = slopes.slope_course(pool)
    period_values = periods.period_values(pool)
    return {
        "patients": _patients(pool),
        "left_out": _left_out(pool),
        "prevalence": prevalence.prevalence(pool),
        "distributions": prevalence.distributions(pool),
        "mcnemar": prevalence.mcnemar(pool),
        "fisher": prevalence.fisher(pool),
        "kruskal": prevalence.kruskal(pool),
        "d_w_course": courses.d_w_course(pool),
        "r_course": courses.r_course(pool),
        "share_by_minute": courses.share_by_minute(pool),
        "lead_shares": courses.lead_shares(pool),
        "lead_largest": courses.lead_largest(pool),
        "marker_sizes": comparison.marker_sizes(pool),
        "marker_shares": comparison.marker_shares(pool),
        "times_to_threshold": comparison.times_to_threshold(pool),
        "roc_areas": roc_areas,
        "roc_curves": roc_curves,
        "slope_sizes": slopes.slope_sizes(pool),
        "slope_course": slope_course,
        "slope_timing": slopes.slope_timing(slope_course),
        "slope_two_controls": slopes.two_controls(pool),
        "slope_against_st": slopes.slope_against_st(pool),
        "lead_set_agreement": lead_set_agreement(pool),
        "period_sizes": periods.period_sizes(pool, period_values),
        "period_tests": periods.period_tests(pool, period_values),
        "period_correlations": periods.period_correlations(pool, period_values),
        "patient_markers": pool["summary"],
        "patient_matched_r": pool["matched"],
        "patient_lead_sets": pool["dominant_t"].astype({"lead_set": int, "derived_xyz": bool}),
        "patient_periods": period_values,
    }


def _patients(pool: Pool) -> pd.DataFrame:
    """One row for everyone listed. `reason` says why a patient failed, or why one who did not has no R_d."""
    d_w = pool.on_pc1(D_W)
    case = pool["case"].set_index("id").reindex(pool.listed["id"]).reset_index(drop=True)
    table = pool.listed[["id", "artery", "status"]].assign(
        reason=_why_no_r(pool, d_w),
        r_d=d_w["r"],
        r_d_control=d_w["r_control"],
        delta_d_w_ms=d_w["delta"],
        sigma_control_ms=d_w["sigma_control"],
        sigma_source=case["sigma_source"],
        occlusion_s=case["occlusion_s"],
    )
    other_r = {MARKERS[marker].r_column: pool.on_pc1(marker)["r"] for marker in COMPARED_MARKERS[1:]}
    return pd.concat(
        [
            table,
            d_w[list(TIME_COLUMNS.values())].assign(**other_r),
            pool.listed[["segment", "sex", "age", "prior_mi"]],
            d_w["quality"],
            case["warnings"],
        ],
        axis=1,
    )


def _why_no_r(pool: Pool, summary: pd.DataFrame) -> pd.Series:
    given = summary["reason"].fillna("").replace("", _NO_REASON)
    return pool.listed["reason"].where(summary["status"] == "failed", given.where(summary["r"].isna(), ""))


def _left_out(pool: Pool) -> pd.DataFrame:
    """Who is missing from the main analyses, and why. `patient_markers` has the same for every lead."""
    listed = pool.listed
    ok = listed["status"] == "ok"
    d_w = pool.on_pc1(D_W)
    matched = pool["matched"].dropna(subset=["r_control", "r_occlusion"])
    has_pair = listed["id"].isin(matched.loc[matched["marker"] == D_W, "id"])
    with_r_d = ok & d_w["r"].notna()
    gaps = [("everything", ~ok, listed["reason"])]
    for marker in COMPARED_MARKERS:
        summary = pool.on_pc1(marker)
        gaps.append((f"R of {MARKERS[marker].label}", ok & summary["r"].isna(), _why_no_r(pool, summary)))
    halves = "One half of the control is too short, or has too few good windows."
    gaps.append(("control R_d and McNemar", with_r_d & d_w["r_control"].isna(), halves))
    gaps.append(("ROC of d_w", with_r_d & ~has_pair, "Too few good windows in the matched spans."))
    parts = [listed.assign(left_out_of=name, reason=reason)[gone] for name, gone, reason in gaps]
    rows = pd.concat(parts).groupby(["id", "reason"], sort=False)["left_out_of"].agg(", ".join)
    return rows.reset_index()[["id", "left_out_of", "reason"]]
