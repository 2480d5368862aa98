"""The measures of a patient that need the signal again: period comparisons, and the dominant T lead sets."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from core.arrays import FloatArray
from core.cohort.pool import measure_table
from core.cohort.series import Recorded
from core.errors import InputError
from core.markers.dominant_t import LEAD_SETS, LeadSet, MarkedBeats
from core.periods import CLASSIC, WARPING, compare_periods
from core.pipeline.inputs import with_leads
from core.recording import Recording
from core.results import Analysis

PERIOD_BEATS = 20
SHORTEST_RECOVERY_S = 30.0
"""The recovery period starts no sooner after deflation."""
LEAD_SET_SPAN_S = 30.0
_SHORTEST_REST_S = 10.0
_AROUND_BEAT_S = 0.1
_MARKER_OF = {column: f"t_{column}" for column in WARPING} | {"snr_db": "snr_db"}
_MARKER_OF |= {f"{kind}_{column}": column for kind in ("delta", "mad") for column in CLASSIC}


def period_comparisons(
    analysis: Analysis,
    recording: Recording,
    study: Recorded,
    given: Mapping[str, Sequence[float]] | None,
    warnings: list[str],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The long-term and the short-term table, on PC1."""
    periods = {name: (span[0], span[1]) for name, span in (given or {}).items()}
    periods = periods or usual_periods(analysis, recording, _good_beats_s(study))
    between: list[dict[str, object]] = []
    within: list[dict[str, object]] = []
    if len(periods) > 1:
        try:
            compared = compare_periods(recording, periods, analysis=analysis)
            between = _tidy(compared.long_term, first="reference", second="studied")
            within = _tidy(compared.short_term, period="period")
        except InputError as error:
            warnings.append(f"The periods were not compared: {error}")
    return measure_table("long_term", between), measure_table("short_term", within)


def usual_periods(
    analysis: Analysis, recording: Recording, beat_s: FloatArray
) -> dict[str, tuple[float, float]]:
    """Twenty good beats each: at inflation, before deflation, and before the end or the next inflation."""
    if analysis.inflation_s is None:
        return {}
    end_s = recording.duration_s if analysis.deflation_s is None else analysis.deflation_s
    next_s = min(
        (start for start, _ in recording.occlusions() if start > end_s), default=recording.duration_s
    )
    # Many recordings start at inflation; then the first beats of the occlusion fill up the period.
    first = max(int(np.searchsorted(beat_s, analysis.inflation_s)) - PERIOD_BEATS, 0)
    start = beat_s[first:][:PERIOD_BEATS]
    chosen = {
        "start": start,
        "occlusion": beat_s[(beat_s > start.max(initial=analysis.inflation_s)) & (beat_s <= end_s)],
        "recovery": beat_s[(beat_s >= end_s + SHORTEST_RECOVERY_S) & (beat_s < next_s)],
    }
    return {
        name: (
            max(times[-PERIOD_BEATS] - _AROUND_BEAT_S, 0),
            min(times[-1] + _AROUND_BEAT_S, recording.duration_s),
        )
        for name, times in chosen.items()
        if len(times) >= PERIOD_BEATS and start.max(initial=0) <= end_s
    }


def _tidy(table: pd.DataFrame, **labels: str) -> list[dict[str, object]]:
    return [
        {
            **{name: row[column] for name, column in labels.items()},
            "marker": _MARKER_OF[column],
            "value": value,
        }
        for row in table.to_dict("records")
        for column, value in row.items()
        if column in _MARKER_OF
    ]


def _good_beats_s(recorded: Recorded) -> FloatArray:
    """Normal beats with a T wave on PC1, after corrections."""
    return recorded.beats.time_s[
        np.isfinite(recorded.beats.on_pc1("t_end_s")) & np.isfinite(recorded.beats.on_pc1("st_mv"))
    ]


def lead_set_ends(analysis: Analysis, recording: Recording, rest: Recorded) -> pd.DataFrame:
    """Each lead set's median time from R to T end, over the same stretch at rest."""
    good_s = _good_beats_s(rest)
    before_inflation = rest.role == "study" and analysis.inflation_s is not None
    last_s = (analysis.inflation_s or 0.0) if before_inflation else recording.duration_s
    start_s = max(good_s.min(initial=np.inf) - 1, 0)
    end_s = min(start_s + LEAD_SET_SPAN_S, last_s)
    if not end_s - start_s >= min(_SHORTEST_REST_S, recording.duration_s / 2):
        reason = "There are too few good beats at rest."
        return measure_table("dominant_t", [_no_end(size, reason) for size in LEAD_SETS])
    stretch = with_leads(recording.span(start_s, end_s), analysis.leads)
    marked = MarkedBeats.of(stretch, analysis.settings)
    near = np.abs(start_s + marked.beats.time_s[:, None] - good_s[good_s <= end_s]) < _AROUND_BEAT_S
    rows = []
    for size in LEAD_SETS:
        try:
            derived = LeadSet.of(stretch.leads, size).derived_xyz
        except InputError as error:
            rows.append(_no_end(size, str(error)))
            continue
        end_ms = pd.Series(marked.end_ms(size)[near.any(axis=1)]).median()
        reason = "No beat has an end of its dominant T wave." * bool(np.isnan(end_ms))
        rows.append({"lead_set": size, "r_tend_ms": end_ms, "derived_xyz": derived, "reason": reason})
    return measure_table("dominant_t", rows)


def _no_end(size: int, reason: str) -> dict[str, object]:
    return {"lead_set": size, "r_tend_ms": np.nan, "derived_xyz": False, "reason": reason}
