import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import ecg_dashboard as ecg
from core.warping.dynamic import searched_warps, srsf
from core.warping.mean import mean_wave
from core.warping.measures import along, least_absolute_lines

SHAPES = {
    "half cosine": lambda u: 0.5 + 0.5 * np.cos(np.pi * u),
    "half bell": lambda u: np.exp(-4.5 * u**2),
    "hump": lambda u: np.sin(np.pi * u**1.4) ** 2,
    "biphasic": lambda u: np.sin(2 * np.pi * u) * (1.2 - u),
    "notched": lambda u: np.sin(np.pi * u) + 0.3 * np.sin(3 * np.pi * u),
}
# Each is γ on the unit interval, with its inverse.
WARPS = {
    "even": (lambda u: u, lambda v: v),
    "exponential": (lambda u: np.expm1(0.8 * u) / np.expm1(0.8), lambda v: np.log1p(v * np.expm1(0.8)) / 0.8),
    "rational": (lambda u: 1.5 * u / (1 + 0.5 * u), lambda v: v / (1.5 - 0.5 * v)),
}


def sampled(shape, samples):
    return SHAPES[shape](np.linspace(0, 1, samples))


def markers(result):
    return [result.d_w_ms, result.d_a_pct, result.d_w_nl_ms, result.d_a_nl_pct]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name", WARPS)
@pytest.mark.parametrize(
    ("fs_hz", "samples", "studied_samples"), [(1000, 101, 131), (1000, 120, 87), (250, 26, 33)]
)
def test_d_w_of_a_warp_known_in_closed_form(shape, name, fs_hz, samples, studied_samples):
    forward, inverse = WARPS[name]
    studied = 2.7 * SHAPES[shape](inverse(np.linspace(0, 1, studied_samples))) - 0.4
    true_gamma = forward(np.linspace(0, 1, samples)) * (studied_samples - 1)
    true_ms = np.abs(true_gamma - np.arange(samples)).mean() * 1000 / fs_hz
    assert ecg.warp(sampled(shape, samples), studied, fs_hz).d_w_ms == pytest.approx(true_ms, abs=0.05)


@pytest.mark.parametrize("shape", ["hump", "biphasic", "notched"])
@pytest.mark.parametrize("polarity", [1, -1])
def test_scaling_shows_in_d_a_alone(shape, polarity):
    wave = polarity * sampled(shape, 200)
    assert markers(ecg.warp(wave, 1.3 * wave, 1000, align="center")) == pytest.approx([0, 30, 0, 0], abs=0.01)
    assert ecg.warp(wave, 0.8 * wave, 1000, align="center").d_a_pct == pytest.approx(-20, abs=0.01)


@pytest.mark.parametrize("shape", ["hump", "biphasic"])
@pytest.mark.parametrize(
    ("around", "studied_around"), [((0, 0), (25, 0)), ((10, 40), (35, 15)), ((30, 5), (0, 35))]
)
def test_a_pure_delay_gives_four_zeros(shape, around, studied_around):
    wave = sampled(shape, 200)
    result = ecg.warp(np.pad(wave, around), np.pad(wave, studied_around), 1000, align="center")
    assert markers(result) == pytest.approx([0, 0, 0, 0], abs=0.01)


@pytest.mark.parametrize("delay_ms", [20, -13.4])
def test_a_delayed_bell_gives_four_zeros(delay_ms):
    time_ms = np.arange(400.0)
    reference, studied = (np.exp(-0.5 * ((time_ms - at) / 40) ** 2) for at in (200, 200 + delay_ms))
    result = ecg.warp(reference, studied, 1000, align="center")
    assert markers(result) == pytest.approx([0, 0, 0, 0], abs=0.02)
    assert result.start_ms == pytest.approx(-delay_ms, abs=0.01)


def test_an_even_stretch_is_linear():
    reference, studied = (np.sin(np.linspace(0, np.pi, samples)) ** 2 for samples in (201, 261))
    result = ecg.warp(reference, studied, 1000, align="center")
    assert result.d_w_ms == pytest.approx(0.3 * 200 / 4, abs=0.1)
    assert markers(result)[1:] == pytest.approx([0, 0, 0], abs=0.02)


