"""A program that makes each change in copies of a workspace, and is killed one step later in each copy."""

import itertools
import os
import shutil
import signal
import sys

import numpy as np

import core.storage  # noqa: F401 (imported once, not in each fork)
from core.corrections import ExcludeLead
from core.recording import Recording
from ecg_dashboard.workspace import Workspace, corrections

WRITING_CALLS = {"execute", "commit", "write", "fsync", "replace", "unlink", "mkdir", "rmdir"}


def noise(seed):
    return Recording(np.random.default_rng(seed).normal(size=(2, 500)), 250, ["I", "II"])


CHANGES = {
    "upload": lambda workspace, case: workspace.add_case("New", noise(3), noise(4)),
    "new control": lambda workspace, case: workspace.update_case(case.id, name="New", control=noise(5)),
    "correction": lambda workspace, case: corrections.add(workspace, case.id, ExcludeLead("II")),
    "deletion": lambda workspace, case: workspace.delete_case(case.id),
}


def die_at(step):
    calls = itertools.count()

    def watch(frame, event, function):
        if event == "c_call" and function.__name__ in WRITING_CALLS and next(calls) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(watch)


def main(root):
    for change in CHANGES:
        for step in itertools.count():
            workspace = Workspace(shutil.copytree(root, f"{root} {change} {step:03d}"))
            (case,) = workspace.cases()
            if os.fork() == 0:
                die_at(step)
                CHANGES[change](workspace, case)
                os._exit(0)
            ending = os.waitstatus_to_exitcode(os.wait()[1])
            if ending == 0:
                break
            assert ending == -signal.SIGKILL


if __name__ == "__main__":
    main(sys.argv[1])
