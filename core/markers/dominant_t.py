"""The dominant T wave of a set of leads, and the time from the R peak to its end (Giuliani et al., 2016).

DTW(t) = Σ w_l T_l(t) / Σ |w_l|, where w_l is the integral of lead l's T wave. The paper divides by the number
of leads; dividing by the weights gives the same shape in mV.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import FloatArray, IntArray
from core.delineation.beats import find_beats
from core.delineation.qrs_energy import running_median
from core.delineation.qrs_limits import find_qrs_limits
from core.delineation.results import Beats, QrsLimits
from core.errors import InputError
from core.markers.classic import isoelectric_start_s
from core.markers.neighbours import strays
from core.markers.wings import WINGS_RATE_HZ, wings_marks
from core.recording import Recording
from core.settings import Settings
from core.signal.filters import prepare
from core.signal.leads import CHEST, FRANK, INDEPENDENT, TWELVE
from core.signal.prepared import WORK_RATE_HZ, Prepared
from core.signal.vcg import available_leads, inverse_dower
from core.warping.sampling import cubic_at

LEAD_SETS = {3: FRANK, 6: CHEST, 8: INDEPENDENT, 12: TWELVE, 15: TWELVE + FRANK}
PIECE_BEATS = 2048
_AFTER_QRS_S = 0.03
_SAMPLES = 170
"""The longest stretch after a QRS that is searched, at the work rate."""
_FEWEST_CLEAN = 0.7
"""Share of a set's leads that a beat needs. The faulty ones are left out."""
_R_SEARCH = np.arange(-20, 21)
_NEIGHBOURS_S, _SAME_END_S = 15.0, 0.06


@dataclass(frozen=True, eq=False)
class LeadSet:
    leads: tuple[str, ...]
    weights: FloatArray
    """Its leads x the recording's."""
    derived_xyz: bool

    @classmethod
    def of(cls, stored: Sequence[str], size: int) -> "LeadSet":
        """Raises InputError, naming the missing leads, if the recording cannot give this set."""
        if not isinstance(size, int | np.integer) or size not in LEAD_SETS:
            raise InputError(f"lead_set is {size!r}; choose one of {', '.join(map(str, LEAD_SETS))}.")
        leads, available = LEAD_SETS[size], available_leads(stored)
        derive = FRANK[0] in leads and any(lead not in available for lead in FRANK)
        available |= inverse_dower(stored) if derive else {}
        if missing := [lead for lead in leads if lead not in available]:
            text = (
                f"The dominant T wave of {size} leads needs {', '.join(missing)}, which the recording lacks."
            )
            if derive:
                needed = ", ".join(lead for lead in INDEPENDENT if lead not in available)
                text += f" Deriving X, Y and Z would need {needed}."
            raise InputError(text)
        return cls(leads, np.array([available[lead] for lead in leads]), derive)


@dataclass(frozen=True, eq=False)
class DominantWaves:
    """Some beats' T waves at WINGS_RATE_HZ, with times in seconds of the recording. NaN is missing."""

    lead_set: LeadSet
    beat_s: FloatArray
    r_peak_s: FloatArray
    start_s: FloatArray
    """Time of each wave's first sample."""
    lengths: IntArray
    """Samples of each wave that count."""
    lead_mv: FloatArray
    """The set's leads x beats x samples, at the work rate; 0 where a lead is left out."""
    dominant_mv: FloatArray
    """Beats x samples."""
    peak_s: FloatArray
    end_s: FloatArray
    isoelectric_s: FloatArray

    @property
    def r_tend_ms(self) -> FloatArray:
        return 1000 * (self.end_s - self.r_peak_s)


