"""What a server does once, before it answers."""

import sqlite3
from collections.abc import Callable

from ecg_dashboard import faults, privacy
from ecg_dashboard.jobs import analysis_job, kernels, submission
from ecg_dashboard.workspace import Workspace
from ecg_dashboard.workspace.files import lock

DEMO_MADE = "demo_made"


def start_up(workspace: Workspace, say: Callable[[str], None] = faults.log.info) -> None:
    """Start loading the engine, clear up after killed processes and, the first time, make the demo cases."""
    privacy.protect_process()
    try:
        kernels.keep_on_disk(workspace)
        submission.get_ready(workspace)
        workspace.sweep()
        with lock(workspace.folder("jobs") / "demo.lock"):
            # Remembered, so that demo cases which were deleted stay deleted.
            if not workspace.recall(DEMO_MADE):
                from ecg_dashboard.demo import add_demo_cases

                say("First start: simulating the demo cases.")
                cases = add_demo_cases(workspace)
                workspace.remember(DEMO_MADE, "yes")
                for case in cases:
                    analysis_job(workspace, case)
    except (OSError, sqlite3.Error) as error:  # on a full disk, stored cases can still be shown
        say(faults.explain(error))
