import numpy as np
import pytest

from core.markers.st_criterion import st_criterion
from core.signal.leads import TWELVE

TIME_S = np.arange(0.0, 101, 5)


def judged(final_mv, age_years=60, sex="male", inflation_s=0.0):
    """Levels that rise evenly to `final_mv` at 100 s."""
    levels = {lead: (TIME_S + 0.01) / 100 * final_mv.get(lead, 0.0) for lead in TWELVE}
    return st_criterion(TIME_S, levels, inflation_s, age_years, sex)


@pytest.mark.parametrize(
    ("age_years", "sex", "time_s"), [(60, "male", 40), (40, "male", 40), (39, "male", 50), (30, "female", 30)]
)
def test_v2_and_v3_have_limits_by_age_and_sex(age_years, sex, time_s):
    found = judged({"V2": 0.5, "V3": 0.5}, age_years, sex)
    assert (found.time_s, found.leads) == (time_s, ("V2", "V3")) and "unknown" not in found.text


@pytest.mark.parametrize(
    ("final_mv", "time_s"),
    [
        ({"II": 0.2, "III": 0.4}, 50),
        ({"I": 0.2, "aVR": -0.2}, 50),
        ({"I": 0.2, "aVR": 0.2}, None),
        ({"V1": 1, "V3": 1, "aVL": 1, "III": 1}, None),
        ({"V4": -1, "V5": -1}, None),
    ],
)
def test_two_contiguous_leads_must_be_raised(final_mv, time_s):
    assert judged(final_mv).time_s == time_s


def test_assumptions_and_earlier_elevation_are_stated():
    assert "age and sex unknown: 0.2 mV" in judged({}, None, None).text
    assert "already before inflation" in judged({"V5": 1, "V6": 1}, inflation_s=50).text
    assert "30 s after inflation" in judged({"V5": 0.2, "V6": 0.2}, inflation_s=20).text
