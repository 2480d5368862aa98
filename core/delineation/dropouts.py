"""Where a lead's stored samples are missing, stuck or clipped."""

from dataclasses import dataclass

import numpy as np

from core.arrays import BoolArray, FloatArray, IntArray, release
from core.delineation.results import Fault
from core.kernels import kernel
from core.recording import Recording

PIECE_SAMPLES = 2**20
_GAP, _CLIPPED, _STUCK = int(Fault.GAP), int(Fault.CLIPPED), int(Fault.LEAD_OFF)
_SHORTEST_GAP_S = 0.01
"""A line across anything shorter is as good as the signal."""
_SHORTEST_STUCK_S = 2.0
_SHORTEST_CLIP_S = 0.003
_SHORTEST_SLOW_CLIP_S = 0.06
_SURROUNDINGS_S = 1.2
_PROOF_OF_RAIL = 3


@dataclass(frozen=True, eq=False)
class Dropouts:
    """One lead's faulty spans, in order of time."""

    start_s: FloatArray
    end_s: FloatArray
    fault: IntArray

    def touch(self, fault: Fault, start_s: FloatArray, end_s: FloatArray) -> BoolArray:
        """Whether a span of this fault overlaps each of the given intervals."""
        chosen = self.fault == fault
        return np.searchsorted(self.start_s[chosen], end_s) > np.searchsorted(self.end_s[chosen], start_s)


def find_dropouts(recording: Recording) -> list[Dropouts]:
    signals, fs_hz = recording.signals_mv, recording.fs_hz
    margin = int(_SHORTEST_STUCK_S * fs_hz) + 2
    found: list[list[FloatArray]] = [[] for _ in signals]
    for first in range(0, signals.shape[1], PIECE_SAMPLES):
        start, end = max(first - margin, 0), first + PIECE_SAMPLES
        for row, spans in zip(signals, found, strict=True):
            runs = _faulty_runs(np.require(row[start : end + margin], np.float64, ["C", "W"]), fs_hz)
            runs[:, :2] = np.clip(runs[:, :2] + start, first, end)
            spans.append(runs[runs[:, 1] > runs[:, 0]])
        release(signals)
    return [_confirmed(np.concatenate(spans), fs_hz) for spans in found]


def _confirmed(runs: FloatArray, fs_hz: float) -> Dropouts:
    """A flat top can be chance. Several at exactly one level are an amplifier's rail."""
    first, end, fault, level, evidence = runs.T
    rail = np.unique(level, return_inverse=True)[1]
    kept = (fault != _CLIPPED) | (np.bincount(rail, evidence)[rail] >= _PROOF_OF_RAIL)
    return Dropouts(first[kept] / fs_hz, end[kept] / fs_hz, fault[kept].astype(np.uint8))


@kernel
def _faulty_runs(values: FloatArray, fs_hz: float) -> FloatArray:
    """Rows of first sample, end sample, fault, level, and the evidence that this level is a rail."""
    shortest_clip = max(3, int(np.ceil(_SHORTEST_CLIP_S * fs_hz)) + 1)
    stride = max(1, min(shortest_clip // 2, int(_SHORTEST_GAP_S * fs_hz)))
    runs = np.empty((len(values) // stride + 1, 5))
    count, end = 0, 0
    # Any run long enough to matter holds two of these probes, or one if it is a gap.
    for probe in range(0, len(values), stride):
        level = values[probe]
        missing = not abs(level) < np.inf
        if probe < end or not (missing or level == values[min(probe + stride, len(values) - 1)]):
            continue
        first, end = probe, probe + 1
        while first > 0 and (not abs(values[first - 1]) < np.inf if missing else values[first - 1] == level):
            first -= 1
        while end < len(values) and (not abs(values[end]) < np.inf if missing else values[end] == level):
            end += 1
        evidence = 0
        if missing:
            fault = _GAP if end - first >= _SHORTEST_GAP_S * fs_hz else 0
        elif end - first >= _SHORTEST_STUCK_S * fs_hz:
            fault = _STUCK
        else:
            evidence = _clip_evidence(values, first, end, fs_hz) if end - first >= shortest_clip else -1
            fault = _CLIPPED if evidence >= 0 else 0
        if fault:
            runs[count, 0], runs[count, 1], runs[count, 2] = first, end, fault
            runs[count, 3], runs[count, 4] = level, evidence
            count += 1
    return runs[:count]


@kernel
def _clip_evidence(values: FloatArray, first: int, end: int, fs_hz: float) -> int:
    """How far equal samples look like a cut-off extreme; -1 for a quiet stretch that rounding made level."""
    level, flank = values[first], max(1, int(0.002 * fs_hz))
    before, after = values[max(first - flank, 0)] - level, values[min(end + flank, len(values)) - 1] - level
    if not before * after > 0:
        return -1
    inward, reach = np.sign(before), int(_SURROUNDINGS_S * fs_hz)
    depth, finest, total, count = 0.0, np.inf, 0.0, 0
    for away in range(1, reach):
        for k in (max(first - away, 0), min(end + away, len(values)) - 1):
            inside = inward * (values[k] - level)
            if inside < 0:
                return -1
            if inside > 0:
                step = abs(values[k] - values[k - 1])
                depth, finest = max(depth, inside), min(finest, step) if step > 0 else finest
                total, count = total + inside, count + 1
    # The level baseline of a noise-free signal is an extreme too, but most samples lie near it.
    remoteness = total / count / depth
    if end - first >= _SHORTEST_SLOW_CLIP_S * fs_hz and remoteness > 0.35:
        return _PROOF_OF_RAIL
    # A rounded peak leaves its level gently, and a signal of repeated samples leaves it in further steps.
    held = first > 1 and values[first - 1] == values[first - 2]
    cornered = min(abs(before), abs(after)) > max(0.03 * depth, 3.5 * finest) and not held
    return int(cornered) if remoteness > 0.15 else -1
