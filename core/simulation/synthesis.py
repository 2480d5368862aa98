"""A continuous eight-lead ECG, beat by beat, from the heart model."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import FloatArray
from core.simulation.artifacts import electrode_noise
from core.simulation.cells import Cells, ectopic_cells
from core.simulation.patient import Patient
from core.simulation.rhythm import CLOCK_HZ, Rhythm, breathing, draw_rhythm
from core.simulation.torso import Build, atrial_wave, transfer_matrix

_BEAT_MS = np.arange(-30.0, 720.0)
_ATRIAL_MS = np.arange(-30.0, 420.0)
_QRS_END_MS = 90.0
_MARGIN_S = 2.0
# Beats are worked out at this many levels of an intervention and interpolated between them.
_LEVELS = 13


@dataclass(frozen=True)
class Intervention:
    level_at: Callable[[FloatArray], FloatArray]
    """Seconds -> a level from 0 to 1."""
    cells_at: Callable[[Cells, float], Cells]
    """The resting cells and a level -> the cells at that level."""
    rr_change: float = 0.0
    """At level 1, as a share of the resting RR."""


def synthesize(
    rng: np.random.Generator,
    patient: Patient,
    duration_s: float,
    fs_hz: float,
    noise: float,
    intervention: Intervention | None = None,
) -> FloatArray:
    """V1 to V6, I and II in mV."""
    time_s = np.arange(round(duration_s * fs_hz)) / fs_hz
    clock_s = np.arange(-_MARGIN_S, duration_s + _MARGIN_S, 1 / CLOCK_HZ)
    breath = breathing(rng, clock_s, patient)
    rr_factor = np.ones(len(clock_s))
    if intervention:
        rr_factor += intervention.rr_change * intervention.level_at(clock_s)
    rhythm = draw_rhythm(rng, clock_s, patient, breath, rr_factor)

    signals_mv = noise * electrode_noise(rng, time_s, fs_hz, clock_s, breath)
    p_wave_mv = atrial_wave(_ATRIAL_MS, patient.build)
    for onset_s in rhythm.sinus_s - patient.pr_ms / 1000:
        span = _span(time_s, onset_s, _ATRIAL_MS)
        signals_mv[:, span] += _sample(p_wave_mv, _ATRIAL_MS, 1000 * (time_s[span] - onset_s))
    _add_ventricles(signals_mv, time_s, np.interp(time_s, clock_s, breath), patient, rhythm, intervention)
    return signals_mv


def _add_ventricles(
    signals_mv: FloatArray,
    time_s: FloatArray,
    breath: FloatArray,
    patient: Patient,
    rhythm: Rhythm,
    intervention: Intervention | None,
) -> None:
    still = transfer_matrix(patient.build)
    # Eight rows for the leads, and eight for what a breath adds to them.
    transfer = np.vstack([still, transfer_matrix(_breathed_in(patient.build)) - still])
    resting = patient.cells()
    if intervention:
        states = [intervention.cells_at(resting, level) for level in np.linspace(0, 1, _LEVELS)]
        positions = intervention.level_at(rhythm.onset_s) * (_LEVELS - 1)
    else:
        states, positions = [resting] * 2, np.zeros(len(rhythm.onset_s))
    beats_mv = [transfer @ cells.above_rest_mv(_BEAT_MS) for cells in states]

    for onset_s, ectopic, stretch, position in zip(
        rhythm.onset_s, rhythm.ectopic, rhythm.stretch, positions, strict=True
    ):
        below = min(int(position), len(states) - 2)
        if ectopic:
            cells = ectopic_cells(states[below], patient.ectopic_focus_mm)
            beat_mv = transfer @ cells.above_rest_mv(_BEAT_MS)
        else:
            beat_mv = beats_mv[below] + (position - below) * (beats_mv[below + 1] - beats_mv[below])
        span = _span(time_s, onset_s, _BEAT_MS)
        at_ms = 1000 * (time_s[span] - onset_s)
        at_ms += np.maximum(at_ms - _QRS_END_MS, 0) * (1 / stretch - 1)
        leads_mv, per_breath_mv = _sample(beat_mv, _BEAT_MS, at_ms).reshape(2, len(still), -1)
        signals_mv[:, span] += leads_mv + breath[span] * per_breath_mv


def _breathed_in(build: Build) -> Build:
    """The diaphragm pulls the heart down and upright, and the filled lungs conduct less."""
    return replace(
        build, tilt_deg=build.tilt_deg + 2, descent_mm=build.descent_mm + 1.5, gain=0.975 * build.gain
    )


def _span(time_s: FloatArray, onset_s: float, grid_ms: FloatArray) -> slice:
    return slice(*np.searchsorted(time_s, onset_s + grid_ms[[0, -1]] / 1000))


def _sample(waves: FloatArray, grid_ms: FloatArray, at_ms: FloatArray) -> FloatArray:
    """Linear interpolation of every row, on a grid with steps of 1 ms."""
    position = np.clip(at_ms - grid_ms[0], 0, len(grid_ms) - 1)
    left = np.minimum(position.astype(int), len(grid_ms) - 2)
    before = waves[:, left]
    return before + (position - left) * (waves[:, left + 1] - before)
