"""The process that a server starts to run its jobs: `python -m ecg_dashboard.jobs WORKSPACE`."""

import sys

from ecg_dashboard.jobs.local import run_until_input_closes
from ecg_dashboard.workspace import Workspace

run_until_input_closes(Workspace(sys.argv[1]))
