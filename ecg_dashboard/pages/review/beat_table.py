"""The beats behind a window's numbers. assets/review-9-beats.js fills the table with them."""

from typing import Any

import numpy as np
import pandas as pd
from dash import html
from dash.development.base_component import Component

from core.inspection import WindowBeats
from ecg_dashboard.figures.review import drop_reason
from ecg_dashboard.figures.series import SERIES, lead_rows, number
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.review.place import Place

_COLUMNS = ("rr_ms", "qt_ms", "tw_ms", "tpe_ms", "ta_mv", "st_j_mv", "st_mv", "i_us_uv_ms", "i_ds_uv_ms")
_SHOWN = [SERIES[column] for column in _COLUMNS]
_MEANING = (
    "The first row holds the window's values: the median of its beats and, for Tpe, the MWTPE's length. "
    "Click a beat's time to see it on the paper."
)


def beat_table_card() -> Component:
    markers = [html.Th([ui.term(s.label, s.meaning), f" ({s.unit})"], className="number") for s in _SHOWN]
    head = html.Thead(html.Tr([html.Th("Beat at"), *markers, html.Th("In the MWTPE")]))
    table = html.Div(html.Table([head, html.Tbody(disable_n_clicks=True)]), className="table review-beats")
    return ui.card(ui.term("Beat by beat", _MEANING), table)


def beat_table(place: Place, beats: WindowBeats | None) -> dict[str, Any]:
    """Without a window, the table lists every beat of the recording."""
    rows = lead_rows(place.view.analysis.beats, place.view.lead, place.role)
    if beats is None:
        return {"window": None, "beats": [_beat(row, "", is_kept=row.normal) for _, row in rows.iterrows()]}
    # Their times went through a subtraction, so they are matched by nearness.
    own = rows.iloc[np.searchsorted(rows.time_s.to_numpy(), beats.beat_s - 1e-6)]
    return {
        "window": {"values": _values(place.window), "fate": kept_count(beats)},
        "beats": [
            _beat(row, f"Dropped. {drop_reason(flags)}" if flags else "Kept", is_kept=not flags)
            for (_, row), flags in zip(own.iterrows(), beats.dropped, strict=True)
        ],
    }


def kept_count(beats: WindowBeats) -> str:
    return f"{beats.dropped.count('')} of {len(beats.dropped)} beats kept"


def _beat(row: pd.Series, fate: str, *, is_kept: bool) -> dict[str, Any]:
    return {"time_s": row.time_s, "values": _values(row), "fate": fate, "is_kept": bool(is_kept)}


def _values(row: pd.Series) -> list[str]:
    return [number(row[series.column], series.decimals) for series in _SHOWN]