@dataclass(frozen=True, eq=False)
class MarkedBeats:
    """What the dominant T waves of all lead sets of a recording share."""

    prepared: Prepared
    beats: Beats
    qrs: QrsLimits
    settings: Settings

    @classmethod
    def of(cls, recording: Recording, settings: Settings | None = None) -> "MarkedBeats":
        settings = Settings.given(settings)
        prepared = prepare(recording, settings)
        beats = find_beats(recording, prepared, settings)
        return cls(prepared, beats, find_qrs_limits(prepared, beats, settings), settings)

    def end_ms(self, lead_set: int) -> FloatArray:
        """R peak to T end for each beat; NaN for one that is not normal or has no end."""
        return 1000 * (self.ends(lead_set)[0] - self.r_peak_s)

    def ends(self, lead_set: int) -> tuple[FloatArray, np.ndarray]:
        """Each beat's T end in seconds, and why it is missing. Raises InputError if leads are lacking."""
        chosen, measurable = LeadSet.of(self.prepared.leads, lead_set), self.measurable()
        time_s = self.beats.time_s
        end_s, reason = np.full(len(time_s), np.nan), np.full(len(time_s), "no_qrs_limits", object)
        for first in range(0, len(measurable), PIECE_BEATS):
            beats = measurable[first : first + PIECE_BEATS]
            waves = self.waves(chosen, beats)
            end_s[beats] = waves.end_s
            reason[beats] = np.select(
                [np.isfinite(waves.end_s), waves.dominant_mv.any(axis=1)], ["", "no_t_end"], "faulty_leads"
            )
        if self.settings.preset == "robust":
            stray = strays(time_s, (end_s - time_s)[None], _NEIGHBOURS_S, _SAME_END_S)[0]
            end_s[stray], reason[stray] = np.nan, "unlike_neighbours"
        return end_s, reason

    def measurable(self) -> IntArray:
        return np.flatnonzero(self.beats.normal & (self.qrs.multilead_end_s > self.qrs.multilead_on_s))

    @cached_property
    def r_peak_s(self) -> FloatArray:
        """Where the upward deflections of the clean standard leads are greatest, smoothed over neighbours."""
        beats, peak_s = self.measurable(), np.full(len(self.beats.time_s), np.nan)
        time_s, energy = self.beats.time_s[beats], np.zeros((len(beats), len(_R_SEARCH)), np.float32)
        samples = (np.rint(time_s * WORK_RATE_HZ).astype(int)[:, None] + _R_SEARCH).clip(0, self._last_sample)
        for row, lead in enumerate(self.prepared.leads):
            if lead in LEAD_SETS[15] and lead not in ("III", "aVR", "aVL", "aVF", "Z"):
                qrs = self.prepared.ecg_mv[row].take(samples) - self._isoelectric_mv(row, beats)[:, None]
                energy += np.maximum(qrs, -0.2 * qrs) ** 2 * (self.beats.faults[row, beats, None] == 0)
                self.prepared.release()
        rows, top = np.arange(len(beats)), energy[:, 1:-1].argmax(axis=1) + 1
        before, here, after = (energy[rows, top + side] for side in (-1, 0, 1))
        vertex = np.clip(0.5 * (after - before) / np.maximum(2 * here - before - after, 1e-30), -1, 1)
        peak_s[beats] = time_s + running_median((samples[rows, top] + vertex) / WORK_RATE_HZ - time_s, 31)
        return peak_s

    def waves(self, lead_set: LeadSet, beats: IntArray) -> DominantWaves:
        first = np.ceil((self.qrs.multilead_end_s[beats] + _AFTER_QRS_S) * WORK_RATE_HZ).astype(int)
        lengths = (
            np.minimum(self._latest_s()[beats] * WORK_RATE_HZ, self._last_sample).astype(int) - first
        ).clip(0, _SAMPLES)
        lead_mv = self._lead_waves(lead_set, beats, first)
        inside = (np.arange(_SAMPLES) < lengths[:, None]).astype(np.float32)
        integrals = np.einsum("lbk,bk->lb", lead_mv, inside)
        shares = integrals / np.maximum(np.abs(integrals).sum(axis=0), np.float32(1e-30))
        dominant = np.einsum("lb,lbk->bk", shares, lead_mv)
        step = WORK_RATE_HZ / WINGS_RATE_HZ
        positions = _SAMPLES * np.arange(len(beats))[:, None] + np.arange(1, _SAMPLES - 2, step)
        dominant_mv = cubic_at(dominant.ravel(), positions)
        fine_lengths, start_s = ((lengths - 3).clip(0) / step).astype(int), (first + 1) / WORK_RATE_HZ
        marks_s = start_s + wings_marks(dominant_mv, fine_lengths, self.settings) / WINGS_RATE_HZ
        beat_s, r_peak_s = self.beats.time_s[beats], self.r_peak_s[beats]
        return DominantWaves(
            lead_set, beat_s, r_peak_s, start_s, fine_lengths, lead_mv[..., 1:], dominant_mv, *marks_s
        )

    def _lead_waves(self, lead_set: LeadSet, beats: IntArray, first: IntArray) -> FloatArray:
        rows = np.flatnonzero(lead_set.weights.any(axis=0)).tolist()
        samples = (first[:, None] + np.arange(_SAMPLES)).clip(0, self._last_sample)
        stored = np.array([self.prepared.t_band_mv[row].take(samples) for row in rows])
        stored -= np.array([self._isoelectric_mv(row, beats) for row in rows])[..., None]
        self.prepared.release()
        weights = lead_set.weights[:, rows].astype(np.float32)
        clean = np.abs(weights) @ (self.beats.faults[rows][:, beats] != 0) == 0
        lead_mv = np.tensordot(weights, stored, 1)
        lead_mv[~(clean & (clean.mean(axis=0) >= _FEWEST_CLEAN))] = 0
        return lead_mv

    def _isoelectric_mv(self, row: int, beats: IntArray) -> FloatArray:
        middle_s = (
            isoelectric_start_s(self.qrs.multilead_on_s[beats], self.settings)
            + self.settings.isoelectric_ms / 2000
        )
        return self.prepared.ecg_mv[row].take(np.rint(middle_s * WORK_RATE_HZ).astype(int), mode="clip")

    def _latest_s(self) -> FloatArray:
        """Past each beat's T wave, but short of the next QRS and, where there is room, of its P wave."""
        time_s = self.beats.time_s
        rr_s = np.diff(time_s, append=np.inf)
        usual_s = running_median(np.gradient(time_s), 9) if len(time_s) > 1 else np.ones(len(time_s))
        return time_s + np.minimum(0.62 * np.sqrt(usual_s), np.maximum(rr_s - 0.18, 0.8 * rr_s - 0.04))

    @property
    def _last_sample(self) -> int:
        return self.prepared.ecg_mv.shape[1] - 1
