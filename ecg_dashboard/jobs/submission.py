"""Handing jobs to whatever runs them, and following them."""

import time
from dataclasses import replace

from ecg_dashboard import environment
from ecg_dashboard.jobs import board, local, queue, supervisor
from ecg_dashboard.jobs.queue import Job, Kind, Params
from ecg_dashboard.workspace import Workspace

NO_WORKER = "Waiting for a worker. If this lasts, start one with: ecg-dashboard worker"


def get_ready(workspace: Workspace) -> None:
    """Check the settings, and load the engine ahead of the first job."""
    supervisor.slots()
    supervisor.start_method()
    _wake(workspace, is_new=False)


def submit(
    workspace: Workspace, kind: Kind | str, params: Params, *, title: str, case_id: str | None = None
) -> Job:
    """Queue a job, or join the same one if it is waiting or running.

    `kind` is a function or its "module:name", and `params` is JSON. A job with a `case_id` is stopped
    and forgotten when that case is deleted.
    """
    job = queue.enqueue(workspace, kind, params, title, case_id)
    if job.state == "queued":
        _wake(workspace, is_new=True)
    return job


def retry(workspace: Workspace, job: Job) -> Job:
    return submit(workspace, job.kind, job.params, title=job.title, case_id=job.case_id)


def poll(workspace: Workspace, job_id: str) -> Job | None:
    """The job with its progress. Asking also revives a dead runner, or repeats a lost message."""
    job = queue.get(workspace, job_id)
    if job is None or job.ended:
        return job
    if job.state == "running":
        stage, fraction = board.read(workspace, job.attempt)
        return replace(job, stage=stage, fraction=fraction)
    return replace(job, stage=_wake(workspace, is_new=False) or _waiting_for(workspace, job))


def wait(workspace: Workspace, job: Job, timeout_s: float) -> Job:
    """The job once it has ended."""
    deadline = time.monotonic() + timeout_s
    while not (job := poll(workspace, job.id) or replace(job, state="cancelled")).ended:
        if time.monotonic() > deadline:
            raise TimeoutError(f"The job is still {job.state} after {timeout_s:g} s: {job.stage}")
        time.sleep(0.05)
    return job


def _wake(workspace: Workspace, *, is_new: bool) -> str:
    if url := environment.text(environment.REDIS_URL):
        from ecg_dashboard.jobs import remote

        return remote.wake(workspace, url, is_new=is_new)
    local.wake(workspace)
    return ""


def _waiting_for(workspace: Workspace, job: Job) -> str:
    if workspace.is_full():
        return "The workspace's disk is full. The job is kept, and starts when there is room"
    if any(other.state == "running" for other in queue.unfinished(workspace)):
        return f"Waiting for other jobs: place {job.place} in the queue"
    return NO_WORKER if environment.text(environment.REDIS_URL) else "Starting"
