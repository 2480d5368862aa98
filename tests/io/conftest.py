import pytest
import wfdb

from core.signal.leads import TWELVE
from tests.shared_data import data_path


@pytest.fixture(scope="session")
def twelve():
    """Five seconds of a PTB record in mV, as the wfdb package reads it, and its leads."""
    record = wfdb.rdrecord(str(data_path("ptbdb/s0010_re.hea").with_suffix("")), sampto=5000)
    signals_mv = record.p_signal.T[:12].copy()
    signals_mv.flags.writeable = False
    return signals_mv, TWELVE


@pytest.fixture(scope="session")
def three(twelve):
    return twelve[0][[1, 3, 7]], ("II", "aVR", "V2")
