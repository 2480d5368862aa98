"""The QRS slopes and the dominant T wave, which take several leads at once."""

import numpy as np

from core.arrays import FloatArray
from core.errors import InputError
from core.markers.classic import isoelectric_start_s
from core.markers.dominant_t import MarkedBeats
from core.markers.qrs_slopes import TERMINAL_LEADS, measure_slopes
from core.pipeline.records import JointMeasures, Marks
from core.pipeline.source import Source
from core.results import Note
from core.signal.leads import PC1

# The eight independent leads, else the smaller sets.
_DOMINANT_T_SETS = (8, 6, 3)


def measure_jointly(source: Source, marks: Marks) -> JointMeasures:
    isoelectric_s = isoelectric_start_s(marks.qrs.multilead_on_s, source.settings)
    slopes = measure_slopes(
        source.recording, marks.weights, marks.beats, marks.qrs, isoelectric_s, source.settings
    )
    source.release()
    columns = {
        column: {
            lead: row
            for lead, row in zip(slopes.leads, rows, strict=True)
            if lead in TERMINAL_LEADS or not column.startswith("i_ts")
        }
        for column, rows in slopes.columns.items()
    }
    end_ms, notes = _dominant_t_end_ms(source, marks)
    return JointMeasures(columns | {"r_tend_ms": {PC1: end_ms}}, (*slopes.notes, *notes))


def _dominant_t_end_ms(source: Source, marks: Marks) -> tuple[FloatArray, list[Note]]:
    marked = MarkedBeats(source.all_leads(marks.weights), marks.beats, marks.qrs, source.settings)
    lacking = []
    for lead_set in _DOMINANT_T_SETS:
        try:
            end_ms = marked.end_ms(lead_set)
        except InputError as error:
            lacking.append(str(error))
            continue
        if not lacking:
            return end_ms, []
        return end_ms, [Note("dominant_t_leads", f"{lacking[0]} That of {lead_set} is used.", warning=False)]
    return np.full(len(marks.beats.time_s), np.nan), [Note("dominant_t_leads", lacking[0], warning=False)]
