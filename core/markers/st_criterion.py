"""The ST criterion of the Fourth Universal Definition of Myocardial Infarction."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from core.arrays import FloatArray
from core.markers.windows import SLACK_S
from core.recording import Sex
from core.results import StCriterion
from core.signal.leads import CABRERA, CHEST

# Neighbours in Cabrera order or across the chest, and the two inferior leads on either side of aVF.
_CONTIGUOUS = (*pairwise(CABRERA), ("II", "III"), *pairwise(CHEST))
_USUAL_MV = 0.1


def st_criterion(
    time_s: FloatArray,
    st_j_mv: Mapping[str, FloatArray],
    inflation_s: float | None,
    age_years: float | None,
    sex: Sex | None,
) -> StCriterion:
    """When the J point is first raised in two contiguous leads, from each window's median level."""
    pairs = [
        pair for pair in _CONTIGUOUS if all(np.isfinite(st_j_mv.get(lead, np.nan)).any() for lead in pair)
    ]
    if not pairs:
        return StCriterion(
            None,
            (),
            "The ST criterion cannot be judged: it needs two measured contiguous leads.",
            judged=False,
        )
    v2_v3_mv, assumption = _v2_v3_limit(age_years, sex)
    raised = {
        lead: (-level if lead == "aVR" else level) >= (v2_v3_mv if lead in ("V2", "V3") else _USUAL_MV)
        for lead, level in st_j_mv.items()
    }
    met = np.array([raised[first] & raised[second] for first, second in pairs])
    during = time_s >= (inflation_s or 0.0) - SLACK_S
    found = np.flatnonzero(met.any(axis=0) & during)
    if not len(found):
        return StCriterion(None, (), f"The ST criterion is not met{assumption}.")
    window = found[0]
    names = (lead for pair, row in zip(pairs, met, strict=True) if row[window] for lead in pair)
    leads = tuple("-aVR" if lead == "aVR" else lead for lead in dict.fromkeys(names))
    if inflation_s is None:
        when = f"first met at {time_s[window]:.0f} s"
    elif window > 0 and not during[window - 1] and met[:, window - 1].any():
        when = "met already before inflation"
    else:
        when = f"first met {time_s[window] - inflation_s:.0f} s after inflation"
    return StCriterion(
        float(time_s[window]), leads, f"The ST criterion is {when}, in {', '.join(leads)}{assumption}."
    )


def _v2_v3_limit(age_years: float | None, sex: Sex | None) -> tuple[float, str]:
    if sex == "female":
        return 0.15, ""
    young = age_years is not None and age_years < 40
    limit_mv = 0.25 if young else 0.2
    unknown = " and ".join(name for name, value in (("age", age_years), ("sex", sex)) if value is None)
    man = "a man under 40" if young else "a man of 40 or more"
    return limit_mv, f" ({unknown} unknown: {limit_mv} mV in V2-V3, as for {man})" if unknown else ""
