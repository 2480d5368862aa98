import pytest

from core.delineation.beats import find_beats
from core.delineation.electrodes import swap_warning
from core.io import read_recording
from core.recording import Recording
from core.settings import Settings
from core.signal.filters import prepare
from tests.shared_data import data_path

# Leads I and II as they are recorded after each swap, and what the warning must say.
SWAPS = {
    "none": (lambda i, ii: (i, ii), None),
    "arms": (lambda i, ii: (-i, ii - i), "two arm electrodes"),
    "right arm and left leg": (lambda i, ii: (i - ii, -ii), "right-arm and left-leg"),
    "right arm and right leg": (lambda i, ii: (i - ii, 0.01 * ii), "Lead II is almost flat"),
    "left arm and right leg": (lambda i, ii: (0.99 * ii, ii), "Lead III is almost flat"),
}


@pytest.mark.parametrize("record", ["s0287lre", "s0299lre", "s0303lre"])
@pytest.mark.parametrize("swap", SWAPS)
def test_a_swap_is_named(record, swap):
    ptb = read_recording(data_path(f"ptbdb/{record}.hea")).span(0, 10)
    limb, expected = SWAPS[swap][0](*ptb.signals_mv[:2]), SWAPS[swap][1]
    recording = Recording([*limb, *ptb.signals_mv[6:12]], 1000, ["I", "II", *ptb.leads[6:12]])
    prepared = prepare(recording, Settings())
    warning = swap_warning(prepared, find_beats(recording, prepared, Settings()))
    assert warning is None if expected is None else expected in warning
