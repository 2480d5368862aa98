"""Importing this loads the engine and its kernels, so that processes forked afterwards start at once."""

import gc

from ecg_dashboard import faults
from ecg_dashboard.jobs import compiling
from ecg_dashboard.jobs.rehearsal import rehearse

try:
    with compiling.noted():
        rehearse()
except Exception as error:  # jobs can still run, and will report their own trouble
    faults.explain(error)

# Collecting would touch every object, and make each fork copy the whole heap.
gc.freeze()
