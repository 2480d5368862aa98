"""Which leads cannot be trusted at which beats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from core.arrays import BoolArray, FloatArray, IntArray
from core.delineation.dropouts import Dropouts
from core.delineation.qrs_energy import QrsEnergy, running_median
from core.delineation.results import Fault
from core.kernels import kernel
from core.settings import Settings
from core.signal.prepared import WORK_RATE_HZ, Prepared

_BEFORE_S = 0.12
_QRS_HALF = 18
"""Samples either side of a beat's time that its QRS may fill."""
_NEIGHBOURS = 3
_QUIET_BEATS = 600
"""Beats over which a lead's quiet level is judged."""
_HARMLESS = 0.02
_HOPELESS = 0.2
"""Noise as a share of QRS size: below the first it is never flagged, above the second always."""
_BREATHING = 0.04
"""Share of its own size by which an ST-T wave varies without noise, however large ischemia makes it."""
_PLAIN_WAVE = 0.05
"""A repeating ST-T wave of this share of the usual QRS proves that the electrode is on."""


@dataclass(frozen=True, eq=False)
class LeadLevels:
    """QRS-band amplitudes, leads x beats."""

    qrs_mv: FloatArray
    usual_qrs_mv: FloatArray
    background_mv: FloatArray

    @classmethod
    def at(cls, energy: QrsEnergy, time_s: FloatArray) -> "LeadLevels":
        early, late, block = (energy.blocks(time_s + shift_s) for shift_s in (-0.04, 0.04, 0.0))
        peak = np.maximum(energy.lead_peak_mv[:, early], energy.lead_peak_mv[:, late])
        # The lower third, because large ectopic beats may be every other one.
        usual = [ndimage.percentile_filter(row, 30, min(15, len(row))) for row in peak]
        return cls(peak, np.array(usual) + np.float32(1e-7), energy.lead_background_mv[:, block])

    def trust(self, faults: IntArray) -> FloatArray:
        """Beats x leads: weights that favour clean leads with a large QRS."""
        typical = np.quantile(self.usual_qrs_mv, 0.5, axis=1, keepdims=True)
        size = np.clip(2 * typical / np.quantile(typical, 0.75), 0.2, 1)
        weight = size / (self.background_mv / self.usual_qrs_mv + 0.1) ** 3
        weight[faults & Fault.CLIPPED != 0] *= 0.1
        weight[faults & (Fault.GAP | Fault.LEAD_OFF) != 0] = 0
        return np.ascontiguousarray(weight.T, np.float32)

    def disturbed(self) -> BoolArray:
        """Where the background is well above the lead's own quiet level, and matters beside its QRS."""
        quiet = np.quantile(self.background_mv / self.usual_qrs_mv, 0.25, axis=1, keepdims=True)
        return self.background_mv > np.clip(2.5 * quiet, 0.12, 0.4) * self.usual_qrs_mv


def signal_faults(
    dropouts: Sequence[Dropouts], levels: LeadLevels, time_s: FloatArray, alive: BoolArray | bool = False
) -> IntArray:
    """GAP, CLIPPED and LEAD_OFF bits, leads x beats. A lead known to be `alive` may have any QRS or none."""
    faults = np.zeros(levels.qrs_mv.shape, np.uint8)
    end_s = time_s + _after_s(time_s)
    for row, spans in zip(faults, dropouts, strict=True):
        for fault in (Fault.GAP, Fault.CLIPPED, Fault.LEAD_OFF):
            row[spans.touch(fault, time_s - _BEFORE_S, end_s)] |= np.uint8(fault)
    explained = (faults & (Fault.GAP | Fault.CLIPPED) != 0) | alive
    faults[_silent(levels, explained)] |= np.uint8(Fault.LEAD_OFF)
    return faults


def _silent(levels: LeadLevels, explained: BoolArray) -> BoolArray:
    """Leads that show next to nothing of several beats in a row, and the beats either side of those."""
    own = np.quantile(levels.usual_qrs_mv, 0.9, axis=1, keepdims=True)
    others = np.quantile(levels.qrs_mv, 0.75, axis=0)
    invisible = levels.qrs_mv < 2.5 * levels.background_mv
    faint = (levels.qrs_mv < 0.04 * own) | (invisible & (levels.qrs_mv < 0.1 * np.maximum(own, others)))
    faint |= levels.qrs_mv < 0.002 * others
    lasting = ndimage.uniform_filter1d((faint & ~explained).astype(np.float32), 5, axis=1) > 0.5
    return ndimage.maximum_filter1d(lasting, 3, axis=1) & ~explained


def _after_s(time_s: FloatArray) -> FloatArray:
    """How far past its time each beat's T wave may reach."""
    if len(time_s) < 2:
        return np.full(len(time_s), 0.5)
    rr_s = np.diff(time_s, append=2 * time_s[-1] - time_s[-2])
    return np.minimum(0.5 * np.sqrt(np.minimum(running_median(rr_s, 9), 1.5)), rr_s - _BEFORE_S)


