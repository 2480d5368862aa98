"""Inside a job's own process. It reports to its supervisor in JSON, through a pipe."""

import importlib
import json
import math
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import psutil

from ecg_dashboard import faults, privacy
from ecg_dashboard.jobs.queue import Kind
from ecg_dashboard.workspace import Workspace

PROGRESS_EVERY_S = 0.1


def kill_with_helpers(pid: int) -> None:
    """Kill a job's process and all that it started."""
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        return
    with suppress(psutil.Error):
        job = psutil.Process(pid)
        for process in (*job.children(recursive=True), job):
            with suppress(psutil.Error):
                process.kill()


class Reporter:
    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe
        self._turn = threading.Lock()
        self._stage = ""
        self._sent_at = 0.0

    def send(self, **message: Any) -> None:
        with self._turn:
            self._pipe.send_bytes(json.dumps(message).encode())

    def progress(self, stage: str, fraction: float) -> None:
        if stage != self._stage or time.monotonic() - self._sent_at > PROGRESS_EVERY_S:
            self._stage, self._sent_at = stage, time.monotonic()
            self.send(stage=stage, fraction=min(max(float(fraction), 0), 1) if math.isfinite(fraction) else 0)


def main(root: str, pipe: Connection) -> None:
    """Get ready, then wait for one job and run it."""
    if sys.platform != "win32":
        os.setpgid(0, 0)
    privacy.protect_process()
    threading.Thread(target=_die_with_supervisor, daemon=True).start()
    # Already imported if this process was forked from a warm one.
    importlib.import_module("ecg_dashboard.jobs.warm")
    reporter = Reporter(pipe)
    try:
        order = json.loads(pipe.recv_bytes())
    except (EOFError, OSError):
        return
    # Temporary copies of a recording stay on the workspace's disk, and go even if the job is killed.
    tempfile.tempdir = os.environ["TMPDIR"] = order["temporary"]
    try:
        reporter.progress("Starting", 0)
        reporter.send(result=_resolve(order["kind"])(Workspace(root), order["params"], reporter.progress))
    except Exception as error:
        reporter.send(error=faults.explain(error))


def _resolve(name: str) -> Kind:
    module, function = name.split(":")
    kind: Kind = getattr(importlib.import_module(module), function)
    return kind


def _die_with_supervisor() -> None:
    supervisor = multiprocessing.parent_process()
    assert supervisor is not None
    supervisor.join()
    kill_with_helpers(os.getpid())
