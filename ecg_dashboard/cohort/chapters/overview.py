"""The story in a few numbers, and ours beside the published ones."""

from typing import Any

import pandas as pd

from core.cohort.pool import D_W
from core.cohort.published import PEAK_TO_END_N, SLOPES_N
from ecg_dashboard.cohort.chapters.blocks import MISSING, Block, Listing, Plot, Symbols, number, p_value
from ecg_dashboard.cohort.results import Results
from ecg_dashboard.figures import cohort_bars, cohort_points

HEADLINE_THRESHOLD = 2


def _first(table: pd.DataFrame, **where: Any) -> Any:
    return next(table[(table[list(where)] == pd.Series(where)).all(axis=1)].itertuples(index=False))


def _over_headline(results: Results, group: str) -> Any:
    return _first(
        results.tables["prevalence"], grouping="recording", group=group, threshold=HEADLINE_THRESHOLD
    )


def finding(results: Results) -> str:
    """One sentence built from the numbers. It states no diagnosis."""
    occluded, control = (_over_headline(results, group) for group in ("occlusion", "control"))
    if not occluded.n:
        return "No patient has an R_d, which needs an inflation and a resting control."
    at_rest = f", against {control.count} of {control.n} at rest" if control.n else ""
    return (
        f"By the end of the occlusion, the T wave's peak-to-end shape had changed by more than twice its "
        f"resting variation (R_d > {HEADLINE_THRESHOLD}) in {occluded.count} of {occluded.n} "
        f"patients{at_rest}."
    )


def headlines(results: Results) -> list[tuple[str, str, str]]:
    """Each a label, a value and a detail."""
    tables = results.tables
    patients = tables["patients"]
    ok, with_r_d = int((patients["status"] == "ok").sum()), int(patients["r_d"].count())
    gaps = {"left out": len(patients) - ok, "more without R_d": ok - with_r_d}
    occluded, control = (
        _first(tables["distributions"], measure="r_d", grouping="recording", group=group)
        for group in ("occlusion", "control")
    )
    over = _over_headline(results, "occlusion")
    time = _first(tables["times_to_threshold"], marker=D_W, threshold=HEADLINE_THRESHOLD)
    return [
        (
            "Patients analyzed",
            f"{ok} of {len(patients)}",
            ", ".join(f"{count} {text}" for text, count in gaps.items() if count) or "No one left out",
        ),
        ("Median R_d at deflation", number(occluded.median), f"{number(control.median)} at rest"),
        (
            f"R_d > {HEADLINE_THRESHOLD}",
            f"{over.pct:.0f} %" if over.n else MISSING,
            f"{over.count} of {over.n}; 95 % CI {over.pct_low:.0f}–{over.pct_high:.0f} %"
            if over.n
            else "n = 0",
        ),
        (
            f"Median time to R_d > {HEADLINE_THRESHOLD}",
            f"{time.median_s:.0f} s" if time.n else MISSING,
            f"in the {time.n} who ever pass it",
        ),
    ]


def blocks(results: Results) -> list[Block]:
    tables = results.tables
    tests = [
        f" Kruskal-Wallis across arteries: p = {p_value(t.p)} (n = {t.n})."
        for t in tables["kruskal"][:1].dropna().itertuples()
    ]
    return [
        Plot(
            "r-d-by-artery",
            "R_d by artery",
            f"At deflation, on PC1; each point is a patient.{''.join(tests)}",
            cohort_points.r_d_by_artery(tables["patients"], results.case_ids),
        ),
        Plot(
            "prevalence",
            "Patients over each threshold",
            "With exact 95 % confidence intervals. The control's R_d is that of its second half.",
            cohort_bars.prevalence(tables["prevalence"], "recording"),
        ),
    ]


def left_out(results: Results) -> Listing:
    rows = results.tables["left_out"].itertuples()
    return Listing(
        "Who is left out, and why",
        "Everyone listed is accounted for: where a table's n falls short, it says out of how many.",
        ["Patient", "Left out of", "Reason"],
        [[row.id, Symbols(row.left_out_of), row.reason] for row in rows],
        text_columns=3,
        if_empty="No one is left out of the main analyses.",
    )


def beside_published(results: Results) -> list[Block]:
    table = results.tables["published"]
    papers = {
        PEAK_TO_END_N: ("Peak to end and the classic markers", "Gómez et al., IEEE JBHI 2023"),
        SLOPES_N: ("QRS slopes", "Romero et al., IEEE TBME 2011"),
    }
    ours = "Ours, simulated signals" if results.simulated else "Ours"
    return [
        Listing(
            title,
            f"Ours with the preset {results.preset}, beside {paper}, on {n} patients. We count everyone who "
            "could be measured, the papers a selection. The published counts stand under Prevalence.",
            ["Figure", ours, "n", "Published"],
            [_beside(row) for row in table[table["published_study_n"] == n].itertuples()],
            wide=False,
        )
        for n, (title, paper) in papers.items()
    ]


def _beside(row: Any) -> list[str]:
    if row.figure.endswith(", p"):
        return [Symbols(row.figure), p_value(row.ours), str(row.n), p_value(row.published)]
    return [Symbols(row.figure), number(row.ours), str(row.n), f"{row.published:g}"]
