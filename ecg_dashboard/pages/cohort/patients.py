"""The table of patients: sortable, filterable, and each row opens its case."""

from typing import Any

import dash_ag_grid
import pandas as pd
from dash import html
from dash.development.base_component import Component

from ecg_dashboard.cohort.results import Results
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import href

_ROW_PX, _HEADER_PX, _MOST_ROWS = 32, 40, 12


def _text(field: str, name: str, width: int, **more: Any) -> dict[str, Any]:
    return {
        "field": field,
        "headerName": name,
        "minWidth": width,
        "flex": 1,
        "filter": "agTextColumnFilter",
        **more,
    }


def _number(field: str, name: str, width: int, decimals: int, meaning: str) -> dict[str, Any]:
    return _text(field, name, width, headerTooltip=meaning) | {
        "type": "numericColumn",
        "cellDataType": "number",
        "filter": "agNumberColumnFilter",
        "valueFormatter": {"function": f"cohortNumber(params.value, {decimals})"},
    }


_COLUMNS = (
    _text(
        "id", "Patient", 150, pinned="left", cellRenderer="CohortLink", comparator={"function": "cohortOrder"}
    ),
    _text("status", "Status", 82),
    _text("artery", "Artery", 80),
    _text("segment", "Segment", 98),
    _text("sex", "Sex", 76),
    _number("age", "Age", 66, 0, "In years."),
    _text("prior_mi", "Prior MI", 88, headerTooltip="An earlier myocardial infarction."),
    _number("r_d", "Rd", 66, 2, "The change of d_w by deflation, as a multiple of its SD at rest."),
    _number("r_d_control", "At rest", 84, 2, "The same over the second half of the control."),
    _number("sigma_control_ms", "σ, ms", 76, 2, "The SD of d_w at rest."),
    _number("time_to_r2_s", "Rd > 2, s", 94, 0, "Seconds from inflation until Rd first passes 2."),
    _number("occlusion_s", "Length, s", 98, 0, "From inflation to deflation."),
    _text("remarks", "Remarks", 130, flex=6, tooltipField="remarks"),
)


def patient_table(results: Results) -> Component:
    patients = results.tables["patients"]
    shown = patients.assign(
        remarks=[_remarks(row) for row in patients.itertuples()],
        link=[
            href("/explore", case=results.cases[id].id) if id in results.cases else None
            for id in patients["id"]
        ],
    )[[*(column["field"] for column in _COLUMNS), "link"]]
    grid = dash_ag_grid.AgGrid(
        id="cohort-patients",
        rowData=shown.astype(object).where(shown.notna(), None).to_dict("records"),
        columnDefs=list(_COLUMNS),
        dashGridOptions={"rowHeight": _ROW_PX, "headerHeight": _HEADER_PX, "tooltipShowDelay": 300},
        style={"height": f"{_HEADER_PX + _ROW_PX * min(max(len(shown), 3), _MOST_ROWS) + 20}px"},
    )
    hint = html.Span("Click a row, or press Enter on it, to open the case.", className="hint")
    return ui.card("Patients", grid, actions=[hint], className="cohort-patients")


def _remarks(row: Any) -> str:
    flags = (
        ""
        if pd.isna(row.quality) or row.quality in ("", "ok")
        else f"Flagged: {row.quality.replace('_', ' ').replace(';', ', ')}."
    )
    corrected = f"Corrections: {row.corrections}." if row.corrections else ""
    return " ".join(filter(None, [row.reason, flags, corrected, row.warnings]))