@pytest.mark.parametrize("align", ["start", "center"])
@pytest.mark.parametrize("shape", SHAPES)
def test_polarity_is_matched(shape, align):
    upright = ecg.warp(sampled(shape, 100), sampled(shape, 120), 1000, align=align)
    inverted = ecg.warp(sampled(shape, 100), -sampled(shape, 120), 1000, align=align)
    assert (upright.flipped, inverted.flipped) == (False, True)
    assert markers(inverted) == pytest.approx(markers(upright))


@given(st.integers(0, 10**6), st.integers(3, 90), st.integers(3, 90), st.floats(0.01, 100), st.floats(-5, 5))
def test_any_warp_rises_from_span_to_span_whatever_the_gain(seed, samples, studied_samples, gain, offset):
    rng = np.random.default_rng(seed)
    reference, studied = rng.normal(size=samples).cumsum(), rng.normal(size=studied_samples).cumsum()
    result = ecg.warp(reference, studied, 500)
    assert result.gamma_ms[[0, -1]] == pytest.approx([0, 2 * (studied_samples - 1)], abs=1e-6)
    assert np.all(np.diff(result.gamma_ms) >= -1e-9)
    assert ecg.warp(reference, gain * studied + offset, 500).d_w_ms == pytest.approx(result.d_w_ms, abs=0.05)
    assert ecg.warp(reference, reference, 500).d_w_ms == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("shape", ["biphasic", "notched"])
def test_the_search_alone_recovers_known_warps(shape):
    grid = np.linspace(0, 1, 129)
    studied = np.array([SHAPES[shape](inverse(grid)) for _, inverse in WARPS.values()])
    found = searched_warps(srsf(SHAPES[shape](grid)), srsf(studied), 7)
    true = np.array([128 * forward(grid) for forward, _ in WARPS.values()])
    assert np.abs(found - true).mean(axis=1).max() < 0.3


@given(st.integers(0, 10**6), st.integers(3, 70))
def test_the_fitted_line_has_the_least_absolute_residuals(seed, points):
    gamma = np.random.default_rng(seed).exponential(size=points).cumsum()
    constraints = np.hstack([np.vander(np.arange(points), 2), np.eye(points), -np.eye(points)])
    cost, bounds = np.r_[0, 0, np.ones(2 * points)], [(None, None)] * 2 + [(0, None)] * (2 * points)
    least = linprog(cost, A_eq=constraints, b_eq=gamma, bounds=bounds).fun
    assert np.abs(gamma - along(least_absolute_lines(gamma[None]), points)).sum() == pytest.approx(least)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_mean_undoes_warps_that_cancel(shape):
    grid = np.linspace(0, 1, 2001)
    waves = []
    for samples, bend, gain in ((181, 0.0, 1.0), (221, 0.0, 1.0), (201, 0.06, 0.25), (201, -0.06, 2.25)):
        gamma = grid + bend * np.sin(np.pi * grid)
        waves.append(
            gain * (SHAPES[shape](np.interp(np.linspace(0, 1, samples), gamma, grid)) - SHAPES[shape](0))
        )
    # The square roots of the gains average 1.
    assert mean_wave(waves) == pytest.approx(sampled(shape, 201) - SHAPES[shape](0), abs=0.02)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"reference": [1, 1, 1, 1]}, "flat"),
        ({"studied": [1, np.nan, 0]}, "missing"),
        ({"studied": [[1, 2, 3]]}, "one row"),
        ({"reference": "wave"}, "numbers"),
        ({"fs_hz": 0}, "sampling rate"),
        ({"align": "peak"}, "start, center"),
        ({"solver": "dp"}, "auto, fdasrsf"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(ecg.InputError, match=cause):
        ecg.warp(**{"reference": [3, 2, 0], "studied": [3, 1, 0], "fs_hz": 1000} | arguments)
