"""The markers side by side on PC1: the size of their R, how soon it rises, and how well it discriminates."""

import pandas as pd

from core.cohort import statistics
from core.cohort.pool import D_W, TIME_COLUMNS, Pool
from core.cohort.prevalence import counted_over
from core.markers.catalog import R_THRESHOLDS


def marker_sizes(pool: Pool) -> pd.DataFrame:
    """R at deflation, and Wilcoxon's test of each marker's R against the same patient's R_d."""
    r_d, rows = pool.on_pc1(D_W)["r"], []
    for marker in pool.pc1_markers:
        r = pool.on_pc1(marker)["r"]
        test = statistics.wilcoxon([] if marker == D_W else r - r_d)
        rows.append(
            {"marker": marker, "n": r.count(), "n_missing": r.isna().sum()}
            | statistics.describe(r)
            | {"n_pairs": test.n, "p": test.p}
        )
    return pd.DataFrame(rows)


def marker_shares(pool: Pool) -> pd.DataFrame:
    by_marker = {marker: pool.on_pc1(marker)["r"] for marker in pool.pc1_markers}
    return pd.DataFrame(
        {"marker": marker} | counted_over(r, threshold, len(pool))
        for marker, r in by_marker.items()
        for threshold in R_THRESHOLDS
    )


def times_to_threshold(pool: Pool) -> pd.DataFrame:
    """Seconds from inflation until R first passes each threshold, among those whose R ever does."""
    rows = []
    for marker in pool.pc1_markers:
        summary = pool.on_pc1(marker)
        for threshold, column in TIME_COLUMNS.items():
            times_s = summary[column]
            never = int((summary["r"].notna() & times_s.isna()).sum())
            spread = statistics.describe(times_s)
            rows.append(
                {"marker": marker, "threshold": threshold, "n": spread["n"], "n_never": never}
                | {"n_missing": len(pool) - spread["n"] - never}
                | {f"{name}_s": spread[name] for name in ("mean", "sd", "q1", "median", "q3")}
            )
    return pd.DataFrame(rows)


def roc(pool: Pool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The areas and the curves of control against occlusion, from the R of `core.cohort.matched`.

    `auc_unmatched` is the area of the two R that the other tables count.
    """
    areas, points = [], []
    for marker in pool.pc1_markers:
        pairs = pool["matched"][pool["matched"]["marker"] == marker]
        curve = statistics.paired_roc(pairs["r_control"], pairs["r_occlusion"])
        test = statistics.wilcoxon(pairs["r_occlusion"] - pairs["r_control"])
        unmatched = statistics.paired_roc(*(pool.on_pc1(marker)[name] for name in ("r_control", "r")))
        areas.append(
            {"marker": marker, "n": curve.n, "n_missing": len(pool) - curve.n}
            | {"auc": curve.auc, "auc_low": curve.auc_low, "auc_high": curve.auc_high, "p": test.p}
            | {"n_unmatched": unmatched.n, "auc_unmatched": unmatched.auc}
        )
        points += [
            [marker, curve.n, threshold, 100 * false, 100 * true]
            for threshold, false, true in zip(
                curve.threshold, curve.false_positive, curve.true_positive, strict=True
            )
        ]
    return (
        pd.DataFrame(areas),
        pd.DataFrame(points, columns=["marker", "n", "threshold", "control_pct", "occlusion_pct"]),
    )
