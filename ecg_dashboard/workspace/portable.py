"""A whole case in hand, apart from any workspace: what archives hold and exports are made from."""

import re
import sqlite3
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from core.corrections import Correction, Role
from core.recording import Recording
from core.results import Analysis
from core.settings import Settings
from ecg_dashboard.workspace import Case, Workspace, corrections
from ecg_dashboard.workspace.corrections import LogEntry, ReviewedWindow
from ecg_dashboard.workspace.results import Progress

UNNAMED = "Unnamed case"


@dataclass(frozen=True)
class InputFile:
    recording: Role
    file: str | None
    """None where names are left out."""
    sha256: str


@dataclass(frozen=True, eq=False, kw_only=True)
class PortableCase:
    name: str | None
    """None where names and dates are left out."""
    study: Recording
    """Carries the patient's sex and age."""
    control: Recording | None = None
    inflation_s: float | None = None
    deflation_s: float | None = None
    settings: Settings = field(default_factory=Settings)
    artery: str | None = None
    segment: str | None = None
    prior_mi: bool | None = None
    inputs: tuple[InputFile, ...] = ()
    log: tuple[LogEntry, ...] = ()
    reviewed: tuple[ReviewedWindow, ...] = ()

    @property
    def recordings(self) -> dict[Role, Recording]:
        return {"study": self.study, "control": self.control} if self.control else {"study": self.study}

    @property
    def simulated(self) -> bool:
        return any(recording.simulated for recording in self.recordings.values())

    @property
    def corrections(self) -> tuple[Correction, ...]:
        return tuple(corrections.in_force(self.log).values())

    def analyze(self, progress: Progress | None = None) -> Analysis:
        from core.analysis import analyze

        return analyze(
            self.study,
            control=self.control,
            inflation_s=self.inflation_s,
            deflation_s=self.deflation_s,
            settings=self.settings,
            corrections=self.corrections,
            progress=progress,
        )

    def without_names(self) -> "PortableCase":
        """The same case with no name of a case, recording or file, no free text from a file, and no date."""
        hide = self.name_hider()
        return replace(
            self,
            name=None,
            study=_without_names(self.study, hide),
            control=self.control and _without_names(self.control, hide),
            inputs=tuple(replace(given, file=None) for given in self.inputs),
            log=tuple(replace(entry, made_at="") for entry in self.log),
        )

    def name_hider(self) -> Callable[[str], str]:
        """A function that takes the names of this case's files out of a sentence, such as a warning."""
        names = {PurePath(given.file).name for given in self.inputs if given.file}
        names |= {recording.name for recording in self.recordings.values() if _is_telling(recording.name)}
        if not names:
            return str
        either = "|".join(re.escape(name) for name in sorted(names, key=len, reverse=True))
        pattern = re.compile(rf"(?<!\w)(?:{either})(?:\.\w+)?(?!\w)")
        return lambda text: pattern.sub("[name]", text)


def from_workspace(workspace: Workspace, case: Case) -> PortableCase:
    stored = {"study": case.study, "control": case.control}
    roles: tuple[Role, ...] = ("study", "control")
    return PortableCase(
        name=case.name,
        study=workspace.recording(case),
        control=workspace.recording(case, "control") if case.control else None,
        inflation_s=case.inflation_s,
        deflation_s=case.deflation_s,
        settings=case.settings,
        artery=case.artery,
        segment=case.segment,
        prior_mi=case.prior_mi,
        inputs=tuple(
            given
            for role in roles
            if (recording := stored[role])
            for given in input_files(role, recording.checksums)
        ),
        log=tuple(corrections.log(workspace, case.id)),
        reviewed=tuple(corrections.reviewed(workspace, case.id)),
    )


def add_to_workspace(workspace: Workspace, portable: PortableCase) -> Case:
    """Store it as a new case, with its log, whole or not at all."""

    def add_history(connection: sqlite3.Connection, case_id: str) -> None:
        corrections.insert_entries(connection, case_id, portable.log)
        corrections.insert_reviewed(connection, case_id, portable.reviewed)

    return workspace.add_case(
        portable.name or UNNAMED,
        portable.study,
        portable.control,
        study_checksums=_checksums(portable, "study"),
        control_checksums=_checksums(portable, "control"),
        also=add_history,
        inflation_s=portable.inflation_s,
        deflation_s=portable.deflation_s,
        settings=portable.settings,
        artery=portable.artery,
        segment=portable.segment,
        prior_mi=portable.prior_mi,
    )


def input_files(role: Role, checksums: Mapping[str, str]) -> list[InputFile]:
    return [InputFile(role, name, sha256) for name, sha256 in checksums.items()]


def _checksums(portable: PortableCase, role: Role) -> dict[str, str]:
    own = [given for given in portable.inputs if given.recording == role]
    return {given.file or f"file {place}": given.sha256 for place, given in enumerate(own, start=1)}


def _is_telling(name: str) -> bool:
    """A record called 100 or study must not take that number or word out of every sentence."""
    return bool(name) and name not in ("study", "control") and not (name.isdigit() and len(name) < 5)


def _without_names(recording: Recording, hide: Callable[[str], str]) -> Recording:
    events = [replace(event, text="") for event in recording.events]
    return replace(recording, name="", events=events, notes=[hide(note) for note in recording.notes])
