"""PC1: the combination of leads that holds most of the T wave's energy."""

import numpy as np

from core.arrays import BoolArray, FloatArray
from core.delineation.results import Beats, Fault, QrsLimits
from core.signal.leads import CHEST, LIMB
from core.signal.prepared import WORK_RATE_HZ, Prepared

# A lead that fails alone in more than this share of the beats, and this many, would cost PC1 whole windows.
_TOLERATED_FAILURES = 0.02
_TOLERATED_BEATS = 3
_FEWEST_BEATS = 8
# At 60 beats a minute, from the end of the QRS; both scale with the square root of RR.
_SEGMENT_S = (0.06, 0.42)


def failure_shares(beats: Beats) -> FloatArray:
    """For each lead, the share of beats in which it fails beyond the typical lead's share."""
    failing = (beats.faults & ~np.uint8(Fault.EXCLUDED)) != 0
    if not failing.size:
        return np.zeros(len(failing))
    counts = (failing & (failing.mean(axis=0) <= 0.5)).sum(axis=1)
    alone = np.where(counts > _TOLERATED_BEATS, counts / failing.shape[1], 0)
    return np.maximum(alone, failing.mean(axis=1) - failing.mean(axis=1).min() - 0.25)


def pc1_leads(failures: dict[str, float]) -> list[str]:
    """V1-V6, I and II, or the leads there are, less those that fail. Two limb leads span all six."""
    worst_first = sorted(failures, key=lambda lead: (-failures[lead], lead))
    passing = [lead for lead in worst_first[:-1] if failures[lead] > _TOLERATED_FAILURES]
    # Brief failures never cost more than a third of the leads.
    dropped = [
        lead for rank, lead in enumerate(passing) if rank < len(failures) // 3 or failures[lead] > 0.25
    ]
    good = [lead for lead in failures if lead not in dropped]
    standard = [lead for lead in CHEST if lead in good] + [lead for lead in LIMB if lead in good][:2]
    if len(standard) >= 5:
        return standard
    return standard + sorted(lead for lead in good if lead not in LIMB + CHEST)


def pc1_weights(
    prepared: Prepared, beats: Beats, qrs: QrsLimits, basis: FloatArray, span_s: tuple[float, float]
) -> FloatArray:
    """The first eigenvector of the T waves' autocorrelation in a span, as weights over the prepared leads.

    Each row of `basis` is one of PC1's leads, in such weights. The sign makes the T wave positive.
    A single lead is its own PC1, and keeps its sign.
    """
    rows = np.flatnonzero(basis.any(axis=0)).tolist()
    segments = _t_segments(prepared, beats, qrs, rows, span_s) if len(basis) > 1 else None
    if segments is None:
        return basis.sum(axis=0) / np.sqrt(len(basis))
    segments = np.tensordot(basis[:, rows], segments, 1)
    vector = np.linalg.eigh(np.tensordot(segments, segments, ((1, 2), (1, 2))))[1][:, -1]
    t_wave = vector @ segments.mean(axis=1)
    t_wave -= t_wave[-1]
    return (1 if t_wave.max() >= -t_wave.min() else -1) * vector @ basis


def _t_segments(
    prepared: Prepared, beats: Beats, qrs: QrsLimits, rows: list[int], span_s: tuple[float, float]
) -> FloatArray | None:
    """Leads x beats x samples; None without a good beat."""
    good = beats.normal & np.isfinite(qrs.multilead_end_s) & ~beats.faults[rows].any(axis=0)
    good &= beats.time_s < prepared.duration_s - 0.8
    if not good.any() or len(beats.time_s) < 2:
        return None
    chosen = _learning_beats(beats.time_s, good, span_s)
    rr_s = min(float(np.median(np.gradient(beats.time_s)[chosen])), 1.5)
    qrs_end_s = float(np.median((qrs.multilead_end_s - beats.time_s)[chosen]))
    start_s, end_s = qrs_end_s + np.sqrt(rr_s) * np.array(_SEGMENT_S)
    end_s = max(min(end_s, 0.7 * rr_s), start_s + 0.08)
    offsets = np.arange(round(start_s * WORK_RATE_HZ), round(end_s * WORK_RATE_HZ))
    samples = np.rint(beats.time_s[chosen] * WORK_RATE_HZ).astype(int)[:, None] + offsets
    samples = samples.clip(0, prepared.t_band_mv.shape[1] - 1)
    return np.array([prepared.t_band_mv[row, samples] for row in rows], np.float64)


def _learning_beats(time_s: FloatArray, good: BoolArray, span_s: tuple[float, float]) -> np.ndarray:
    """The good beats in the span or, if those are few, the nearest ones."""
    indices = np.flatnonzero(good)
    outside_s = np.abs(time_s[indices] - np.clip(time_s[indices], *span_s))
    return indices[np.argsort(outside_s, kind="stable")[: max(_FEWEST_BEATS, int((outside_s == 0).sum()))]]
