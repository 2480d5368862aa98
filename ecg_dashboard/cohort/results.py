"""A cohort's tables as the workspace now stands, with what a reader must know about them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import pandas as pd

from core.cohort import attributes, published
from core.cohort.pool import Measures, Patient
from core.cohort.study import Tables, study_tables
from core.io.reading import WARNING_PREFIX
from core.settings import Settings
from ecg_dashboard.cohort.patient import SECOND_CONTROL, Stored, signature, stored
from ecg_dashboard.workspace import Case, Workspace, cohorts, corrections
from ecg_dashboard.workspace.cohorts import Cohort

NOT_RUN = "Not analyzed yet, or changed since. Run the cohort."


@dataclass(frozen=True, eq=False)
class Results:
    cohort: Cohort
    tables: Tables
    """Shared with other threads: do not change them."""
    cases: Mapping[str, Case]
    """By patient, for those who have one."""
    preset: str
    """In words; it says so if the patients' settings differ or depart from the preset."""
    warnings: tuple[str, ...]

    @property
    def simulated(self) -> bool:
        return any(case.simulated for case in self.cases.values())

    @property
    def case_ids(self) -> dict[str, str]:
        return {patient: case.id for patient, case in self.cases.items()}


@dataclass(frozen=True)
class Standing:
    """A cohort's members as they are now. Equal if their results are."""

    root: Path
    cohort: Cohort
    members: Sequence[Stored]
    measured: tuple[bool, ...]

    @classmethod
    def of(cls, workspace: Workspace, cohort_id: str) -> "Standing":
        members = [stored(workspace, member) for member in cohorts.members(workspace, cohort_id)]
        measured = tuple(member.is_measured(workspace) for member in members)
        return cls(workspace.root, cohorts.get(workspace, cohort_id), members, measured)

    @property
    def waiting(self) -> list[Stored]:
        """Those who have neither measures nor a failure."""
        pairs = zip(self.members, self.measured, strict=True)
        return [member for member, is_measured in pairs if not is_measured and not member.failure]

    def __hash__(self) -> int:
        return hash(signature(self.members))


def cohort_results(workspace: Workspace, cohort_id: str) -> Results:
    return results_of(Standing.of(workspace, cohort_id))


@lru_cache(maxsize=2)
def results_of(standing: Standing) -> Results:
    workspace, members = Workspace(standing.root), standing.members
    names = _names(members)
    patients = [
        _patient(name, now, now.measures(workspace)) for name, now in zip(names, members, strict=True)
    ]
    cases = {name: now.case for name, now in zip(names, members, strict=True) if now.case}
    counted = [cases[patient.id] for patient in patients if patient.measures is not None]
    preset, tables = _preset(counted), study_tables(patients)
    own = tables["patients"]
    warnings = zip(members, own["warnings"].fillna(""), strict=True)
    own["warnings"] = [
        " ".join(dict.fromkeys([*_warnings(now), *filter(None, [text])])) for now, text in warnings
    ]
    own["corrections"] = [_corrections(workspace, now) for now in members]
    own["preset"] = [now.case.settings.preset if now.case else "" for now in members]
    if standing.cohort.kind == "staffiii":
        tables["published"] = published.beside_published(tables, preset)
        tables["prevalence"] = published.with_published_counts(tables["prevalence"])
    return Results(standing.cohort, tables, cases, preset, _cohort_warnings(counted, own))


def _names(members: Sequence[Stored]) -> list[str]:
    """A grouped case goes by its present name, which need not be unique."""
    names: list[str] = []
    for now in members:
        name = base = now.source.id if now.source else now.case.name if now.case else "Deleted case"
        copies = 1
        while name in names:
            copies += 1
            name = f"{base} ({copies})"
        names.append(name)
    return names


def _patient(name: str, now: Stored, measures: Measures | None) -> Patient:
    patient = Patient(name, measures=measures, failure="" if measures else now.failure or NOT_RUN)
    described = now.case or now.source
    if described is None:
        return patient
    artery, segment = attributes.name_artery(described.artery or "")
    segment = attributes.parse_segment(described.segment or "") or segment
    return replace(
        patient,
        artery=artery,
        segment=segment,
        sex=described.sex,
        age=described.age,
        prior_mi=described.prior_mi,
    )


def _warnings(now: Stored) -> list[str]:
    """About the patient's row and files. Those about their signals come with the measures."""
    found = list(now.source.warnings) if now.source else []
    for recording in (now.case.study, now.case.control) if now.case else ():
        notes = recording.notes if recording else ()
        found += [note.removeprefix(WARNING_PREFIX) for note in notes if note.startswith(WARNING_PREFIX)]
    if now.member.failed_key == SECOND_CONTROL:
        found.append(f"The second control was left out: {now.member.failure}")
    return found


def _corrections(workspace: Workspace, now: Stored) -> int:
    return sum(len(corrections.active(workspace, case.id)) for case in (now.case, now.second_control) if case)


def _preset(cases: Sequence[Case]) -> str:
    counts = Counter(case.settings.preset for case in cases)
    named = ", ".join(name if len(counts) == 1 else f"{name} in {count}" for name, count in counts.items())
    changed = sum(case.settings != Settings(preset=case.settings.preset) for case in cases)
    return (named or "none") + f", with changed settings in {changed}" * (changed > 0)


def _cohort_warnings(cases: Sequence[Case], patients: pd.DataFrame) -> tuple[str, ...]:
    found = []
    flags = patients.loc[patients["r_d"].notna(), "quality"]
    if small := sum("small_sigma" in text for text in flags):
        found.append(
            f"In {small} of {len(flags)} patients d_w varies so little at rest that a trivial change "
            "gives a large R_d. They are counted, and flagged in the table of patients."
        )
    if len({case.settings for case in cases}) > 1:
        found.append(
            "The patients were analyzed with different settings, so their numbers may not be comparable."
        )
    if 0 < (simulated := sum(case.simulated for case in cases)) < len(cases):
        found.append(f"Simulated and real recordings are mixed: {simulated} of {len(cases)} are simulated.")
    if repeated := len(cases) - len({(case.study.fingerprint, case.inflation_s) for case in cases}):
        found.append(
            f"{repeated} of {len(cases)} patients repeat another's recording. "
            "The tests assume independent patients."
        )
    return tuple(found)
