"""Runs queued jobs, each in a process of its own, and records how they end."""

import json
import multiprocessing
import os
import queue as threads
import signal
import sys
import time
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NoReturn

import psutil

from core.errors import InputError
from ecg_dashboard import environment, faults
from ecg_dashboard.jobs import board, child, compiling, queue
from ecg_dashboard.jobs.queue import Job
from ecg_dashboard.workspace import Workspace

CHECK_EVERY_S = 0.2
RESTART_AFTER_S = 3
LOADING = "Loading the analysis engine"
COMPILING = "Compiling the analysis engine. This happens once after installing, and takes a minute or two"
CANNOT_START = (
    f"No process could be started for this job, perhaps because memory ran out. {faults.NOTHING_LOST} "
    "If it happens again, restart the server or its worker."
)
# Long recordings are worked on in memory-mapped files.
_LIKELY_CAUSES = {
    "SIGKILL": ", perhaps because memory ran out",
    "SIGBUS": ", perhaps because the disk is full",
}


def slots() -> int:
    """How many jobs run at once."""
    return environment.whole_number(environment.JOBS, environment.cores())


def start_method() -> str:
    """Forking is unsafe on macOS and absent on Windows."""
    offered = [name for name in ("fork", "spawn") if name in multiprocessing.get_all_start_methods()]
    chosen = environment.text(environment.START_METHOD) or ("fork" if sys.platform == "linux" else "spawn")
    if chosen not in offered:
        raise InputError(f"{environment.START_METHOD} is {chosen!r}; choose {' or '.join(offered)}.")
    return chosen


class JobProcess:
    """A process that loads the engine, and then runs the one job that it is given."""

    def __init__(self, workspace: Workspace, context: Any) -> None:
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=child.main, args=(str(workspace.root), theirs))
        self._process.start()
        theirs.close()

    def is_alive(self) -> bool:
        return bool(self._process.is_alive())

    def run(self, job: Job, temporary: Path) -> Iterator[dict[str, Any]]:
        """Its messages, with an empty one whenever it is silent. The last has `result` or `error`."""
        with suppress(EOFError, OSError):
            order = {"kind": job.kind, "params": job.params, "temporary": str(temporary)}
            self._pipe.send_bytes(json.dumps(order).encode())
            # A helper of the job may keep the pipe open after the job's death.
            while self.is_alive() or self._pipe.poll():
                yield json.loads(self._pipe.recv_bytes()) if self._pipe.poll(CHECK_EVERY_S) else {}
        self._process.join(5)
        yield {"error": _death(self._process.exitcode)}

    def close(self) -> None:
        child.kill_with_helpers(self._process.pid)
        self._process.kill()
        self._process.join()
        self._pipe.close()


def _death(exit_code: int | None) -> str:
    if exit_code is None or exit_code >= 0:
        return f"The job's process ended without a result (exit status {exit_code}). {faults.NOTHING_LOST}"
    name = signal.Signals(-exit_code).name
    return f"The job's process was killed ({name}){_LIKELY_CAUSES.get(name, '')}. {faults.NOTHING_LOST}"


def _starting() -> dict[str, Any]:
    share = compiling.share_done()
    return {"stage": LOADING if share is None else COMPILING, "fraction": share or 0}


class Supervisor:
    """Keeps one process ready ahead of need, so that no job waits for imports or kernels."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        compiling.ask_for_notes(workspace)
        # The fork server has no threads and no open databases, so forking it is safe.
        self._context = multiprocessing.get_context("forkserver" if start_method() == "fork" else "spawn")
        if start_method() == "fork":
            self._context.set_forkserver_preload(["ecg_dashboard.jobs.warm", "ecg_dashboard.jobs.child"])
        self._ready: threads.Queue[JobProcess] = threads.Queue()
        self._failed_starts = 0

    def keep_one_ready(self) -> None:
        """Never returns: give it a thread."""
        while True:
            try:
                self._ready.put(JobProcess(self._workspace, self._context))
                self._ready.join()
            except (OSError, EOFError) as error:
                faults.explain(error)
                self._failed_starts += 1
                time.sleep(RESTART_AFTER_S)

    def run_queued(self) -> None:
        """Run jobs one after another until none is queued. Each calling thread is one slot."""
        while queue.waiting(self._workspace):
            with queue.claim_next(self._workspace) as job:
                if job:
                    self._run(job)

    def _run(self, job: Job) -> None:
        self._follow(job)
        board.erase(self._workspace, job.attempt)
        now = queue.get(self._workspace, job.id)
        if now is None or now.state != "done":
            self._workspace.sweep()  # what it left when killed, or cached after its case was deleted

    def _follow(self, job: Job) -> None:
        with closing(self._messages(job)) as messages:
            for message in messages:
                if "stage" in message:
                    board.post(self._workspace, job.attempt, message["stage"], message["fraction"])
                elif message:
                    queue.finish(self._workspace, job, **message)
                if not queue.is_wanted(self._workspace, job):
                    return

    def _messages(self, job: Job) -> Generator[dict[str, Any], None, None]:
        failed_before = self._failed_starts
        with self._workspace.scratch() as temporary:
            while (process := self._take_ready()) is None:
                yield {"error": CANNOT_START} if self._failed_starts > failed_before + 1 else _starting()
            with closing(process):
                has_spoken = False
                for message in process.run(job, temporary):
                    has_spoken = has_spoken or bool(message)
                    yield message if has_spoken else _starting()

    def _take_ready(self) -> JobProcess | None:
        try:
            process = self._ready.get(timeout=CHECK_EVERY_S)
        except threads.Empty:
            return None
        self._ready.task_done()
        if process.is_alive():
            return process
        process.close()
        return None


def exit_with_all_jobs() -> NoReturn:
    """Leave at once, and take along a fork server that may still be compiling."""
    for process in psutil.Process().children():
        with suppress(psutil.Error):
            # Job processes notice by themselves, and stop their helpers first.
            if "multiprocessing.forkserver" in " ".join(process.cmdline()):
                process.kill()
    os._exit(0)
