"""The dominant T waves around one instant, beside the wavelet's T ends, for looking at them."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import FloatArray
from core.errors import InputError
from core.markers.dominant_t import LEAD_SETS, DominantWaves, LeadSet, MarkedBeats
from core.pipeline.inputs import with_leads
from core.recording import Recording
from core.results import Analysis

# Room for the running medians over beats, so that they give what they give in the whole recording.
_CONTEXT_S = 30.0
_SAME_BEAT_S = 0.05


@dataclass(frozen=True, eq=False)
class DominantWindow:
    """The normal beats of one window. Times in `waves` count from `start_s`."""

    start_s: float
    beat_s: FloatArray
    nearest: int
    """The beat nearest to the instant asked for."""
    wavelet_ms: FloatArray
    """R peak to the T end that the analysis has in the chosen lead."""
    waves: dict[int, DominantWaves]
    lacking: dict[int, str]
    """Why each other lead set cannot be formed."""


def dominant_window(
    recording: Recording, analysis: Analysis, lead: str, time_s: float
) -> DominantWindow | None:
    """None if no normal beat lies within half a window. Beats and leads excluded by corrections stay out."""
    reach_s = analysis.settings.window_s / 2
    table = analysis.beats
    table = table[(table.time_s - time_s).abs() <= reach_s]
    table = table[(table.recording == "study") & (table.lead == lead) & table.normal]
    if table.empty:
        return None
    start_s = max(np.floor(time_s - reach_s - _CONTEXT_S), 0.0)
    span = recording.span(start_s, min(time_s + reach_s + _CONTEXT_S, recording.duration_s))
    marked = MarkedBeats.of(with_leads(span, analysis.leads), analysis.settings)
    measurable = marked.measurable()
    apart_s = np.abs(start_s + marked.beats.time_s[measurable, None] - table.time_s.to_numpy())
    found, listed = np.nonzero(apart_s < _SAME_BEAT_S)
    if not len(found):
        return None
    beats, waves, lacking = measurable[found], {}, {}
    for size in LEAD_SETS:
        try:
            own = marked.waves(LeadSet.of(marked.prepared.leads, size), beats)
            waves[size] = replace(own, end_s=marked.ends(size)[0][beats])
        except InputError as error:
            lacking[size] = str(error)
    beat_s, t_end_s = (table[column].to_numpy(float)[listed] for column in ("time_s", "t_end_s"))
    nearest = int(np.abs(beat_s - time_s).argmin())
    wavelet_ms = 1000 * (t_end_s - start_s - marked.r_peak_s[beats])
    return DominantWindow(start_s, beat_s, nearest, wavelet_ms, waves, lacking)
