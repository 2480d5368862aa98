"""Signs that limb electrodes were swapped."""

import numpy as np

from core.arrays import FloatArray
from core.delineation.results import Beats, Fault
from core.signal.prepared import WORK_RATE_HZ, Prepared
from core.signal.vcg import available_leads

# In samples at the work rate: the median beat, and its parts.
_BEAT = np.arange(-70, 90)
_P_WAVE, _QRS, _T_WAVE = slice(5, 55), slice(55, 95), slice(100, None)
_MOST_BEATS = 100
_FLAT_SHARE = 0.04
_ADVICE = "Check the limb leads; the chest leads are not affected."


def swap_warning(prepared: Prepared, beats: Beats) -> str | None:
    """A sentence if the limb leads look swapped. Left arm with left leg leaves no sure sign."""
    beat = _median_beat(prepared, beats)
    if "I" not in beat or "II" not in beat:
        return None
    size = {lead: np.ptp(beat[lead][_QRS]) for lead in ("I", "II", "III")}
    flat, second, largest = sorted(size, key=lambda lead: size[lead])
    if size[flat] < _FLAT_SHARE * size[second] and size[second] > 0.8 * size[largest]:
        return (
            f"Lead {flat} is almost flat, as when the right-leg electrode is swapped with one on an arm "
            "or has come off. Check the limb leads."
        )
    left = next((beat[lead] for lead in ("V6", "V5", "X") if lead in beat and beat[lead].any()), None)
    p_i, p_ii = _p_wave(beat["I"], beat["II"])
    inverted_i, inverted_ii = (_inverted(beat[lead], left) for lead in ("I", "II"))
    if p_ii < -0.5 and inverted_ii and not (inverted_i and p_i < p_ii):
        return (
            "P wave and QRS are inverted in lead II, as when the right-arm and left-leg electrodes "
            f"are swapped. {_ADVICE}"
        )
    if p_i < -0.2 and inverted_i:
        return f"P wave and QRS are inverted in lead I, as when the two arm electrodes are swapped. {_ADVICE}"
    return None


def _median_beat(prepared: Prepared, beats: Beats) -> dict[str, FloatArray]:
    """Of the first normal beats, in each stored or derived lead. Empty if there are too few."""
    whole = (beats.time_s * WORK_RATE_HZ + _BEAT[0] >= 0) & (beats.time_s < prepared.duration_s - 0.4)
    chosen = np.flatnonzero(beats.normal & whole)[:_MOST_BEATS]
    if len(chosen) < 3:
        return {}
    samples = np.rint(beats.time_s[chosen, None] * WORK_RATE_HZ).astype(int) + _BEAT
    stored = np.median(prepared.ecg_mv[:, samples], axis=1)
    absent = (beats.faults[:, chosen] & Fault.GAP != 0).mean(axis=1) > 0.5
    return {
        lead: row @ stored for lead, row in available_leads(prepared.leads).items() if not row[absent].any()
    }


def _p_wave(lead_i: FloatArray, lead_ii: FloatArray) -> FloatArray:
    """The P wave as a unit vector in the two leads: where they stand out most from 120 ms around."""
    waves, reach = np.array([lead_i, lead_ii])[:, _P_WAVE.start - 5 : _P_WAVE.stop], 14
    smooth = (waves[:, :-4] + waves[:, 1:-3] + waves[:, 2:-2] + waves[:, 3:-1] + waves[:, 4:]) / 5
    samples = np.arange(reach, smooth.shape[1] - 4)
    before, after = smooth[:, samples - reach], smooth[:, np.minimum(samples + reach, smooth.shape[1] - 1)]
    rise, fall = smooth[:, samples] - before, smooth[:, samples] - after
    vector = (rise + fall)[:, (rise * fall).sum(axis=0).argmax()]
    return vector / max(np.linalg.norm(vector), 1e-30)


def _inverted(limb: FloatArray, left: FloatArray | None) -> bool:
    """A mostly downward QRS that, if a lead on the left of the chest is there, mirrors it."""
    qrs = limb[_QRS] - limb[_QRS][0]
    if left is None:
        return bool(-qrs.min() > 1.5 * qrs.max())
    # Near a vertical axis the QRS of lead I is about even, and the T wave decides.
    mirrored = (
        _correlation(limb[_QRS], left[_QRS]) < -0.3 or _correlation(limb[_T_WAVE], left[_T_WAVE]) < -0.8
    )
    return bool(-qrs.min() > 0.6 * qrs.max() and mirrored)


def _correlation(one: FloatArray, other: FloatArray) -> float:
    one, other = one - one.mean(), other - other.mean()
    return float(one @ other / max(np.linalg.norm(one) * np.linalg.norm(other), 1e-30))
