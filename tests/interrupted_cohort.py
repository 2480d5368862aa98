"""A cohort run that a test can kill half-way, wherever it runs."""

from ecg_dashboard import jobs
from ecg_dashboard.cohort.jobs import run_cohort
from ecg_dashboard.cohort.patient import stored
from ecg_dashboard.jobs import queue
from ecg_dashboard.workspace import cohorts
from tests.cases import add_ptb_case
from tests.job_kinds import Gate, held_cohort
from tests.servers import PATIENCE_S


class InterruptedCohort:
    """Two patients. The run stops between them, for the test to kill something."""

    def __init__(self, workspace, folder):
        self.workspace, self.gate = workspace, Gate.under(folder)
        workspace.cache.clear()
        self.cases = [add_ptb_case(workspace, inflation_s=inflation_s) for inflation_s in (38, 39)]
        self.id = cohorts.group_cases(workspace, "Two", [case.id for case in self.cases]).id
        self.job = self._queue(held_cohort, gate=str(self.gate.path))

    def _queue(self, kind, **params):
        return queue.enqueue(self.workspace, kind, {"cohort": self.id, **params}, "Testing", None)

    def _measured(self):
        members = cohorts.members(self.workspace, self.id)
        return [stored(self.workspace, member).is_measured(self.workspace) for member in members]

    def assert_resumes(self):
        assert self._measured() == [True, False]
        first_result = self.workspace.shelf(self.cases[0]).path(self.workspace.result_key(self.cases[0]))
        file_number = first_result.stat().st_ino
        assert jobs.wait(self.workspace, self._queue(run_cohort), PATIENCE_S).state == "done"
        assert self._measured() == [True, True]
        assert first_result.stat().st_ino == file_number, "the first patient must not be analyzed again"
