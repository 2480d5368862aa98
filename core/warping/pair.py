"""Warp one wave onto another."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import FloatArray
from core.errors import InputError
from core.warping import measures
from core.warping.sampling import smoothly_at
from core.warping.solve import fdasrsf_warp, optimal_warps

ALIGNMENTS = ("start", "center")
SOLVERS = ("auto", "fdasrsf")

_FINE_POINTS = 1025
_SEARCH_POINTS = 385
_REVERSAL = 0.002
_BASELINE = 0.01


@dataclass(frozen=True, eq=False)
class Warp:
    """Arrays have one value per reference sample. Time is 0 at the reference's first sample."""

    gamma_ms: FloatArray
    """The instant of the aligned studied wave that each reference sample is paired with."""
    warped: FloatArray
    """The studied wave at those instants, in the reference's polarity."""
    d_w_ms: float
    d_a_pct: float
    d_w_nl_ms: float
    d_a_nl_pct: float
    line_ms: FloatArray
    """The line of least absolute residuals through γ."""
    start_ms: float
    """Where the alignment put the studied wave's first sample."""
    flipped: bool
    """Whether the studied wave was turned upside down to match."""


def warp(
    reference: ArrayLike, studied: ArrayLike, fs_hz: float, *, align: str = "start", solver: str = "auto"
) -> Warp:
    """The optimal time warp between two waves of any lengths, and its four markers.

    `align="start"` counts time from each wave's first sample, as for the peak-to-end part.
    `align="center"` first shifts the studied wave to its greatest cross-correlation, as for whole waves.
    """
    for name, value, choices in (("align", align, ALIGNMENTS), ("solver", solver, SOLVERS)):
        if value not in choices:
            raise InputError(f"{name} is {value!r}; choose one of {', '.join(choices)}.")
    step_ms = sample_step_ms(fs_hz)
    first, second = checked_wave(reference, "reference"), checked_wave(studied, "studied")
    flipped = _is_inverted(first, second, align)
    if flipped:
        second = -second
    shift = _centering_shift(first, second) if align == "center" else 0.0
    paired = _paired_samples(first, second, shift, solver, may_be_delayed=align == "center")

    gamma_ms, warped = (paired + shift) * step_ms, smoothly_at(second, paired)
    line_ms = measures.along(measures.least_absolute_lines(gamma_ms[None]), len(first))[0]
    upright = 1.0 if first.max() >= -first.min() else -1.0
    return Warp(
        gamma_ms=gamma_ms,
        warped=warped,
        d_w_ms=float(measures.warping_ms(gamma_ms, np.arange(len(first)) * step_ms)),
        d_a_pct=float(measures.amplitude_pct(upright * first, upright * warped)),
        d_w_nl_ms=float(measures.warping_ms(gamma_ms, line_ms)),
        d_a_nl_pct=float(measures.nonlinear_amplitude_pct(first, warped)),
        line_ms=line_ms,
        start_ms=shift * step_ms,
        flipped=flipped,
    )


def sample_step_ms(fs_hz: float) -> float:
    if not isinstance(fs_hz, int | float | np.number) or not 0 < fs_hz < math.inf:
        raise InputError(f"The sampling rate must be a positive number of Hz, not {fs_hz!r}.")
    return 1000 / float(fs_hz)


def checked_wave(values: ArrayLike, name: str) -> FloatArray:
    try:
        wave = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"The {name} wave must be a sequence of numbers.") from None
    if wave.ndim != 1 or len(wave) < 3:
        raise InputError(f"The {name} wave must be one row of at least 3 samples; its shape is {wave.shape}.")
    if not np.isfinite(wave).all():
        raise InputError(f"The {name} wave has missing or infinite samples. Give a wave without gaps.")
    if np.ptp(wave) == 0:
        raise InputError(f"The {name} wave is flat, so it has no shape to warp.")
    return wave


def _is_inverted(reference: FloatArray, studied: FloatArray, align: str) -> bool:
    falls = [(wave[0] - wave[-1]) / np.ptp(wave) for wave in (reference, studied)]
    if min(map(abs, falls)) > 0.75:
        return bool(falls[0] * falls[1] < 0)
    step = 1.0 if align == "center" else (len(reference) - 1) / (len(studied) - 1)
    return bool(measures.best_shift(reference, studied, step)[1])


def _centering_shift(reference: FloatArray, studied: FloatArray) -> float:
    """Level ends are left out: where a wave ends higher than it starts, they would pull on the alignment."""
    first, second = _shaped_part(reference), _shaped_part(studied)
    return float(first.start - second.start + measures.best_shift(reference[first], studied[second], 1.0)[0])


def _shaped_part(wave: FloatArray) -> slice:
    steps = np.abs(np.diff(wave))
    moving = np.flatnonzero(steps > 1e-4 * steps.max())
    return slice(moving[0], moving[-1] + 2)


def _paired_samples(
    reference: FloatArray, studied: FloatArray, shift: float, solver: str, may_be_delayed: bool
) -> FloatArray:
    """γ in samples of the studied wave."""
    samples = np.arange(len(reference), dtype=float)
    span, studied_span = (0.0, samples[-1]), (0.0, len(studied) - 1.0)
    if may_be_delayed and _differ_by_baseline(reference, studied, shift):
        span = (max(shift, 0.0), min(samples[-1], shift + len(studied) - 1))
        studied_span = (span[0] - shift, span[1] - shift)
    longest = max(len(reference), len(studied))
    points = longest if solver == "fdasrsf" else max(_FINE_POINTS, longest)
    grid = np.linspace(*span, points)
    first, second = smoothly_at(reference, grid), smoothly_at(studied, np.linspace(*studied_span, points))
    if solver == "fdasrsf":
        fraction = fdasrsf_warp(first, second)
    else:
        fraction = optimal_warps(first, second[None], _REVERSAL, _SEARCH_POINTS)[0]
    paired = np.interp(samples, grid, studied_span[0] + fraction * (studied_span[1] - studied_span[0]))
    return paired + samples - np.clip(samples, *span)


def _differ_by_baseline(reference: FloatArray, studied: FloatArray, shift: float) -> bool:
    """Whether the aligned waves overhang each other only by baseline, the way a delay makes them.

    Baseline has no shape to warp. One wave overhanging at both ends is a stretch, which counts.
    """
    before = round(shift)
    after = before + len(studied) - len(reference)
    if before * after < 0 or before == after == 0:
        return False
    early, late = (reference if before > 0 else studied), (studied if after > 0 else reference)
    overhangs = ((early[: abs(before) + 1], early), (late[-abs(after) - 1 :], late))
    return all(np.ptp(part) < _BASELINE * np.ptp(wave) for part, wave in overhangs)
