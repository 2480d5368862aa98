import pytest

import ecg_dashboard as ecg
from tests.shared_data import data_path


@pytest.fixture(scope="session")
def healthy():
    """40 s of a healthy PTB record, in its 15 leads."""
    return ecg.read_recording(data_path("ptbdb/s0311lre.hea")).span(0, 40)


@pytest.fixture(scope="session")
def analysis(healthy):
    return ecg.analyze(healthy)
