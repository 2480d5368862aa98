"""Measure every lead of one recording."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from core.arrays import FloatArray
from core.corrections import ChooseReference
from core.markers.lead import LeadMarks
from core.markers.windows import sliding_windows
from core.pipeline.edits import note_unapplied, with_moved_marks
from core.pipeline.joint_measures import measure_jointly
from core.pipeline.lead_measures import Frame, measure_lead
from core.pipeline.records import JointMeasures, LeadMeasures, Marks
from core.pipeline.source import Source
from core.recording import Recording
from core.signal.leads import PC1, display_order


@dataclass(frozen=True, eq=False)
class Measured:
    automatic: Marks
    marks: Marks
    """After corrections."""
    rr_ms: FloatArray
    normal_rr_ms: FloatArray
    """Only between two normal beats."""
    frame: Frame
    leads: Mapping[str, LeadMeasures]
    """In display order."""
    joint: JointMeasures


def measure(source: Source, automatic: Marks, advance: Callable[[float], None]) -> Measured:
    marks = with_moved_marks(automatic, source)
    beats = marks.beats
    windows = sliding_windows(beats.time_s, source.recording.duration_s, source.anchor_s, source.settings)
    rr_ms = _rr_ms(source.recording, beats.time_s)
    normal_rr_ms = np.where(beats.normal & np.roll(beats.normal, 1), rr_ms, np.nan)
    # The mean, as the median would jump between the short and the long intervals of bigeminy.
    intervals, total_ms = windows.counts(np.isfinite(rr_ms)), windows.counts(np.nan_to_num(rr_ms))
    rate_bpm = np.divide(
        60_000 * intervals, total_ms, out=np.full(len(intervals), np.nan), where=intervals >= 3
    )
    frame = Frame(windows, rate_bpm, source.inflation_s)
    leads = {}
    for done, lead in enumerate(display_order(marks.leads)):
        advance(done / (len(marks.leads) + 2))
        leads[lead] = _measured_lead(source, marks, frame, lead)
    _note_missed_references(source, leads, windows.time_s)
    inputs = (marks.weights, beats, marks.qrs)
    joint = source.remembered(JointMeasures, inputs, partial(measure_jointly, source, marks))
    return Measured(automatic, marks, rr_ms, normal_rr_ms, frame, leads, joint)


def lead_marks(marks: Marks, row: int) -> LeadMarks:
    beats, qrs, t_waves = marks.beats, marks.qrs, marks.t_waves
    return LeadMarks(
        time_s=beats.time_s,
        normal=beats.normal,
        faults=beats.faults[row],
        qrs_on_s=qrs.multilead_on_s,
        qrs_end_s=qrs.multilead_end_s,
        t_on_s=t_waves.on_s[row],
        t_peak_s=t_waves.peak_s[row],
        t_end_s=t_waves.end_s[row],
        t_class=t_waves.t_class[row],
    )


def _measured_lead(source: Source, marks: Marks, frame: Frame, lead: str) -> LeadMeasures:
    row = marks.leads.index(lead)
    own = lead_marks(marks, row)
    choices = [
        choice.time_s for choice in source.corrections_of(ChooseReference) if choice.lead in (None, lead)
    ]
    chosen_s = choices[-1] if choices else None
    return source.remembered(
        LeadMeasures,
        (lead, marks.weights.get(lead), own, source.inflation_s, chosen_s),
        lambda: measure_lead(source.all_leads(marks.weights), row, own, frame, chosen_s, source.settings),
    )


def _note_missed_references(source: Source, leads: Mapping[str, LeadMeasures], time_s: FloatArray) -> None:
    for choice in {choice.lead: choice for choice in source.corrections_of(ChooseReference)}.values():
        lead = choice.lead or PC1
        if lead not in leads or not len(time_s):
            note_unapplied(source, choice, "there is no such window")
        elif np.isnan(leads[lead].peak_to_end.duration_ms[np.abs(time_s - choice.time_s).argmin()]):
            note_unapplied(source, choice, f"that window is missing in {lead}")


def _rr_ms(recording: Recording, beat_s: FloatArray) -> FloatArray:
    """The time since the previous beat; missing across a gap, which may hide beats."""
    rr_ms = 1000 * np.diff(beat_s, prepend=np.nan)
    if len(beat_s) > 2:
        for beat in np.flatnonzero(rr_ms > 1.4 * np.median(rr_ms[1:])):
            first, last = np.rint(beat_s[beat - 1 : beat + 1] * recording.fs_hz).astype(int)
            between = recording.signals_mv[:, max(first, 0) : last : max((last - first) // 200, 1)]
            if np.isnan(between).all(axis=0).any():
                rr_ms[beat] = np.nan
    return rr_ms
