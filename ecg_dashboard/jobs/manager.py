"""Dash's background callbacks on the workspace's queue.

Dash's own managers start one process per call without limit, forget a job on reload, and answer with
silence when it dies. This one keeps their protocol with the browser and asks the queue instead.
"""

import threading
from collections.abc import Callable
from typing import Any

from dash import DiskcacheManager
from dash.background_callback.managers import BaseBackgroundCallbackManager

from ecg_dashboard.jobs import board
from ecg_dashboard.jobs.queue import Job
from ecg_dashboard.jobs.submission import poll
from ecg_dashboard.workspace import Workspace

Props = dict[str, dict[str, Any]]


class QueueManager(DiskcacheManager):
    """For a callback whose one input holds {"ticket": "<job id>-<anything>"}.

    `show(ticket, job)` gives the properties to set at each poll. The callback gets the ticket and gives
    the output, once the job has ended.
    """

    def __init__(self, workspace: Workspace, show: Callable[[str, Job | None], Props]) -> None:
        self._workspace = workspace
        self._show = show
        self._polled = threading.local()
        # The parent would open the diskcache now, and then no server could start on a full disk.
        BaseBackgroundCallbackManager.__init__(self, cache_by=None)

    @property
    def handle(self) -> Any:
        return board.board(self._workspace)

    def make_job_fn(self, fn: Callable[..., Any], progress: bool, key: str | None = None) -> Any:
        return fn

    def build_cache_key(self, fn: Any, args: list[Any], *_: Any, callback_key: str | None = None) -> str:
        return f"{callback_key}-{args[0]['ticket']}"

    def call_job_fn(self, key: str, job_fn: Any, args: list[Any], context: Any) -> str:
        return key

    def get_result(self, key: str, job: str) -> Any:
        """Dash calls this first at each poll; the next two answer from the same reading."""
        callback_key, ticket = key.split("-", 1)
        found = self._polled.job = poll(self._workspace, job_id(ticket))
        return self.func_registry[callback_key](ticket) if found is None or found.ended else self.UNDEFINED

    def job_running(self, job: str) -> bool:
        found = getattr(self._polled, "job", None)
        return found is not None and not found.ended

    def get_updated_props(self, key: str | None) -> Props:
        return self._show(key.split("-", 1)[1], self._polled.job) if key else {}

    def terminate_job(self, job: str) -> None:
        """A page that stops watching stops nothing: others may share the job."""


def job_id(ticket: str) -> str:
    return str(ticket).split("-", 1)[0]
