"""A small simulated cohort, to try the Cohort screen without any data."""

from core.simulation.cohort import simulate_patient
from ecg_dashboard.workspace import Workspace
from ecg_dashboard.workspace.cohorts import Member
from ecg_dashboard.workspace.results import Progress

DEMO_NAME = "Simulated cohort"
DEMO_PATIENTS = 12
# Half of STAFF III's rate and shorter controls keep it quick to make and small on disk.
_FS_HZ, _CONTROL_S = 500.0, 240.0


def demo_members(workspace: Workspace, progress: Progress, count: int = DEMO_PATIENTS) -> list[Member]:
    """Cases that the workspace lacks are made."""
    members = []
    for index in range(count):
        progress(f"Simulating patient {index + 1} of {count}", index / count)
        members.append(_member(workspace, index))
    return members


def _member(workspace: Workspace, index: int) -> Member:
    name, source = f"Simulated patient {index + 1:02d}", f"demo cohort:{index}"
    case, second = workspace.case_from(source), workspace.case_from(f"{source}:second")
    if case is None or second is None:
        patient = simulate_patient(index, control_s=_CONTROL_S, fs_hz=_FS_HZ)
        described = {key: getattr(patient, key) for key in ("artery", "segment", "prior_mi")}
        second = workspace.add_case(f"{name}, second control", patient.control2, source=f"{source}:second")
        case = workspace.add_case(name, patient.study, patient.control, source=source, **described)
    return Member(case.id, case_id=case.id, second_control_id=second.id)
