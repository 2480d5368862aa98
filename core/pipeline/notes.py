"""What a reader should know about a result, in plain sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core import quality
from core.corrections import Role
from core.pipeline.grids import Grids
from core.pipeline.summary import Comparison
from core.results import Note
from core.settings import Settings
from core.signal.leads import PC1

_LIKELY_RATE_BPM = (30, 200)


def result_notes(compared: Comparison, summary: pd.DataFrame, at_rest: bool) -> Iterator[Note]:
    for role, grids in compared.grids.items():
        yield from _recording_notes(role, grids, compared.settings)
    study = compared.grids["study"]
    yield from study.measured.joint.notes
    if not np.isfinite(study.windows["d_w_ms"]).any():
        return
    if compared.sigma_source == "none":
        shortest_s = compared.settings.shortest_control_s
        text = f"There is no R_d: it needs a resting control, or {shortest_s:g} s before an inflation."
        yield Note("no_control", text, warning=not at_rest)
    elif compared.sigma_source == "before_inflation":
        text = f"With no control recording, σ comes from the {compared.start_s:.0f} s before inflation."
        yield Note("sigma_before_inflation", text, warning=False)
    headline = summary[(summary["lead"] == PC1) & (summary["marker"] == "d_w_ms")].iloc[0]
    if headline["quality"] != quality.OK:
        for flag in headline["quality"].split(";"):
            yield Note(flag, f"R_d on PC1: {quality.FLAGS[flag]}")
    if headline["reason"] and compared.sigma_source != "none":
        yield Note("no_r", f"There is no R_d on PC1. {headline['reason']}")
    yield from _rate_notes(compared, study)


def _recording_notes(role: Role, grids: Grids, settings: Settings) -> Iterator[Note]:
    measured = grids.measured
    if not len(measured.rr_ms):
        yield Note(
            "no_beats", f"No heartbeats were found in the {role}. Check its channels and sampling rate."
        )
        return
    if np.isfinite(measured.rr_ms).any():
        rate_bpm = 60_000 / np.nanmedian(measured.rr_ms)
        if not _LIKELY_RATE_BPM[0] <= rate_bpm <= _LIKELY_RATE_BPM[1]:
            text = (
                f"The {role}'s heart rate is {rate_bpm:.0f} a minute, which suggests a wrong sampling rate."
            )
            yield Note("unlikely_rate", text)
    if not len(measured.frame.windows.time_s):
        yield Note(
            "too_short",
            f"The {role} is too short for d_w, which compares windows of {settings.window_s:g} s and needs a "
            "minute or more to show a course. Its marks and beat markers are measured.",
        )
        return
    if lacking := [lead for lead, own in measured.leads.items() if own.peak_to_end.reference is None]:
        text = f"The {role} has no d_w in {', '.join(lacking)}: no window there could serve as the reference."
        yield Note("no_reference", text, warning=PC1 in lacking)
    if moved := [lead for lead, own in measured.leads.items() if own.stand_in_reference]:
        where = "later" if measured.frame.inflation_s is None else "just before inflation"
        text = f"For want of a good window, the {role}'s reference lies {where} in {', '.join(moved)}."
        yield Note("stand_in_reference", text, warning=PC1 in moved)


def _rate_notes(compared: Comparison, study: Grids) -> Iterator[Note]:
    frame, pc1 = study.measured.frame, study.measured.leads[PC1]
    during = (frame.windows.time_s >= compared.start_s) & (frame.windows.time_s <= compared.end_s)
    moved_bpm = frame.heart_rate_bpm[during & quality.has(pc1.window_flags, "heart_rate")]
    if len(moved_bpm):
        reference_bpm = frame.heart_rate_bpm[pc1.peak_to_end.reference]
        farthest_bpm = moved_bpm[np.abs(moved_bpm - reference_bpm).argmax()]
        yield Note(
            "heart_rate",
            f"The heart rate moves from {reference_bpm:.0f} a minute in the reference window to "
            f"{farthest_bpm:.0f}. Rate alone changes d_w.",
        )
