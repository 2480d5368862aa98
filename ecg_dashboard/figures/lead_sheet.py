"""The median beat of every lead on one sheet of ECG paper: the reference window's and a later one's."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from core.arrays import FloatArray
from core.median_beats import OFFSETS_S, median_beats
from core.recording import Recording
from core.results import Analysis
from core.signal.leads import FRANK, PC1, TWELVE
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.scrub import moving_rows
from ecg_dashboard.figures.series import lead_rows
from ecg_dashboard.figures.theme import Figure
from ecg_dashboard.timeline import opening_time_s

_COLUMNS = 6
_CELL_S = 0.9
_SQUARE_S, _SQUARE_MV = 0.2, 0.5
# As on a printed ECG, a tall QRS may run into the next row.
_LEAST_REACH_MV, _MOST_HEIGHT_MV = 0.4, 6.0


@dataclass(frozen=True)
class _Sheet:
    """Where each lead's beat stands, in the paper's seconds and mV."""

    leads: list[str]
    left_s: FloatArray
    level_mv: FloatArray
    top_mv: FloatArray
    bottom_mv: float

    @classmethod
    def holding(cls, leads: list[str], beats_mv: FloatArray) -> "_Sheet":
        rows, columns = np.divmod(np.arange(len(leads)), _COLUMNS)
        known = [np.nan_to_num(beats_mv[:, rows == row]) for row in np.unique(rows)]
        reach_mv = _LEAST_REACH_MV, _MOST_HEIGHT_MV / (2 * len(known))
        above, below = (np.clip([(side * mv).max() for mv in known], *reach_mv) for side in (1, -1))
        levels_mv = -np.cumsum(np.r_[0, np.ceil((below[:-1] + above[1:]) / _SQUARE_MV) * _SQUARE_MV])
        tops_mv = levels_mv + above
        return cls(leads, columns * _CELL_S, levels_mv[rows], tops_mv[rows], levels_mv[-1] - below[-1])

    @property
    def x(self) -> FloatArray:
        return _one_line(self.left_s[:, None] + OFFSETS_S - OFFSETS_S[0])

    def y(self, beats_mv: FloatArray) -> FloatArray:
        return _one_line(beats_mv + self.level_mv[:, None])


def lead_sheet_figure(
    study: Recording, analysis: Analysis, *, url: str | None = None, at_s: float | None = None
) -> Figure:
    """The studied beats follow the cursor with `sheet_rows` from `url`, or stand at the window `at_s`."""
    leads = _sheet_leads(analysis)
    windows = lead_rows(analysis.windows, PC1)
    if windows.empty:
        at_s = study.duration_s / 2
    sampled_s = np.array([opening_time_s(analysis) if at_s is None else at_s])
    studied_mv = _beats(study, analysis, sampled_s)
    reference_mv = _beats(study, analysis, windows.time_s[windows.is_reference].to_numpy())
    sheet = _Sheet.holding(leads, np.concatenate([studied_mv, reference_mv]))
    if np.isnan(studied_mv).all() and (at_s is not None or analysis.beats.empty):
        return theme.message_figure("There are too few normal beats to show.")
    reference = {"name": "Reference", "line": {"color": theme.REFERENCE, "width": 1.5}}
    studied = {"name": "Studied", "line": {"color": theme.STUDIED, "width": 1.5}}
    traces = [_line(sheet, beats_mv) | reference for beats_mv in reference_mv]
    if url and at_s is None:
        traces.append(moving_rows(url, sheet.x, sheet.y(np.zeros_like(studied_mv[0])), **studied))
    else:
        traces.append(_line(sheet, studied_mv[0]) | studied)
    return _on_paper(traces, sheet)


def sheet_rows(study: Recording, analysis: Analysis, start_s: float, end_s: float) -> FloatArray:
    """One row for each window from `start_s` up to `end_s`: its time from `start_s`, then its beats."""
    time_s = lead_rows(analysis.windows, PC1).time_s.to_numpy()
    centres_s = time_s[(start_s <= time_s.round(3)) & (time_s.round(3) < end_s)]
    beats_mv = _beats(study, analysis, centres_s)
    return np.array([np.r_[t - start_s, _one_line(mv)] for t, mv in zip(centres_s, beats_mv, strict=True)])


def _sheet_leads(analysis: Analysis) -> list[str]:
    left_out = (PC1, *FRANK) if set(TWELVE) <= set(analysis.leads) else (PC1,)
    return [lead for lead in analysis.leads if lead not in left_out]


def _beats(study: Recording, analysis: Analysis, centres_s: FloatArray) -> FloatArray:
    leads = _sheet_leads(analysis)
    signs = np.array([-1 if lead == "aVR" else 1 for lead in leads])
    return median_beats(study, analysis, leads, centres_s) * signs[:, None]


def _one_line(rows: FloatArray) -> FloatArray:
    return np.column_stack([rows, np.full(len(rows), np.nan)]).ravel()


def _line(sheet: _Sheet, beats_mv: FloatArray) -> dict[str, Any]:
    points = {"x": sheet.x.round(3), "y": sheet.y(beats_mv).round(3)}
    return {"type": "scatter", "mode": "lines", "hoverinfo": "skip", **points}


def _on_paper(traces: list[dict[str, Any]], sheet: _Sheet) -> Figure:
    names = [
        {
            "text": f"<b>{'−aVR' if lead == 'aVR' else theme.plain(lead)}</b>",
            "x": left_s,
            "y": min(top_mv, level_mv + 1),
            "xanchor": "left",
            "yanchor": "middle",
            "showarrow": False,
            "font": {"size": 11},
        }
        for lead, left_s, level_mv, top_mv in zip(
            sheet.leads, sheet.left_s, sheet.level_mv, sheet.top_mv, strict=True
        )
    ]
    ruled = {"showticklabels": False, "gridcolor": theme.ECG_GRID, "fixedrange": True}
    xaxis = {
        "title": {"text": f"Squares of {_SQUARE_S:g} s and {_SQUARE_MV:g} mV"},
        "range": [-0.02, sheet.left_s.max() + _CELL_S - 0.08],
    }
    yaxis = {
        "range": [sheet.bottom_mv - 0.05, sheet.top_mv[0] + 0.2],
        "scaleanchor": "x",
        "scaleratio": _SQUARE_S / _SQUARE_MV,
    }
    legend = {"x": 1, "xanchor": "right", "y": 0, "yanchor": "top"}
    return theme.figure(
        traces,
        xaxis=ruled | xaxis | {"dtick": _SQUARE_S},
        yaxis=ruled | yaxis | {"dtick": _SQUARE_MV},
        annotations=names,
        legend=legend | {"itemclick": False, "itemdoubleclick": False},
        margin={"l": 8, "r": 8, "t": 2, "b": 28},
        dragmode=False,
        meta={"all_leads": True},
    )