def noisy_and_alive(
    prepared: Prepared, time_s: FloatArray, normal: BoolArray, levels: LeadLevels, settings: Settings
) -> tuple[BoolArray, BoolArray]:
    """Both leads x beats, from how well the ST-T wave of a normal beat repeats in its neighbours."""
    found = levels.disturbed()
    alive = np.zeros_like(found)
    if normal.sum() <= _NEIGHBOURS:
        return found, alive
    # The next beat's P wave moves with the rhythm, and is no noise.
    after_s = np.minimum(_after_s(time_s), np.maximum(np.diff(time_s, append=np.inf) - 0.22, 0.18))
    lengths = (after_s[normal] * WORK_RATE_HZ).astype(int)
    residual, size, wave = _residuals(prepared.ecg_mv, time_s[normal] * WORK_RATE_HZ, lengths)
    # The T wave after a pause, and the one that an ectopic beat cuts short, differ without any noise.
    residual[:, ~ndimage.minimum_filter1d(normal, 3)[normal]] /= 2
    parts = np.array_split(np.arange(len(lengths)), -(-len(lengths) // _QUIET_BEATS))
    for part in parts:
        beats = np.flatnonzero(normal)[part]
        visible = levels.qrs_mv[:, beats] > 2 * levels.background_mv[:, beats]
        quiet, qrs = _lower_levels(residual[:, part], size[:, part], visible)
        scale = np.maximum(qrs, np.median(qrs))
        limit = np.clip(settings.noisy_ratio * quiet, _HARMLESS * scale, _HOPELESS * scale)
        buried = ndimage.uniform_filter1d(visible.astype(np.float32), 7, axis=1) < 0.5
        limit = np.where(buried, _HARMLESS * scale[:, None], limit[:, None])
        limit = np.maximum(limit, _BREATHING * wave[:, part])
        found[:, beats] = np.where(np.isinf(residual[:, part]), found[:, beats], residual[:, part] > limit)
        alive[:, beats] = wave[:, part] > np.maximum(12 * residual[:, part], _PLAIN_WAVE * scale[:, None])
    return found, alive


def _lower_levels(
    residual: FloatArray, size: FloatArray, visible: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """Each lead's quiet residual and usual QRS size, from the beats at which it shows a QRS."""
    counted = visible | ~visible.any(axis=1, keepdims=True)
    leads, counts = np.arange(len(size)), counted.sum(axis=1)
    residuals, sizes = (np.sort(np.where(counted, values, np.inf), axis=1) for values in (residual, size))
    return residuals[leads, counts // 4], sizes[leads, counts // 2]


@kernel
def _residuals(
    ecg: FloatArray, positions: FloatArray, lengths: IntArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """RMS difference of each ST-T part from its most alike neighbour, and the ranges of QRS and ST-T.

    The difference is infinite where there is nothing to compare.
    """
    residual = np.full((len(ecg), len(positions)), np.inf, np.float32)
    size = np.zeros((len(ecg), len(positions)), np.float32)
    wave = np.zeros_like(size)
    recent = np.zeros((_NEIGHBOURS + 1, int(0.7 * WORK_RATE_HZ)), np.float32)
    counts = np.zeros(len(positions), np.int64)
    for lead in range(len(ecg)):
        for beat in range(len(positions)):
            whole = int(positions[beat])
            size[lead, beat] = _range(ecg[lead, max(whole - _QRS_HALF, 0) : whole + _QRS_HALF])
            source, own = ecg[lead, whole + _QRS_HALF :], recent[beat % len(recent)]
            counts[beat] = min(lengths[beat] - _QRS_HALF, len(source) - 1)
            later = np.float32(positions[beat] - whole)
            for k in range(counts[beat]):
                own[k] = source[k] + later * (source[k + 1] - source[k])
            wave[lead, beat] = _range(own[: max(counts[beat], 1) : 3])
            for other in range(max(beat - _NEIGHBOURS, 0), beat):
                count = min(counts[beat], counts[other])
                # A short stretch is too easily alike, unless it is all that a beat has.
                if count > 4:
                    difference = _rms_difference(own, recent[other % len(recent)], count)
                    for one in (beat, other):
                        if count >= 0.7 * counts[one]:
                            residual[lead, one] = min(residual[lead, one], difference)
    return residual, size, wave


@kernel
def _range(values: FloatArray) -> float:
    high = low = values[0]
    for k in range(len(values)):
        high, low = max(high, values[k]), min(low, values[k])
    return high - low


@kernel
def _rms_difference(one: FloatArray, other: FloatArray, count: int) -> float:
    """Without its mean and most of its tilt: the high-pass tilts clean beats near an ectopic one."""
    total = tilt = squares = np.float32(0)
    middle = np.float32(count - 1) / np.float32(2)
    for k in range(count):
        difference = one[k] - other[k]
        total += difference
        tilt += difference * (np.float32(k) - middle)
        squares += difference * difference
    tilted = 12 * tilt**2 / (count**3 - count)
    return np.sqrt(max(float(squares - total**2 / count - 0.8 * tilted), 0.0) / count)
