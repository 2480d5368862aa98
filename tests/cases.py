"""A case made from a real record, for tests of the application."""

from functools import cache

import numpy as np
import wfdb

from core.recording import Recording
from tests.shared_data import data_path, tool

INFLATION_S = 40
DEFLATION_S = 100


@cache
def ptb_recordings():
    """A 12-lead PTB record with its T waves stretched by up to 30 %, and the record as it is."""
    record = wfdb.rdrecord(data_path("ptbdb/s0014lre.hea").with_suffix(""), channels=list(range(12)))
    rest = record.p_signal.T
    stretched = tool("induce").stretch_tpe(rest, record.fs, 1.3, INFLATION_S, DEFLATION_S - INFLATION_S)
    return tuple(
        Recording(np.ascontiguousarray(signals, np.float32), record.fs, record.sig_name)
        for signals in (stretched, rest)
    )


def add_ptb_case(workspace, name="PTB record, stretched", **details):
    times = {"inflation_s": INFLATION_S, "deflation_s": DEFLATION_S}
    return workspace.add_case(name, *ptb_recordings(), **times | details)
