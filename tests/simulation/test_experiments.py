"""The four experiments give the published pattern."""

import numpy as np
import pytest

from core.simulation.beat import FOUR_MARKERS
from core.simulation.experiments import run_experiments

MARKERS = list(FOUR_MARKERS)


@pytest.fixture(scope="module")
def results():
    return {name: rows.set_index("step") for name, rows in run_experiments().groupby("experiment")}


def test_a_later_mean_leaves_all_four_markers_at_zero(results):
    assert results["mean"][MARKERS].abs().max(axis=None) < 0.01


def test_a_wider_spread_raises_three_markers_and_leaves_the_fourth_near_zero(results):
    spread = results["spread"]
    for name in ("d_w_ms", "d_w_nl_ms", "d_a_pct"):
        assert (np.diff(spread[name]) > 0.1).all()
    assert (spread.d_a_nl_pct <= 0.03 * spread.d_a_pct.abs() + 1e-6).all()


def test_both_together_equal_the_spread_alone(results):
    assert results["both"][MARKERS].to_numpy() == pytest.approx(
        results["spread"][MARKERS].to_numpy(), abs=0.01
    )


def test_a_longer_outer_surface_flattens_and_inverts_the_t_wave_and_changes_all_four(results):
    outer = results["outer"]
    assert (np.diff(outer.ta_mv) < 0).all()
    assert outer.ta_mv[0] > 0.5 and outer.ta_mv.abs().min() < 0.05 and outer.ta_mv[5] < -0.5
    assert (outer.loc[1:, MARKERS].abs() > 0.1).all(axis=None)
    assert outer.d_a_nl_pct.max() > 5 * results["spread"].d_a_nl_pct.max()
