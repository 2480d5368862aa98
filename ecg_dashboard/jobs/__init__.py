"""Background work, with its state in the workspace so that it outlives pages and processes.

A kind of job is a module-level function `(workspace, params, progress)` that returns JSON or None.
It may be killed at any moment, so it stores things whole or not at all.
"""

from ecg_dashboard.jobs.analysis import analysis_job
from ecg_dashboard.jobs.queue import Job, cancel, find, get, unfinished
from ecg_dashboard.jobs.submission import poll, retry, submit, wait

__all__ = ["Job", "analysis_job", "cancel", "find", "get", "poll", "retry", "submit", "unfinished", "wait"]
