"""The job that analyzes a case."""

from core.errors import InputError
from ecg_dashboard.jobs import queue
from ecg_dashboard.jobs.queue import Job, Params
from ecg_dashboard.jobs.submission import submit
from ecg_dashboard.workspace import Case, Workspace
from ecg_dashboard.workspace.results import Progress


def analyze_case(workspace: Workspace, params: Params, progress: Progress) -> None:
    """Fills the cache with the automatic result and, if there are corrections, the corrected one."""
    if params["engine"] != _engine():  # the server would never find the result, and ask again for ever
        raise InputError(
            "The server and its worker run different versions of ecg-dashboard. Restart both on the same one."
        )
    case = workspace.case(params["case"])
    workspace.analyze(case, progress, corrected=False)
    workspace.analyze(case, progress)


def analysis_job(workspace: Workspace, case: Case) -> Job:
    """The job to show for a case that has no cached result.

    One that failed or was cancelled is returned as it is, so that a reload shows why instead of looping.
    """
    params = {"case": case.id, "result": workspace.result_key(case), "engine": _engine()}
    earlier = queue.find(workspace, analyze_case, params)
    if earlier and earlier.state != "done":
        return earlier
    return submit(workspace, analyze_case, params, title="Analyzing", case_id=case.id)


def _engine() -> str:
    from core.storage import engine_version  # loads pandas, which the runner does without

    return engine_version()
