"""Do the dominant T waves of different lead sets end at the same time?"""

import pandas as pd

from core.cohort import statistics
from core.cohort.pool import EVERYONE, Pool


def lead_set_agreement(pool: Pool) -> pd.DataFrame:
    """Each set's R to T end, and its agreement with the largest set that anyone has."""
    found = pool["dominant_t"].dropna(subset="r_tend_ms")
    values = found.pivot(index="id", columns="lead_set", values="r_tend_ms")
    reference = values.columns.max()
    groups = {EVERYONE: pool.listed["id"]}
    for answer, name in (("no", "no prior infarction"), ("yes", "prior infarction")):
        groups[name] = pool.listed.loc[pool.listed["prior_mi"] == answer, "id"]
    rows = []
    for name, ids in groups.items():
        members = values.reindex(ids)
        for lead_set in values.columns if len(ids) else ():
            derived = found.loc[(found["lead_set"] == lead_set) & found["id"].isin(ids), "derived_xyz"]
            rows.append(
                {"group": name, "lead_set": int(lead_set)}
                | _spread(members[lead_set])
                | {"n_derived_xyz": int(derived.sum()), "against": int(reference)}
                | _agreement(members[lead_set], members[reference], itself=lead_set == reference)
            )
    columns = [
        "group",
        "lead_set",
        "n",
        "n_missing",
        "q1_ms",
        "median_ms",
        "q3_ms",
        "n_derived_xyz",
        "against",
    ]
    return pd.DataFrame(rows, columns=[*columns, "n_pairs", "pearson", "rho", "difference_ms", "p"])


def _spread(values: pd.Series) -> dict[str, float]:
    spread = statistics.describe(values)
    counts = {"n": spread["n"], "n_missing": len(values) - spread["n"]}
    return counts | {f"{name}_ms": spread[name] for name in ("q1", "median", "q3")}


def _agreement(values: pd.Series, reference: pd.Series, *, itself: bool) -> dict[str, float]:
    a, b = statistics.known_pairs([] if itself else values, [] if itself else reference)
    return {
        "n_pairs": len(a),
        "pearson": statistics.pearson(a, b).statistic,
        "rho": statistics.spearman(a, b).statistic,
        "difference_ms": statistics.describe(a - b)["median"],
        "p": statistics.wilcoxon(a - b).p,
    }
