"""What the stages of an analysis hand on, and what a store may keep of them."""

from collections.abc import Mapping
from dataclasses import dataclass

from core.arrays import FloatArray, IntArray
from core.delineation.results import Beats, QrsLimits, TWaves
from core.results import Note, Overlays


@dataclass(frozen=True, eq=False)
class Detection:
    """The beats of the stored leads."""

    beats: Beats
    swap_warning: str | None


@dataclass(frozen=True, eq=False)
class Marks:
    """Rows are the stored leads, then the derived ones, then PC1."""

    leads: tuple[str, ...]
    weights: Mapping[str, FloatArray]
    """Of the derived leads and PC1, over the stored leads."""
    beats: Beats
    qrs: QrsLimits
    t_waves: TWaves


@dataclass(frozen=True, eq=False)
class LeadMeasures:
    beat_columns: Mapping[str, FloatArray]
    beat_flags: IntArray
    window_columns: Mapping[str, FloatArray]
    window_flags: IntArray
    peak_to_end: Overlays
    whole_t: Overlays
    stand_in_reference: bool


@dataclass(frozen=True, eq=False)
class JointMeasures:
    """Beat markers that take several leads at once: column -> lead -> one value per beat."""

    beat_columns: Mapping[str, Mapping[str, FloatArray]]
    notes: tuple[Note, ...]
