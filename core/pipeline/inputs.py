"""Check what an analysis is given: the recordings, their common leads and the occlusion."""

import math
import numbers
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from core.arrays import release, work_array
from core.corrections import Correction, ExcludeLead, Role, SetOcclusion
from core.errors import InputError
from core.recording import Recording, check_measurable
from core.results import Note
from core.signal.leads import PC1, PCA_LOOP, VCG_LOOP, derived_limb_leads


@dataclass(frozen=True)
class Occlusion:
    inflation_s: float | None
    deflation_s: float | None


def checked_occlusion(
    recording: Recording,
    inflation_s: float | None,
    deflation_s: float | None,
    corrections: Sequence[Correction],
    notes: list[Note],
) -> Occlusion:
    """The times of the last correction, else those given, else the first inflation in the events."""
    for name, value in (("inflation", inflation_s), ("deflation", deflation_s)):
        if value is not None and not (isinstance(value, numbers.Real) and math.isfinite(value)):
            raise InputError(f"The {name} time must be a number of seconds, not {value!r}.")
    moved = [correction for correction in corrections if isinstance(correction, SetOcclusion)]
    if moved:
        inflation_s, deflation_s = moved[-1].inflation_s, moved[-1].deflation_s
    else:
        inflation_s, deflation_s = _completed_by_events(recording, inflation_s, deflation_s, notes)
    end_s = recording.duration_s
    if inflation_s is None:
        if deflation_s is not None:
            raise InputError(f"A deflation at {deflation_s:g} s was given without an inflation. Give both.")
    elif not 0 <= inflation_s < end_s:
        raise InputError(
            f"Inflation at {inflation_s:g} s lies outside the recording. Give a time from 0 to {end_s:g} s."
        )
    elif deflation_s is not None and deflation_s <= inflation_s:
        raise InputError(
            f"Inflation at {inflation_s:g} s is not before deflation at {deflation_s:g} s. "
            "Give a later deflation."
        )
    elif deflation_s is not None and deflation_s > end_s + 1 / recording.fs_hz:
        raise InputError(
            f"Deflation at {deflation_s:g} s lies past the end of the recording. "
            f"Give a time up to {end_s:g} s, or none."
        )
    return Occlusion(*(None if time_s is None else float(time_s) for time_s in (inflation_s, deflation_s)))


def _completed_by_events(
    recording: Recording, inflation_s: float | None, deflation_s: float | None, notes: list[Note]
) -> tuple[float | None, float | None]:
    marked = recording.occlusions()
    if inflation_s is None and marked:
        before = [start_s for start_s, _ in marked if deflation_s is not None and start_s < deflation_s]
        inflation_s = before[-1] if before else marked[0][0]
        if len(marked) > 1:
            text = f"The recording marks {len(marked)} inflations; the one at {inflation_s:g} s is analyzed."
            notes.append(Note("several_inflations", text, warning=False))
    if inflation_s is not None and deflation_s is None:
        later = (
            event.time_s
            for event in recording.events
            if event.kind == "deflation" and event.time_s > inflation_s
        )
        deflation_s = next(later, None)
        if deflation_s is None or deflation_s > recording.duration_s:
            deflation_s = None
            text = "No deflation lies within the recording, so the occlusion is taken to last to its end."
            notes.append(Note("no_deflation", text, warning=False))
    return inflation_s, deflation_s


def checked_recordings(
    study: Recording, control: Recording | None, corrections: Sequence[Correction], notes: list[Note]
) -> dict[Role, Recording]:
    """The recordings, cut to the leads that both have and no correction excludes."""
    given: dict[Role, Recording] = (
        {"study": study} if control is None else {"study": study, "control": control}
    )
    for role, recording in given.items():
        _check(role, recording)
    excluded = excluded_leads(corrections)
    remaining = {
        role: [lead for lead in recording.leads if lead not in excluded] for role, recording in given.items()
    }
    if not all(remaining.values()):
        raise InputError("Every lead is excluded. Keep at least one.")
    common = set.intersection(*({*leads, *derived_limb_leads(leads)} for leads in remaining.values()))
    if not all(common.intersection(leads) for leads in remaining.values()):
        raise InputError(
            f"The study ({', '.join(remaining['study'])}) and "
            f"the control ({', '.join(remaining['control'])}) "
            "have no lead in common. Name the same leads alike, or choose another control."
        )
    if unpaired := [lead for leads in remaining.values() for lead in leads if lead not in common]:
        text = f"Only the leads common to study and control are used; left out: {', '.join(unpaired)}."
        notes.append(Note("common_leads", text))
    return {
        role: with_leads(recording, common.intersection(remaining[role])) for role, recording in given.items()
    }


def excluded_leads(corrections: Sequence[Correction]) -> set[str]:
    return {correction.lead for correction in corrections if isinstance(correction, ExcludeLead)}


def with_leads(recording: Recording, wanted: Collection[str]) -> Recording:
    rows = [row for row, lead in enumerate(recording.leads) if lead in wanted]
    leads = [recording.leads[row] for row in rows]
    if rows == list(range(rows[0], rows[-1] + 1)):
        return replace(recording, signals_mv=recording.signals_mv[rows[0] : rows[-1] + 1], leads=leads)
    signals_mv = work_array((len(rows), recording.signals_mv.shape[1]), recording.signals_mv.dtype)
    for target, row in zip(signals_mv, rows, strict=True):
        target[:] = recording.signals_mv[row]
        release(recording.signals_mv, signals_mv)
    return replace(recording, signals_mv=signals_mv, leads=leads)


def _check(role: Role, recording: Recording) -> None:
    check_measurable(recording, role)
    if reserved := {PC1, VCG_LOOP, PCA_LOOP}.intersection(recording.leads):
        raise InputError(f"The {role} has a lead named {reserved.pop()}, as a computed lead is. Rename it.")
