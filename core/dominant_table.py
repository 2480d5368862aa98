"""The end of the dominant T wave, beat by beat, without a whole analysis."""

import numpy as np
import pandas as pd

from core.markers.dominant_t import LeadSet, MarkedBeats
from core.recording import Recording, check_measurable
from core.settings import Settings


def dominant_t(recording: Recording, lead_set: int = 8, *, settings: Settings | None = None) -> pd.DataFrame:
    """Time from the R peak to the end of the dominant T wave, one row per normal beat.

    Lead sets: 3 (X, Y, Z), 6 (V1 to V6), 8 (those, I and II), 12, 15. `derived_xyz` is true where X, Y and Z
    were not recorded and come from the inverse Dower transform. `reason` says why an end is missing.
    """
    check_measurable(recording)
    derived_xyz = LeadSet.of(recording.leads, lead_set).derived_xyz
    marked = MarkedBeats.of(recording, settings)
    end_s, reason = marked.ends(lead_set)
    table = pd.DataFrame(
        {
            "beat": np.arange(len(end_s)),
            "time_s": marked.beats.time_s,
            "r_tend_ms": 1000 * (end_s - marked.r_peak_s),
            "r_peak_s": marked.r_peak_s,
            "t_end_s": end_s,
            "derived_xyz": np.full(len(end_s), derived_xyz),
            "reason": pd.array(reason, dtype="str"),
        }
    )
    return table[marked.beats.normal].reset_index(drop=True)
