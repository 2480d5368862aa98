"""Jobs on this machine: one runner process per workspace, started by whichever server needs it."""

import os
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from pathlib import Path

from filelock import Timeout

from ecg_dashboard import faults
from ecg_dashboard.jobs import queue, supervisor
from ecg_dashboard.workspace import Workspace
from ecg_dashboard.workspace.files import is_locked, lock

LOOK_EVERY_S = 0.05
RESTART_AFTER_S = 3

# Held for the life of this process: a runner stops when the pipe to its input closes.
_runners: dict[Path, tuple[subprocess.Popen[bytes], float]] = {}
_starting = threading.Lock()


def _lock_path(workspace: Workspace) -> Path:
    return workspace.folder("jobs") / "runner.lock"


def wake(workspace: Workspace) -> None:
    """Start a runner unless there is one."""
    with _starting:
        if is_locked(_lock_path(workspace)):
            return
        if workspace.root in _runners:
            runner, started_at = _runners[workspace.root]
            if runner.poll() is None or time.monotonic() - started_at < RESTART_AFTER_S:
                return
            stop(workspace)
        # Jobs run one to a core already. The path is ours, so that the runner loads the same code.
        settings = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONSAFEPATH": "1"}
        settings["PYTHONPATH"] = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
        command = [sys.executable, "-m", "ecg_dashboard.jobs", str(workspace.root)]
        runner = subprocess.Popen(command, stdin=subprocess.PIPE, env=settings)
        _runners[workspace.root] = runner, time.monotonic()


def stop(workspace: Workspace) -> None:
    """Stop the runner that this process started, if any, with its jobs."""
    if started := _runners.pop(workspace.root, None):
        started[0].communicate()


def run_until_input_closes(workspace: Workspace) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    try:
        with lock(_lock_path(workspace), wait_s=1):
            jobs = supervisor.Supervisor(workspace)
            threading.Thread(target=jobs.keep_one_ready, daemon=True).start()
            threading.Thread(target=_dispatch, args=[workspace, jobs], daemon=True).start()
            sys.stdin.buffer.read()
            supervisor.exit_with_all_jobs()
    except Timeout:
        return  # another runner came first


def _dispatch(workspace: Workspace, jobs: supervisor.Supervisor) -> None:
    free = threading.Semaphore(supervisor.slots())

    def fill_slot() -> None:
        try:
            jobs.run_queued()
        except Exception as error:  # such as a full disk; the queue is looked at again
            faults.explain(error)
            time.sleep(RESTART_AFTER_S)
        finally:
            free.release()

    while free.acquire():
        while not _has_work(workspace):
            time.sleep(LOOK_EVERY_S)
        threading.Thread(target=fill_slot, daemon=True).start()
        time.sleep(LOOK_EVERY_S)


def _has_work(workspace: Workspace) -> bool:
    try:
        return queue.waiting(workspace) > 0
    except sqlite3.Error as error:
        faults.explain(error)
        time.sleep(RESTART_AFTER_S)
        return False
