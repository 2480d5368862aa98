"""What Explore and Present share: the ECG at the cursor, and its data route."""

from collections.abc import Sequence

import numpy as np
from dash import Dash
from flask import Response, request

from core.errors import InputError
from core.inspection import lead_signals
from ecg_dashboard.figures import theme
from ecg_dashboard.figures.strip import min_max_pairs, strip_figure
from ecg_dashboard.figures.theme import Figure
from ecg_dashboard.pages.screen import CaseView, href
from ecg_dashboard.workspace import Workspace

SIGNAL_ROUTE = "/api/signal"
_LONGEST_PIECE_S = 600


def ecg_at_cursor(view: CaseView, leads: Sequence[str], span_s: float) -> Figure:
    if view.lead not in view.analysis.leads:
        return theme.message_figure(f"{view.lead} exists only within each QRS. The QRS screen shows it.")
    # The browser keeps pieces by their address, and a new result may weigh PC1's leads anew.
    result = view.workspace.result_key(view.case)[:12]
    urls = {lead: href(SIGNAL_ROUTE, case=view.case.id, lead=lead, result=result) for lead in leads}
    return strip_figure(view.study(), view.analysis, urls, span_s)


def register_signal_route(app: Dash, workspace: Workspace) -> None:
    @app.server.get(SIGNAL_ROUTE)
    def signal_piece() -> Response:
        """Float32: times from `start_s`, then as many values in mV."""
        case = workspace.case(request.args.get("case", ""))
        analysis, lead = workspace.result(case), request.args.get("lead", "")
        if analysis is None or lead not in analysis.leads:
            raise InputError("The case's result has changed. Reload the page.")
        start_s, end_s = (request.args.get(name, np.nan, type=float) for name in ("start_s", "end_s"))
        end_s = min(end_s, case.study.duration_s)
        if not 0 <= start_s < end_s <= start_s + _LONGEST_PIECE_S:
            raise InputError(f"Ask for at most {_LONGEST_PIECE_S} s from within the recording.")
        study = workspace.recording(case, "study")
        time_s, signals_mv = lead_signals(study, analysis, "study", [lead], start_s, end_s, band="filtered")
        piece = np.concatenate(min_max_pairs(time_s - start_s, signals_mv[0]))
        return Response(piece.astype("<f4").tobytes(), mimetype="application/octet-stream")
