"""One beat of the standard heart, and the four markers of its T wave against the unchanged beat."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import signal
from scipy.interpolate import CubicSpline

from core.arrays import FloatArray
from core.markers.catalog import MARKERS
from core.settings import Settings
from core.simulation.cells import Cells, sinus_cells
from core.simulation.torso import Build, transfer_matrix
from core.warping.pair import Warp, warp

FS_HZ = 1000.0
TIME_MS = np.arange(-200.0, 700.0)
"""From the QRS onset."""
FOUR_MARKERS = {name: MARKERS[f"t_{name}"] for name in ("d_w_ms", "d_a_pct", "d_w_nl_ms", "d_a_nl_pct")}
"""By their names in `Warp`."""

# Limits rounded to 1 ms would leave a d_a^NL of their own.
_FINE_HZ = 8000.0
_ST_T_MS = np.arange(110.0, TIME_MS[-1], 1000 / _FINE_HZ)
# The wavelet delineator's rule, applied to the slope of the noise-free wave.
_FLANK_SHARE, _ONSET_SHARE, _END_SHARE = 0.125, 0.25, 0.4


@dataclass(frozen=True, eq=False)
class ModelBeat:
    cells: Cells
    leads_mv: FloatArray
    """V1 to V6, I and II at TIME_MS, without the P wave."""
    t_time_ms: FloatArray
    t_wave_mv: FloatArray
    """PC1 from T onset to T end."""


def model_beat(cells: Cells, noise_mv: FloatArray | None = None) -> ModelBeat:
    """`noise_mv`, in the eight leads, reaches the T wave through the filters but does not move its limits."""
    leads_mv = _transfer() @ cells.above_rest_mv(TIME_MS)
    pc1_mv = pc1_weights() @ leads_mv
    time_ms = _ST_T_MS[_t_wave_limits(CubicSpline(TIME_MS, pc1_mv)(_ST_T_MS, nu=1))]
    if noise_mv is not None:
        leads_mv, pc1_mv = leads_mv + noise_mv, pc1_mv + t_band(pc1_weights() @ noise_mv)
    return ModelBeat(cells, leads_mv, time_ms, CubicSpline(TIME_MS, pc1_mv)(time_ms))


def t_band(signals_mv: FloatArray) -> FloatArray:
    """Rows at FS_HZ after the two low-pass filters that a recording's T waves pass."""
    settings = Settings()
    sections = [
        signal.butter(settings.filter_order, cutoff_hz, fs=FS_HZ, output="sos")
        for cutoff_hz in (settings.low_pass_hz, settings.t_low_pass_hz)
    ]
    return np.ascontiguousarray(signal.sosfiltfilt(np.vstack(sections), signals_mv, padtype="even"))


@cache
def standard_beat() -> ModelBeat:
    return model_beat(sinus_cells())


@cache
def pc1_weights() -> FloatArray:
    """Learned from the standard beat and then kept, as in a recording; its T wave comes out upright."""
    segment_mv = _transfer() @ sinus_cells().above_rest_mv(TIME_MS[_ST_T_MS[0] <= TIME_MS])
    weights = np.linalg.eigh(segment_mv @ segment_mv.T)[1][:, -1]
    return weights * np.sign((weights @ segment_mv).sum())


def against_standard(beat: ModelBeat) -> Warp:
    return warp(standard_beat().t_wave_mv, beat.t_wave_mv, _FINE_HZ, align="center")


@cache
def _transfer() -> FloatArray:
    return transfer_matrix(Build())


def _t_wave_limits(slope: FloatArray) -> slice:
    """Outward from the first and the last flank, to where the slope has fallen to a share of theirs."""
    steepness = np.abs(slope)
    inner = steepness[1:-1]
    is_flank = (inner > steepness[:-2]) & (inner >= steepness[2:]) & (inner > _FLANK_SHARE * steepness.max())
    first, last = np.flatnonzero(is_flank)[[0, -1]] + 1
    before = np.flatnonzero(steepness[:first] < _ONSET_SHARE * steepness[first])
    after = np.flatnonzero(steepness[last:] < _END_SHARE * steepness[last])
    onset = before[-1] if len(before) else 0
    end = last + after[0] if len(after) else len(steepness) - 1
    return slice(onset, end + 1)
