"""One recording's results as leads x beats and leads x windows arrays, ready for R and the tables."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core import quality
from core.arrays import FloatArray, IntArray
from core.delineation.results import BeatKind, Fault, TMissing
from core.markers.catalog import MARKERS, Marker
from core.markers.change import Series
from core.pipeline.measuring import Measured
from core.signal.leads import PC1


@dataclass(frozen=True, eq=False)
class Grids:
    measured: Measured
    leads: tuple[str, ...]
    """The measured leads in display order, then the loop leads."""
    beats: dict[str, np.ndarray]
    beat_flags: IntArray
    windows: dict[str, np.ndarray]
    window_flags: IntArray

    def series(self, marker: Marker) -> Series:
        """What the marker's R is computed from."""
        if marker.series == "windows":
            return Series(self.measured.frame.windows.time_s, self.windows[marker.column])
        values = self.beats[marker.column]
        if marker.column == "rr_ms":
            values = np.broadcast_to(self.measured.normal_rr_ms, values.shape)
        return Series(self.measured.marks.beats.time_s, values)

    def mark_rows(self) -> list[int]:
        """The row of each lead in the marks; a loop lead takes PC1's."""
        marked = self.measured.marks.leads
        return [marked.index(lead if lead in marked else PC1) for lead in self.leads]


def as_grids(measured: Measured, anchor_s: float, window_s: float) -> Grids:
    joint, windows = measured.joint.beat_columns, measured.frame.windows
    leads = tuple(dict.fromkeys([*measured.leads, *(lead for by_lead in joint.values() for lead in by_lead)]))
    n_beats, n_windows = len(measured.rr_ms), len(windows.time_s)
    pc1 = measured.leads[PC1]

    def stacked(by_lead: Mapping[str, np.ndarray], length: int, dtype: np.dtype) -> np.ndarray:
        absent = np.full(length, np.nan if dtype.kind == "f" else 0, dtype)
        return np.array([by_lead.get(lead, absent) for lead in leads])

    def gathered(attribute: str, length: int) -> dict[str, np.ndarray]:
        return {
            column: stacked(
                {lead: getattr(own, attribute)[column] for lead, own in measured.leads.items()},
                length,
                values.dtype,
            )
            for column, values in getattr(pc1, attribute).items()
        }

    beats = gathered("beat_columns", n_beats)
    beats["rr_ms"] = np.tile(measured.rr_ms, (len(leads), 1))
    beat_markers = [marker for marker in MARKERS.values() if marker.series == "beats"]
    for marker in beat_markers:
        if marker.column not in beats:
            beats[marker.column] = stacked(joint.get(marker.column, {}), n_beats, np.dtype(float))
    flags = np.dtype(np.int64)
    grids = Grids(
        measured,
        leads,
        beats,
        stacked({lead: own.beat_flags for lead, own in measured.leads.items()}, n_beats, flags),
        gathered("window_columns", n_windows),
        stacked({lead: own.window_flags for lead, own in measured.leads.items()}, n_windows, flags),
    )
    grids.beat_flags[:] |= _delineation_flags(grids)
    for marker in beat_markers:
        if marker.column not in grids.windows:
            grids.windows[marker.column] = windows.medians(grids.series(marker).values)
    grids.windows["heart_rate_bpm"] = np.tile(measured.frame.heart_rate_bpm, (len(leads), 1))
    level_mv = _starting_level(grids.series(MARKERS["st_mv"]), anchor_s, window_s)
    grids.windows["st_change_mv"] = grids.windows["st_mv"] - level_mv[:, None]
    return grids


def _delineation_flags(grids: Grids) -> IntArray:
    marks, rows = grids.measured.marks, grids.mark_rows()
    faults, missing = marks.beats.faults[rows], marks.t_waves.missing[rows]
    missing[len(grids.measured.leads) :] = TMissing.NOTHING
    kinds = {kind.name.lower(): marks.beats.kind == kind for kind in BeatKind if kind != BeatKind.NORMAL}
    own = {str(fault.name).lower(): faults & fault != 0 for fault in Fault}
    own |= {reason.name.lower(): missing == reason for reason in TMissing if reason != TMissing.NOTHING}
    return quality.flags_where(kinds) | quality.flags_where(own)


def _starting_level(series: Series, anchor_s: float, window_s: float) -> FloatArray:
    """Each lead's median just before inflation or, failing that, over its first beats after it."""
    before, after = series.between(anchor_s - window_s, anchor_s), series.between(anchor_s, np.inf)
    levels = np.full(len(series.values), np.nan)
    for row in range(len(levels)):
        values = before.values[row][np.isfinite(before.values[row])]
        if len(values) < 5:
            values = after.values[row][np.isfinite(after.values[row])][:10]
        if len(values):
            levels[row] = np.median(values)
    return levels
