"""Run a cohort on all cores. Each patient is stored when done, so a run can be stopped and taken up again."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import asdict, replace

from core.errors import InputError
from ecg_dashboard import environment
from ecg_dashboard.cohort.patient import DELETED, run_patient, stored
from ecg_dashboard.cohort.workers import Answer, run_orders
from ecg_dashboard.workspace import Workspace, cohorts
from ecg_dashboard.workspace.cohorts import Member
from ecg_dashboard.workspace.results import Progress

DIED = (
    "The process that analyzed this patient ended suddenly, perhaps for lack of memory. Run the cohort again."
)


def run_cohort(
    workspace: Workspace,
    cohort_id: str,
    progress: Progress = lambda stage, fraction: None,
    *,
    processes: int | None = None,
    preset: str | None = None,
) -> None:
    """Measure whoever is not up to date, and try again those who failed.

    `processes` defaults to the setting for jobs, else the cores; 0 runs in this process.
    """
    members = cohorts.members(workspace, cohort_id)
    due = [member for member in members if preset or _is_due(workspace, member)]
    shared = {"workspace": str(workspace.root), "cohort": cohort_id, "preset": preset}
    orders = [shared | {"member": asdict(member)} for member in due]
    done = len(members) - len(due)

    def report() -> None:
        progress(f"{done} of {len(members)} patients done", done / len(members))

    report()
    answers: Generator[tuple[int, Answer | None]]
    # For one patient, as after a correction, starting a process would take longer than the work.
    if processes == 0 or (processes is None and len(orders) == 1):
        answers = ((index, run_patient(order)) for index, order in enumerate(orders))
    else:
        count = processes or environment.whole_number(environment.JOBS, environment.cores())
        answers = run_orders(run_patient, orders, count)
    with closing(answers):
        for index, answer in answers:
            if answer is None:
                _record_death(workspace, cohort_id, due[index].patient)
            elif "stop" in answer:
                raise InputError(answer["stop"])
            done += 1
            report()


def _is_due(workspace: Workspace, member: Member) -> bool:
    now = stored(workspace, member)
    return now.failure != DELETED and not now.is_measured(workspace)


def _record_death(workspace: Workspace, cohort_id: str, patient: str) -> None:
    for member in cohorts.members(workspace, cohort_id):
        if member.patient == patient:
            failed = replace(member, failure=DIED, failed_key=stored(workspace, member).key)
            cohorts.update_member(workspace, cohort_id, failed)
