"""The result of an analysis: three tidy tables, the waves behind them, and what to know about them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from core.arrays import FloatArray
from core.corrections import Correction, Role
from core.errors import InputError
from core.settings import Settings

Part = Literal["tpe", "whole_t"]


@dataclass(frozen=True)
class Note:
    code: str
    text: str
    warning: bool = True


@dataclass(frozen=True)
class StCriterion:
    """The ST criterion of the Fourth Universal Definition of Myocardial Infarction."""

    time_s: float | None
    """Centre of the first window from inflation on that meets it; None if none does."""
    leads: tuple[str, ...]
    text: str
    """One sentence, with any assumption about age or sex, or why it cannot be judged."""
    judged: bool = True


@dataclass(frozen=True, eq=False)
class Overlays:
    """One lead's mean warped waves: windows x points, NaN where a window is missing.

    Each wave is flipped to positive and sampled evenly over its own duration.
    """

    time_s: FloatArray
    reference: int | None
    """Row of the reference window; None if the lead has none."""
    duration_ms: FloatArray
    start_ms: FloatArray
    """Where each wave starts on the reference's time axis: 0 for peak to end, else its alignment."""
    wave_mv: FloatArray
    gamma_ms: FloatArray
    """γ at the reference's points, on that same axis."""
    warped_mv: FloatArray
    """Each wave after warping, at the reference's points."""
    line_ms: FloatArray
    """Windows x 2: the line fitted to γ, at the reference's first and last point. Whole T wave only."""


@dataclass(frozen=True, eq=False)
class Analysis:
    """Tables and waves of one case. docs/api.md describes every column."""

    windows: pd.DataFrame
    beats: pd.DataFrame
    summary: pd.DataFrame
    settings: Settings
    inflation_s: float | None
    deflation_s: float | None
    """None if the balloon was still inflated when the recording ended, or at rest."""
    sigma_source: Literal["control", "before_inflation", "none"]
    duration_s: Mapping[Role, float]
    leads: tuple[str, ...]
    """PC1 and the study's stored and derived leads, in display order; not the two loop leads."""
    lead_weights: Mapping[Role, Mapping[str, Mapping[str, float]]]
    """Recording -> PC1 or a derived lead -> stored lead -> weight."""
    waves: Mapping[tuple[Role, str, Part], Overlays]
    st_criterion: StCriterion
    notes: tuple[Note, ...]
    corrections: tuple[Correction, ...]
    simulated: bool

    def overlays(self, lead: str, recording: Role = "study", part: Part = "tpe") -> Overlays:
        if (recording, lead, part) not in self.waves:
            leads = [name for role, name, kind in self.waves if (role, kind) == (recording, part)]
            raise InputError(f"The {recording} has no {part} waves for {lead!r}. Its leads: {leads}.")
        return self.waves[recording, lead, part]
