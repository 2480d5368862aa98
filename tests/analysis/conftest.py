from dataclasses import replace

import pytest

import ecg_dashboard as ecg
from tests.shared_data import data_path, tool


@pytest.fixture(scope="session")
def resting():
    """A healthy PTB record of 115 s, in the nine leads of STAFF III."""
    recording = ecg.read_recording(data_path("ptbdb/s0303lre.hea"))
    leads = ["V1", "V2", "V3", "V4", "V5", "V6", "I", "II", "III"]
    signals_mv = recording.signals_mv[[recording.leads.index(lead) for lead in leads]].astype(float)
    return ecg.Recording(signals_mv, recording.fs_hz, leads)


@pytest.fixture(scope="session")
def stretched(resting):
    """Its T waves stretched by 30 % after the peak, between 40 and 80 s; inflated from 12 to 102 s."""
    signals_mv = tool("induce").stretch_tpe(resting.signals_mv, resting.fs_hz, 1.3, 40, 40)
    return replace(
        resting, signals_mv=signals_mv, events=[ecg.Event(12, "inflation"), ecg.Event(102, "deflation")]
    )


@pytest.fixture(scope="session")
def analysis(stretched, resting):
    return ecg.analyze(stretched, control=resting)
