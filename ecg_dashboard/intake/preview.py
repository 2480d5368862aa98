"""A stretch of one lead, cut down to what a screen can show."""

from typing import Any

import numpy as np

from core.arrays import release
from core.recording import Recording

COLUMNS = 1500


def envelope(recording: Recording, row: int, start_s: float, end_s: float) -> dict[str, Any]:
    """The lowest and highest mV in each of at most COLUMNS even steps; None where there is a gap."""
    lead = recording.signals_mv[row]
    first = min(max(round(start_s * recording.fs_hz), 0), len(lead) - 1)
    values = lead[first : max(round(end_s * recording.fs_hz), first + 1)]
    step = -(-len(values) // COLUMNS)
    edges = np.arange(0, len(values), step)
    low, high = (pick.reduceat(values, edges) for pick in (np.fmin, np.fmax))
    release(lead)
    return {
        "start": first / recording.fs_hz,
        "step": step / recording.fs_hz,
        "low": [float(f"{value:.5g}") if np.isfinite(value) else None for value in low],
        "high": [float(f"{value:.5g}") if np.isfinite(value) else None for value in high],
    }
