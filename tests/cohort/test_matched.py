"""The R behind the ROC curve must not tell a control from itself."""

import pytest

import ecg_dashboard as ecg
from core.cohort.measures import measure_patient
from tests.cohort.ptb_study import LEADS, signals_mv
from tests.shared_data import tool

SHAM_S = 55


def matched(study_mv, rest_mv):
    """On one lead, so that both recordings have the same PC1."""
    study, rest = (ecg.Recording(signals[LEADS.index("v3")], 1000, ["V3"]) for signals in (study_mv, rest_mv))
    analysis = ecg.analyze(study, control=rest, inflation_s=SHAM_S)
    measures = measure_patient(analysis, {"study": study, "control": rest})
    return measures["matched"].set_index("marker").dropna()


def test_a_control_that_is_its_own_study_has_the_same_r_twice():
    _, rest = signals_mv("p4")
    pairs = matched(rest, rest)
    assert {"d_w_ms", "t_d_w_ms", "st_mv", "tpe_ms", "i_ds_uv_ms"} <= set(pairs.index)
    assert list(pairs.r_occlusion) == pytest.approx(list(pairs.r_control), rel=0.02, abs=0.02)


def test_a_stretched_t_wave_stands_out_in_d_w_and_not_in_the_qrs():
    _, rest = signals_mv("p4")
    pairs = matched(tool("induce").stretch_tpe(rest, 1000, 1.4, SHAM_S, 60), rest)
    assert pairs.r_occlusion["d_w_ms"] > 10 > 5 > pairs.r_control["d_w_ms"]
    assert pairs.r_occlusion["i_ds_uv_ms"] == pytest.approx(pairs.r_control["i_ds_uv_ms"], abs=0.05)
