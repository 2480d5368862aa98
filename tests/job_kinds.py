"""Kinds of job that stop where a test wants them, and the means to follow them."""

import os
import subprocess
import sys
import tempfile
import time
import uuid
from pathlib import Path

import psutil

from core.errors import InputError
from ecg_dashboard import jobs


def echo(workspace, params, progress):
    engine = [name for name in ("core.analysis", "numba", "dash", "fdasrsf") if name in sys.modules]
    return {"params": params, "pid": os.getpid(), "loaded": engine}


def refuse(workspace, params, progress):
    raise InputError("The control is too short. Choose a longer one.")


def crash(workspace, params, progress):
    raise KeyError(params["name"])


def held(workspace, params, progress):
    """Starts a helper process, and waits at its gate."""
    helper = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
    progress("Holding", 0.4)
    Gate(params["gate"]).stop_here(helper.pid)
    return "passed"


def held_with_files(workspace, params, progress):
    """Writes temporary files as a library would, and waits at its gate."""
    with workspace.scratch() as scratch:
        for folder in (scratch, tempfile.mkdtemp()):
            Path(folder, "Quill.edf").write_text("signals")
        Gate(params["gate"]).stop_here()


def compiled_by_analysis(workspace, params, progress):
    """For each kernel in use, how often this process has had to compile it."""
    from ecg_dashboard.jobs.compiling import loaded_kernels

    workspace.cache.clear()
    workspace.analyze(workspace.case(params["case"]))
    return {one.__name__: one.stats.cache_misses.total() for one in loaded_kernels() if one.signatures}


def held_analysis(workspace, params, progress):
    """A real analysis that waits at its gate when it is half done."""

    def report(stage, fraction):
        progress(stage, fraction)
        if fraction >= 0.5:
            Gate(params["gate"]).stop_here()

    workspace.analyze(workspace.case(params["case"]), report)


class Gate:
    def __init__(self, path):
        self.path = Path(path)
        self._arrivals = self.path.with_suffix(".arrivals")

    @classmethod
    def under(cls, folder):
        return cls(folder / uuid.uuid4().hex)

    def submit(self, workspace, kind=held, case=None):
        params = {"gate": str(self.path), "case": case and case.id}
        return jobs.submit(workspace, kind, params, title="Testing", case_id=case and case.id)

    def stop_here(self, *helpers):
        if not self.path.exists():
            with self._arrivals.open("a") as file:
                file.write(" ".join(map(str, [os.getpid(), *helpers])) + "\n")
        while not self.path.exists():
            time.sleep(0.05)

    def arrivals(self):
        return self._arrivals.read_text().splitlines() if self._arrivals.exists() else []

    def processes(self):
        """Waits until a job is at the gate, and gives its process and then its helpers."""
        from tests.servers import wait_until

        return [psutil.Process(int(pid)) for pid in wait_until(self.arrivals, "a job to arrive")[-1].split()]

    def open(self):
        self.path.touch()


def held_cohort(workspace, params, progress):
    """A real cohort run that waits at its gate after the first patient."""
    from ecg_dashboard.cohort.run import run_cohort

    def report(stage, fraction):
        progress(stage, fraction)
        if fraction > 0:
            Gate(params["gate"]).stop_here()

    run_cohort(workspace, params["cohort"], report, processes=0)
