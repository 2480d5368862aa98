"""What Explore and Present share: the ECG at the cursor, and its data routes."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import Dash
from flask import Response, request

from core.arrays import FloatArray
from core.errors import InputError
from core.inspection import lead_signals
from core.recording import Recording
from core.results import Analysis
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.lead_sheet import lead_sheet_figure, sheet_rows
from ecg_dashboard.figures.strip import min_max_pairs, strip_figure
from ecg_dashboard.figures.theme import Figure
from ecg_dashboard.pages import components as ui
from ecg_dashboard.pages.screen import CaseView, href
from ecg_dashboard.timeline import opening_span_s
from ecg_dashboard.workspace import Workspace

_SIGNAL_ROUTE = "/api/signal"
_SHEET_ROUTE = "/api/median-beats"
_LONGEST_PIECE_S = 600


def ecg_at_cursor(view: CaseView, leads: Sequence[str], span_s: float) -> Figure:
    if view.lead not in view.analysis.leads:
        return theme.message_figure(f"{view.lead} exists only within each QRS. The QRS screen shows it.")
    urls = {lead: _address(view, _SIGNAL_ROUTE, lead=lead) for lead in leads}
    return strip_figure(view.study(), view.analysis, urls, span_s)


def leads_at_cursor(view: CaseView) -> Figure:
    return lead_sheet_figure(view.study(), view.analysis, url=_address(view, _SHEET_ROUTE))


def opening_zoom(analysis: Analysis) -> dict[str, Any]:
    """Attributes of a screen whose time axes open on the occlusion of a long recording."""
    span_s = opening_span_s(analysis)
    return ui.attributes(data_opening_span=span_s and json.dumps(span_s))


def register_signal_routes(app: Dash, workspace: Workspace) -> None:
    @app.server.get(_SIGNAL_ROUTE)
    def signal_piece() -> Response:
        """Times from `start_s`, then as many values in mV."""
        study, analysis, start_s, end_s = _asked_piece(workspace)
        time_s, signals_mv = lead_signals(
            study, analysis, "study", [request.args.get("lead", "")], start_s, end_s
        )
        return _as_float32(np.concatenate(min_max_pairs(time_s - start_s, signals_mv[0])))

    @app.server.get(_SHEET_ROUTE)
    def sheet_piece() -> Response:
        return _as_float32(sheet_rows(*_asked_piece(workspace)))


def _address(view: CaseView, route: str, **query: str) -> str:
    # The browser keeps pieces by their address, and a new result may change them.
    return href(route, case=view.case.id, result=view.workspace.result_key(view.case)[:12], **query)


def _asked_piece(workspace: Workspace) -> tuple[Recording, Analysis, float, float]:
    case = workspace.case(request.args.get("case", ""))
    analysis = workspace.result(case)
    if analysis is None:
        raise InputError("The case's result has changed. Reload the page.")
    start_s, end_s = (request.args.get(name, np.nan, type=float) for name in ("start_s", "end_s"))
    end_s = min(end_s, case.study.duration_s)
    if not 0 <= start_s < end_s <= start_s + _LONGEST_PIECE_S:
        raise InputError(f"Ask for at most {_LONGEST_PIECE_S} s from within the recording.")
    return workspace.recording(case, "study"), analysis, start_s, end_s


def _as_float32(values: FloatArray) -> Response:
    return Response(values.astype("<f4").tobytes(), mimetype="application/octet-stream")
