"""The long-term and short-term tables of a comparison of periods."""

from typing import Any

import pandas as pd
from dash.development.base_component import Component

from core.markers.catalog import MARKERS
from ecg_dashboard.figures.series import SERIES, number
from ecg_dashboard.pages import components as ui

_WARPING = ("d_w_ms", "d_a_pct", "d_w_nl_ms", "d_a_nl_pct")
_CLASSIC = ("rr_ms", "qt_ms", "tw_ms", "tpe_ms", "ta_mv")
_SNR = "How far the plain mean T wave stands out from the beats' differences from it."


def long_term_table(table: pd.DataFrame) -> list[Component]:
    header = [
        "Reference",
        "Studied",
        *_marker_header("Δ", "The studied period's median less the reference's"),
    ]
    rows = [
        [row["reference"], row["studied"], *_marker_cells(row, "delta_")] for row in table.to_dict("records")
    ]
    return [ui.table(header, rows, "Long-term differences", text_columns=2)]


def short_term_table(table: pd.DataFrame) -> list[Component]:
    markers = _marker_header("MAD ", "The median distance of the beats from their median")
    header = ["Period", "Beats", *markers, ui.term("SNR, dB", _SNR)]
    rows = [
        [row["period"], row["n_beats"], *_marker_cells(row, "mad_"), number(row["snr_db"], 1)]
        for row in table.to_dict("records")
    ]
    reasons = [
        ui.notice([f"{row.period}: {row.reason}"], "warning") for row in table.itertuples() if row.reason
    ]
    return [ui.table(header, rows, "Short-term variation"), *reasons]


def _marker_header(prefix: str, meaning: str) -> list[Component]:
    warping, classic = [MARKERS[f"t_{name}"] for name in _WARPING], [MARKERS[name] for name in _CLASSIC]
    return [
        *(ui.term(f"{m.label.removeprefix('Whole-T ')}, {m.unit}", m.meaning) for m in warping),
        *(ui.term(f"{prefix}{m.label}, {m.unit}", f"{meaning}. {m.label}: {m.meaning}") for m in classic),
    ]


def _marker_cells(row: dict[Any, Any], prefix: str) -> list[str]:
    return [
        *(number(row[name], SERIES[f"t_{name}"].decimals) for name in _WARPING),
        *(number(row[prefix + name], SERIES[name].decimals, signed=prefix == "delta_") for name in _CLASSIC),
    ]
