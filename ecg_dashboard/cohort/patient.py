"""One patient of a cohort: their cases, and their measures in the workspace's cache."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from core import storage
from core.cohort.pool import Measures
from core.errors import InputError
from ecg_dashboard import faults
from ecg_dashboard.cohort.sources import PatientSource
from ecg_dashboard.workspace import Case, Workspace, cohorts, results
from ecg_dashboard.workspace.cache import digest
from ecg_dashboard.workspace.cohorts import Member

DELETED = "Their case was deleted from the workspace."
SECOND_CONTROL = "second control"
"""As a member's `failed_key`: the failure is that recording's alone, and the patient still counts."""


@dataclass(frozen=True)
class Stored:
    """What the workspace holds of a member now."""

    member: Member
    source: PatientSource | None
    case: Case | None
    second_control: Case | None
    key: str
    """Changes with everything that the measures depend on; empty without a case."""

    def measures(self, workspace: Workspace) -> Measures | None:
        arrays = self.case and workspace.shelf(self.case).get(self.key)
        with suppress(ValueError):
            return storage.restored(arrays, dict) if arrays else None
        return None

    def is_measured(self, workspace: Workspace) -> bool:
        return self.case is not None and workspace.shelf(self.case).get(self.key) is not None

    @property
    def failure(self) -> str:
        """Why the last run failed, unless the case has changed since."""
        if self.member.case_id and self.case is None:
            return DELETED
        return self.member.failure if self.member.failed_key == self.key else ""


def stored(workspace: Workspace, member: Member) -> Stored:
    source = PatientSource.from_json(member.source) if member.source else None
    case, second = (_case(workspace, case_id) for case_id in (member.case_id, member.second_control_id))
    keys = [own and workspace.result_key(own) for own in (case, second)]
    key = f"cohort measures {digest(keys, source and list(source.periods.items()))}" if case else ""
    return Stored(member, source, case, second, key)


def signature(members: Iterable[Stored]) -> str:
    """Changes when any member's measures may."""
    return digest([member.key for member in members])


def _case(workspace: Workspace, case_id: str | None) -> Case | None:
    with suppress(InputError):
        return workspace.case(case_id) if case_id else None
    return None


def run_patient(order: dict[str, Any]) -> dict[str, Any]:
    """A worker's task. A patient's failure is recorded with them; only a full disk stops the cohort."""
    workspace, member = Workspace(order["workspace"]), Member(**order["member"])
    try:
        member = _imported(workspace, member)
        cohorts.update_member(workspace, order["cohort"], member)
        member = _measured(workspace, member, order["preset"])
        cohorts.update_member(workspace, order["cohort"], member)
    except Exception as error:
        return {"stop": faults.explain(error)}
    finally:
        results.forget()  # or a worker would hold its last few analyses
    return {}


def _explained(error: Exception) -> str:
    if faults.is_disk_full(error):
        raise error
    return faults.explain(error)


def _imported(workspace: Workspace, member: Member) -> Member:
    from ecg_dashboard.cohort.importing import import_patient, import_second_control

    # The files of a patient who failed are read again, since they may have been mended.
    if member.source is None or (member.case_id and not stored(workspace, member).failure):
        return member if member.failed_key == SECOND_CONTROL else replace(member, failure="", failed_key="")
    source, member = PatientSource.from_json(member.source), Member(member.patient, member.source)
    try:
        member = replace(member, case_id=import_patient(workspace, source).id)
        second = import_second_control(workspace, source)
        return replace(member, second_control_id=second.id if second else None)
    except Exception as error:
        failure = cohorts.without_upload_folders(workspace, _explained(error))
        return replace(member, failure=failure, failed_key=SECOND_CONTROL if member.case_id else "")


def _measured(workspace: Workspace, member: Member, preset: str | None) -> Member:
    now = _with_settings(workspace, stored(workspace, member), preset)
    if now.case is None or now.is_measured(workspace):
        return member
    from core.cohort.measures import measure_patient

    try:
        second = workspace.analyze(now.second_control, keep_stages=False) if now.second_control else None
    except Exception as error:
        without = replace(
            member, second_control_id=None, failure=_explained(error), failed_key=SECOND_CONTROL
        )
        return _measured(workspace, without, preset)
    try:
        analysis = workspace.analyze(now.case, keep_stages=False)
        recordings = {role: workspace.recording(now.case, role) for role in analysis.duration_s}
        periods = now.source.periods if now.source else None
        measures = measure_patient(analysis, recordings, second_control=second, periods=periods)
    except Exception as error:
        return replace(member, failure=_explained(error), failed_key=now.key)
    # Had a correction arrived meanwhile, these measures could belong to another key.
    if stored(workspace, member).key == now.key:
        workspace.shelf(now.case).put(now.key, storage.to_arrays(measures))
    return member


def _with_settings(workspace: Workspace, now: Stored, preset: str | None) -> Stored:
    """The preset goes into the case, so that it opens with the cohort's numbers. Both controls share it."""
    if now.case is None:
        return now
    settings = replace(now.case.settings, preset=preset or now.case.settings.preset)
    differing = [case for case in (now.case, now.second_control) if case and case.settings != settings]
    for case in differing:
        workspace.update_case(case.id, settings=settings)
    return stored(workspace, now.member) if differing else now
